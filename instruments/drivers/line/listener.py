"""Lines from an instrument that only prints. None is handed over that may be old or headless."""

import time
from collections.abc import Callable

from instruments.links.link import Link

_FRESH = 10.0  # seconds that a line may have lain unread


class Listener:
    def __init__(self, link: Link, monotonic: Callable[[], float], max_silence: float) -> None:
        self._link, self._monotonic, self._fresh = link, monotonic, min(max_silence, _FRESH)
        self._port: object = None
        self._looked = (0.0, 0.0)
        self._headless = False

    def new_lines(self) -> list[str]:
        link = self._link
        # The wall clock is for a PC that slept, which stops the monotonic clock on some systems.
        unread_for = max(self._monotonic() - self._looked[0], time.time() - self._looked[1])
        if self._port is not link.port:
            # Whatever comes straight after opening may be the tail of a line.
            self._port, self._headless = link.port, link.receive(link.timeout)
        elif unread_for > self._fresh:
            link.receive_waiting()
            self._whole_lines()
            self._headless |= bool(link.unfinished)
            link.receive(link.timeout)
        link.receive_waiting()
        lines = self._whole_lines()
        if link.unfinished:
            lines += self._finish_line()
        self._looked = (self._monotonic(), time.time())
        return lines

    def _finish_line(self) -> list[str]:
        """A line that stalls would run together with the next, so both are dropped."""
        deadline = time.monotonic() + self._link.timeout
        while (wait := deadline - time.monotonic()) > 0 and self._link.receive(wait):
            if lines := self._whole_lines():
                return lines
        self._headless |= bool(self._link.unfinished)
        return []

    def _whole_lines(self) -> list[str]:
        lines = list(iter(self._link.next_line, None))
        if lines and self._headless:
            self._headless = False
            del lines[0]
        return lines
