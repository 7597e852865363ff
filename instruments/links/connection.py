"""One port, the links that use it, and whose turn it is."""

import itertools
import math
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any

from instruments.links.transport import Transport


class Connection:
    def __init__(self, address: str, settings: Mapping[str, Any]) -> None:
        self.address, self.settings = address, settings
        self.port: Transport | None = None
        self.buffer = bytearray()  # received, and not yet taken
        self.last_traffic = -math.inf
        self.users: set[object] = set()
        self.shared = False
        self.request_numbers = itertools.count()  # for protocols that number their requests
        # Tickets, because a plain lock lets an instrument that is always overdue starve the rest.
        self._tickets, self._served = itertools.count(), 0
        self._called = threading.Condition()

    @contextmanager
    def turn(self) -> Iterator[None]:
        if not self.shared:
            yield
            return
        self._queue()
        try:
            yield
        finally:
            self._call_next()

    def stand_aside(self, seconds: float) -> None:
        """Within a turn: lets the others have the port for this long."""
        self._call_next()
        try:
            time.sleep(seconds)
        finally:
            self._queue()

    def _queue(self) -> None:
        with self._called:
            ticket = next(self._tickets)
            self._called.wait_for(lambda: self._served == ticket)

    def _call_next(self) -> None:
        with self._called:
            self._served += 1
            self._called.notify_all()

    def close(self) -> None:
        """For all its users."""
        port, self.port = self.port, None
        self.users.clear()
        self.buffer.clear()
        if port is not None:
            with suppress(Exception):  # a port that has vanished cannot be closed tidily
                port.close()
