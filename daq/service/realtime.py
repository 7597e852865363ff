"""Drives the service in real time: a thread per instrument, so that one that hangs delays no other."""

import queue
import threading
import time
from collections.abc import Callable

from daq.service.core import Service
from daq.service.polling import Measured, Polled

COMMIT_INTERVAL = 0.25  # seconds; what a power cut can lose
_LAST_POLL_PATIENCE = 3.0


def run_in_real_time(
    service: Service, stop: threading.Event, after_commit: Callable[[], None] = lambda: None
) -> None:
    results: queue.SimpleQueue[Polled | Measured] = queue.SimpleQueue()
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
        while not stop.is_set():
            time.sleep(COMMIT_INTERVAL)  # unlike Event.wait, Ctrl-C ends this on Windows too
            take_all()
            service.sync()
            after_commit()
    finally:
        stop.set()
        deadline = time.monotonic() + _LAST_POLL_PATIENCE
        for thread in threads:
            thread.join(max(0.0, deadline - time.monotonic()))
        take_all()
