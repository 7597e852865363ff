"""Serves the dashboard, given by `tieline`: database, address, port, "bench" or "shared", its pid."""

import os
import sys
import threading
import time
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
from streamlit import net_util
from streamlit.runtime.state import SafeSessionState
from streamlit.web import cli


def _end_with(pid: int) -> None:
    """By looking: on Windows, a thread that waits on a pipe hangs the import of NumPy (numpy#24290)."""
    with suppress(psutil.Error):
        parent = psutil.Process(pid)
        while parent.is_running() and parent.status() != psutil.STATUS_ZOMBIE:
            time.sleep(0.5)
    os._exit(0)  # a write in progress is a transaction, and is simply not made


def _finish_every_click() -> None:
    """Streamlit abandons a click's callback, at any use of the session's state, if other input has come."""
    run_callbacks = SafeSessionState.on_script_will_rerun

    def uninterrupted(state: SafeSessionState, *arguments: Any, **options: Any) -> None:
        give_way = state._yield_callback
        object.__setattr__(state, "_yield_callback", lambda: None)
        try:
            run_callbacks(state, *arguments, **options)
        finally:
            object.__setattr__(state, "_yield_callback", give_way)

    SafeSessionState.on_script_will_rerun = uninterrupted  # type: ignore[assignment,method-assign]


def main() -> None:
    database, address, port, audience, parent = sys.argv[1:]
    threading.Thread(target=_end_with, args=[int(parent)], daemon=True).start()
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
