"""Sends alarms out through Apprise, from a thread of its own so that a slow server never delays polling."""

import queue
import threading
from collections.abc import Sequence
from contextlib import suppress

from analysis.errors import InputError
from daq.store.events import Alarm

_RETRY_AFTER = (0.0, 10.0, 60.0)  # seconds


class Notifier:
    def __init__(self, addresses: Sequence[str], title: str) -> None:
        self.failure: str | None = None
        self._title = title
        self._outbox: queue.Queue[str] | None = None
        self._closed = threading.Event()
        if not addresses:
            return
        try:
            from apprise import Apprise
        except ImportError:
            raise InputError("service.needs-apprise") from None
        self._apprise = Apprise()
        for number, address in enumerate(addresses, 1):
            if not self._apprise.add(address):  # the address itself may hold a password
                raise InputError("service.bad-address", number=number)
        self._outbox = queue.Queue(maxsize=100)
        threading.Thread(target=self._deliver, args=[self._outbox], name="notifier", daemon=True).start()

    def send(self, alarm: Alarm) -> None:
        if self._outbox is not None:
            with suppress(queue.Full):  # the alarm itself is stored regardless
                self._outbox.put_nowait(alarm.message)

    def close(self) -> None:
        self._closed.set()

    def _deliver(self, outbox: queue.Queue[str]) -> None:
        while not self._closed.is_set():
            with suppress(queue.Empty):
                self._send_with_retries(outbox.get(timeout=0.5))

    def _send_with_retries(self, message: str) -> None:
        for delay in _RETRY_AFTER:
            if self._closed.wait(delay):
                return
            with suppress(Exception):  # Apprise's plug-ins raise all kinds
                if self._apprise.notify(title=self._title, body=message):
                    self.failure = None
                    return
            self.failure = "An alarm could not be sent. Check alarms.notify and the network."
