"""lewis's Julabo, which others wrote. It is under the GPL, so it is run and never imported."""

import contextlib
import importlib.util
import socket
import subprocess
import sys
import time

import pytest

OPTIONS = {"unit": "°C", "pause": 0.0, "confirm_within": 0.0, "timeout": 10}


@contextlib.contextmanager
def lewis_julabo(speed=60):
    """Gives its address. It starts stopped at 24 °C, and moves at 5 K/min times `speed` once started."""
    if importlib.util.find_spec("lewis") is None:
        pytest.skip("lewis is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    adapter = f"julabo-version-1: {{bind_address: 127.0.0.1, port: {port}}}"
    command = [sys.executable, "-m", "lewis", "julabo", "-p", adapter, "-e", str(speed), "-c", "0.01"]
    process = subprocess.Popen([*command, "-o", "none"], stdout=subprocess.DEVNULL)
    try:
        deadline = time.monotonic() + 60
        while not _listens(port):
            assert process.poll() is None and time.monotonic() < deadline, "lewis did not start"
            time.sleep(0.05)
        yield f"socket://127.0.0.1:{port}"
    finally:
        process.kill()
        process.wait()


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0
