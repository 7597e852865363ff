"""Serves the dashboard. `tieline` starts this with: database, address, port, "bench" or "shared"."""

import os
import sys
import threading
from pathlib import Path

from streamlit import net_util
from streamlit.web import cli


def _end_with_parent() -> None:
    sys.stdin.buffer.read()
    os._exit(0)  # a write in progress is a transaction, and is simply not made


def main() -> None:
    database, address, port, audience = sys.argv[1:]
    threading.Thread(target=_end_with_parent, daemon=True).start()
    # Streamlit would ask an outside server for this computer's public address.
    net_util.get_external_ip = lambda: None  # type: ignore[assignment]
    options = {
        "server.address": address,
        "server.port": port,
        "server.headless": "true",
        "server.showEmailPrompt": "false",
        "server.fileWatcherType": "none",
        "server.enableCORS": "true",
        "server.enableXsrfProtection": "true",
        "browser.gatherUsageStats": "false",
        "client.toolbarMode": "minimal",
        "client.showErrorDetails": "none",
        "client.showErrorLinks": "false",
        "global.developmentMode": "false",
        "logger.level": "error",
        "logger.enableRich": "false",
        "logger.hideWelcomeMessage": "true",
        "runner.magicEnabled": "false",
        "runner.postScriptGC": "false",  # a full collection after each refresh costs more than the refresh
        "theme.primaryColor": "#0b62a4",
    }
    flags = [f"--{name}={value}" for name, value in options.items()]
    if audience == "bench":
        # A web page elsewhere must not reach the bench by pointing its own name at this computer.
        flags += [f"--server.allowedHosts={host}" for host in (address, "localhost")]
    cli.main(
        ["run", str(Path(__file__).with_name("app.py")), *flags, "--", database, audience],
        prog_name="streamlit",
    )


if __name__ == "__main__":
    main()
