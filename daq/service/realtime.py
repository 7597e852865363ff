"""Drives the service in real time: a thread per instrument, so that one that hangs delays no other."""

import queue
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from wakepy import keep

from analysis.notices import Notice
from daq.service.core import Service
from daq.service.polling import Result

COMMIT_INTERVAL = 0.25  # seconds; what a power cut can lose
_LAST_POLL_PATIENCE = 2.0  # seconds; when its console is closed, Windows gives a process five


@contextmanager
def _awake() -> Iterator[None]:
    """The screen may still go dark. A Linux computer with no desktop cannot be asked, and does not sleep."""
    with keep.running(on_fail="pass") as mode:
        if not mode.active and sys.platform != "linux":
            print(f"Warning: {Notice('service.may-sleep')}", file=sys.stderr)
        yield


def run_in_real_time(
    service: Service, stop: threading.Event, after_commit: Callable[[], None] = lambda: None
) -> None:
    results: queue.SimpleQueue[Result] = queue.SimpleQueue()
    threads = [
        threading.Thread(target=poller.run, args=[results.put, stop], name=poller.name, daemon=True)
        for poller in service.pollers
    ]

    def take_all() -> None:
        for _ in range(results.qsize()):
            service.take(results.get())

    for thread in threads:
        thread.start()
    try:
        with _awake():
            while not stop.is_set():
                time.sleep(COMMIT_INTERVAL)  # unlike Event.wait, Ctrl-C ends this on Windows too
                take_all()
                service.sync()
                after_commit()
    finally:
        stop.set()
        service.make_safe_to_stop()  # before any waiting for a hung instrument
        deadline = time.monotonic() + _LAST_POLL_PATIENCE
        for thread in threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        take_all()
