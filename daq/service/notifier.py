"""Sends alarms out through Apprise, from a thread of its own so that a slow server never delays polling."""

import math
import queue
import threading
import time
from collections.abc import Sequence
from contextlib import suppress

from analysis.errors import InputError
from daq.store.events import Alarm

_RETRY_AFTER = (0.0, 10.0, 60.0)  # seconds
_OVERDUE_AFTER = 30.0  # a server that hangs never says that it failed
_CLOSING_PATIENCE = 15.0  # seconds that the last alarms get, when the service stops


class Notifier:
    def __init__(self, addresses: Sequence[str], title: str) -> None:
        self._unsent: list[tuple[float, Alarm]] = []  # each with the time at which it counts as failed
        self._lock = threading.Lock()
        self._title = title
        self._outbox: queue.Queue[Alarm | None] = queue.Queue(maxsize=100)  # None only wakes the thread
        self._thread: threading.Thread | None = None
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
        self._thread = threading.Thread(target=self._deliver, name="notifier", daemon=True)
        self._thread.start()

    def send(self, alarm: Alarm) -> None:
        if self._thread is not None:
            with self._lock:
                self._unsent.append((time.monotonic() + _OVERDUE_AFTER, alarm))
            with suppress(queue.Full):  # it then becomes overdue
                self._outbox.put_nowait(alarm)

    def take_failures(self, *, closing: bool = False) -> list[Alarm]:
        """The alarms that did not get through at the first try, each once."""
        now = math.inf if closing else time.monotonic()
        with self._lock:
            failed = [alarm for due, alarm in self._unsent if due <= now]
            self._unsent = [(due, alarm) for due, alarm in self._unsent if due > now]
        return failed

    def close(self) -> None:
        """Each alarm that still waits gets one last try."""
        self._closed.set()
        with suppress(queue.Full):
            self._outbox.put_nowait(None)

    def finish(self) -> list[Alarm]:
        """Closes, and waits for the last tries, which would end with the process. Gives the failures."""
        self.close()
        if self._thread is not None:
            self._thread.join(_CLOSING_PATIENCE)
        return self.take_failures(closing=True)

    def _deliver(self) -> None:
        while not (self._closed.is_set() and self._outbox.empty()):
            if (alarm := self._outbox.get()) is not None:
                self._send_with_retries(alarm)

    def _send_with_retries(self, alarm: Alarm) -> None:
        for delay in _RETRY_AFTER:
            is_last, sent = self._closed.wait(delay), False
            with suppress(Exception):  # Apprise's plug-ins raise all kinds
                sent = bool(self._apprise.notify(title=self._title, body=alarm.message))
            with self._lock:
                others = [entry for entry in self._unsent if entry[1] is not alarm]
                self._unsent = others if sent or others == self._unsent else [*others, (-math.inf, alarm)]
            if sent or is_last:
                return
