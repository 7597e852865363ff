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


class Notifier:
    def __init__(self, addresses: Sequence[str], title: str) -> None:
        self._unsent: list[tuple[float, Alarm]] = []  # each with the time at which it counts as failed
        self._lock = threading.Lock()
        self._title = title
        self._outbox: queue.Queue[Alarm] | None = None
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
        self._closed.set()

    def _deliver(self, outbox: queue.Queue[Alarm]) -> None:
        while not self._closed.is_set():
            with suppress(queue.Empty):
                self._send_with_retries(outbox.get(timeout=0.5))

    def _send_with_retries(self, alarm: Alarm) -> None:
        for delay in _RETRY_AFTER:
            if self._closed.wait(delay):
                return
            sent = False
            with suppress(Exception):  # Apprise's plug-ins raise all kinds
                sent = bool(self._apprise.notify(title=self._title, body=alarm.message))
            with self._lock:
                others = [entry for entry in self._unsent if entry[1] is not alarm]
                self._unsent = others if sent or others == self._unsent else [*others, (-math.inf, alarm)]
            if sent:
                return
