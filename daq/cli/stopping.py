"""Ctrl-C, a closed window or a request from the system asks a long-running command to finish cleanly."""

import ctypes
import os
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress

_CTRL_CLOSE_EVENT = 2  # logging off and shutting down have higher numbers; Ctrl-C and Ctrl-Break, lower


@contextmanager
def stop_on_signal() -> Iterator[threading.Event]:
    """No KeyboardInterrupt is raised, so none can land between taking a reading and storing it."""
    stop, finished = threading.Event(), threading.Event()
    with ExitStack() as cleanup:
        # Ctrl-Z, or writing to the terminal from the background, would freeze the whole process.
        for name in ("SIGINT", "SIGTERM", "SIGHUP", "SIGBREAK", "SIGTSTP", "SIGTTOU"):
            number = getattr(signal, name, None)
            # Under nohup, hanging up is to be ignored.
            if number and not (name == "SIGHUP" and signal.getsignal(number) == signal.SIG_IGN):
                handler = signal.SIG_IGN if name in ("SIGTSTP", "SIGTTOU") else lambda *_: stop.set()
                cleanup.callback(signal.signal, number, signal.signal(number, handler))
        if sys.platform == "win32":
            on_event = ctypes.WINFUNCTYPE(ctypes.c_int, ctypes.c_ulong)(
                lambda event: on_console_event(event, stop, finished)
            )
            ctypes.windll.kernel32.SetConsoleCtrlHandler(on_event, True)
            cleanup.callback(ctypes.windll.kernel32.SetConsoleCtrlHandler, on_event, False)
        cleanup.callback(finished.set)
        if parent := os.environ.pop("TIELINE_END_WITH", None):  # a demo that a dashboard has started
            when_ended(int(parent), stop.set)
        yield stop


def when_ended(pid: int, then: Callable[[], object]) -> None:
    """By looking: on Windows, a thread that waits on a pipe hangs the import of NumPy (numpy#24290)."""
    import psutil

    def watch() -> None:
        with suppress(psutil.Error):
            process = psutil.Process(pid)
            while process.is_running() and process.status() != psutil.STATUS_ZOMBIE:
                time.sleep(0.5)
        then()

    threading.Thread(target=watch, daemon=True).start()


def on_console_event(event: int, stop: threading.Event, finished: threading.Event) -> bool:
    """When its console closes, Windows ends a process as soon as this returns, or after five seconds."""
    if event < _CTRL_CLOSE_EVENT:
        return False
    stop.set()
    return finished.wait()
