"""Starting and stopping the service and the demo, each a process of its own."""

import os
import socket
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable
from pathlib import Path

from analysis.errors import InputError
from daq.service.presence import ask_to_stop
from daq.store.database import Store
from daq.store.live import is_logging

TIELINE = [sys.executable, "-P", "-m", "daq.cli"]  # -P keeps the user's own analysis.py off the path
_PATIENCE = 120.0  # seconds; each instrument must answer first, and a safe state be confirmed last


def start_logging(store: Store, bench_file: Path, *, keep_trying: bool = False) -> None:
    """The service goes on when the dashboard has ended. What it prints goes to a .log file beside its own."""
    if not is_logging(store):
        arguments = ["run", bench_file.name, "--no-dashboard", *(["--keep-trying"] if keep_trying else [])]
        _start(arguments, bench_file.with_suffix(".log"), lambda: is_logging(store), {})


def stop_logging(store: Store) -> None:
    ask_to_stop(store)
    if not _wait_for(lambda: not store.has_service()):
        raise InputError("setup.does-not-stop")


def start_demo(rig: str) -> tuple[subprocess.Popen[bytes], str]:
    """Gives its process and its address. It ends with this process."""
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]

    def listens() -> bool:
        with socket.socket() as probe:
            return probe.connect_ex(("127.0.0.1", port)) == 0

    folder = Path(tempfile.mkdtemp(prefix="tieline-"))
    arguments = ["demo", "--rig", rig, "--port", str(port), "--db", "demo.db"]
    process = _start(arguments, folder / "demo.log", listens, {"TIELINE_END_WITH": str(os.getpid())})
    return process, f"http://127.0.0.1:{port}"


def _start(
    arguments: list[str], log: Path, is_up: Callable[[], bool], variables: dict[str, str]
) -> subprocess.Popen[bytes]:
    with log.open("ab") as output:
        start = output.tell()
        process = subprocess.Popen(
            [*TIELINE, *arguments],
            cwd=log.parent,
            env=os.environ | {"PYTHONIOENCODING": "utf-8", "PYTHONUNBUFFERED": "1"} | variables,
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            # Apart from the dashboard's terminal, so that closing that window ends no logging.
            start_new_session=True,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    threading.Thread(target=process.wait, daemon=True).start()  # collects its exit code
    if not _wait_for(lambda: process.returncode is not None or is_up()):
        raise InputError("setup.slow-start", log=log)
    if process.returncode is not None and not is_up():
        printed = log.read_bytes()[start:].decode("utf-8", "replace").strip()
        # Whoever started it this way has a button for that, and no terminal.
        printed = "\n".join(line for line in printed.splitlines() if "--keep-trying" not in line)
        raise InputError("setup.did-not-start", printed=printed.removeprefix("Error: ")[-1000:])
    return process


def _wait_for(condition: Callable[[], bool]) -> bool:
    deadline = time.monotonic() + _PATIENCE
    while not (met := condition()) and time.monotonic() < deadline:
        time.sleep(0.1)
    return met
