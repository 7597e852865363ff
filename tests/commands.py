"""The installed command, in a process of its own."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import sysconfig
import time
from contextlib import contextmanager

TIELINE = shutil.which("tieline", path=sysconfig.get_path("scripts"))
# On Windows only a process that shares the console can press the key.
_CTRL_C_IN_THE_CONSOLE_OF = """
import ctypes, signal, sys
signal.signal(signal.SIGINT, lambda *_: None)
windows = ctypes.windll.kernel32
windows.FreeConsole()
assert windows.AttachConsole(int(sys.argv[1])) and windows.GenerateConsoleCtrlEvent(signal.CTRL_C_EVENT, 0)
"""


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]


def is_listening(port, address="127.0.0.1"):
    with socket.socket() as probe:
        return probe.connect_ex((address, port)) == 0


def wait_for(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not (result := condition()):
        assert time.monotonic() < deadline, f"gave up waiting for {what}"
        time.sleep(0.1)
    return result


def press_ctrl_c(process):
    """As a terminal does it: to the command and to every process that it started."""
    if sys.platform == "win32":
        subprocess.run([sys.executable, "-c", _CTRL_C_IN_THE_CONSOLE_OF, str(process.pid)], check=True)
    else:
        os.killpg(process.pid, signal.SIGINT)
    return process.wait(30)


@contextmanager
def running(folder, *arguments, command=TIELINE, output=None, **environment):
    """What it prints goes to output.txt in the folder, unless `output` is a descriptor."""
    group = (
        {"creationflags": subprocess.CREATE_NO_WINDOW}  # a console of its own
        if sys.platform == "win32"
        else {"process_group": 0}
    )
    with (folder / "output.txt").open("ab") as file:
        process = subprocess.Popen(
            [command, *map(str, arguments)],
            cwd=folder,
            stdout=output or file,
            stderr=output or file,
            env=os.environ | environment,
            **group,
        )
    try:
        yield process
    finally:
        process.kill()
        process.wait()
