"""Serves the dashboard, given by `tieline`: database, address, port, "bench" or "shared", its pid."""

import os
import sys
from pathlib import Path
from typing import Any

from streamlit import net_util
from streamlit.runtime.state import SafeSessionState
from streamlit.web import cli

from daq.cli.stopping import when_ended
from dashboard.widgets.clicks import uninterrupted


def _finish_every_click() -> None:
    run_callbacks = SafeSessionState.on_script_will_rerun

    def to_their_end(state: SafeSessionState, *arguments: Any, **options: Any) -> None:
        with uninterrupted(state):
            run_callbacks(state, *arguments, **options)

    SafeSessionState.on_script_will_rerun = to_their_end  # type: ignore[assignment,method-assign]


def main() -> None:
    database, address, port, audience, parent = sys.argv[1:]
    # A write in progress is a transaction, and is simply not made.
    when_ended(int(parent), lambda: os._exit(0))
    _finish_every_click()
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
        "runner.fastReruns": "false",  # they drop a click that is still waiting when other input comes
        "runner.magicEnabled": "false",
        "runner.postScriptGC": "false",  # a full collection after each refresh costs more than the refresh
        "theme.light.primaryColor": "#0b62a4",  # one colour for both would pin the light theme
        "theme.dark.primaryColor": "#2878cc",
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
