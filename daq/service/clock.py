"""The bench's time: UTC, but with intervals from a monotonic clock, and never running backwards."""

import sys
import threading
import time
from collections.abc import Callable
from functools import partial
from typing import NamedTuple, Protocol

JUMP = 2.0  # seconds of disagreement that count as a jump of the system clock
DOUBTED_FOR = 120.0  # seconds that a jump must last before the bench's time follows it
CATCH_UP_SPEED = 0.5  # of the bench's time while it is ahead: a lead of one hour is gone in two
_SLEW = 1e-3  # smaller disagreements are worked off at this rate, too slowly to bend an interval


class Jump(NamedTuple):
    time: float  # on the bench's clock, before the jump
    size: float  # forwards, or if negative, how far the bench's time is now ahead


class Ignored(Jump):
    """The system clock came back before it was believed."""


class CaughtUp(Jump):
    """The bench's time, which was ahead, is right again."""


class Clock(Protocol):
    speed: float

    def now(self) -> float: ...
    def monotonic(self) -> float: ...
    def take_jumps(self) -> list[Jump]: ...


class SystemClock:
    """Follows the system clock forwards at once, and backwards by running slowly, which keeps the order.

    A jump is believed once it has lasted for `doubt` seconds.
    """

    def __init__(
        self,
        not_before: float = 0.0,
        wall: Callable[[], float] = time.time,
        monotonic: Callable[[], float] = time.monotonic,
        doubt: float = 0.0,
    ) -> None:
        self._wall, self._monotonic, self._doubt = wall, monotonic, doubt
        self._lock = threading.Lock()
        self._seen = monotonic()
        self._time = max(wall(), not_before)
        self._lead = 0.0  # over the system clock, as far as that is believed
        self._jumped: tuple[float, float] | None = None  # when, and by how much, while it is in doubt
        self._ahead_since = self._seen
        self._jumps: list[Jump] = []
        self.speed = 1.0

    def monotonic(self) -> float:
        return self._monotonic()

    def now(self) -> float:
        with self._lock:
            wall, seen = self._wall(), self._monotonic()
            elapsed, self._seen = seen - self._seen, seen
            step = min((1 - self.speed) * elapsed, max(self._lead, 0.0))
            if abs(self._lead) <= JUMP and self.speed == 1:
                step = max(-_SLEW * elapsed, min(self._lead, _SLEW * elapsed))
            self._time += elapsed - step
            self._lead -= step
            self._compare(self._time - wall, seen)
            if self.speed < 1 and self._lead < 1e-3:
                self._jumps.append(CaughtUp(self._time, 0.0))
                self.speed = 1.0
            # Even then it waits, so that a clock set back by mistake, and soon mended, bends nothing.
            elif self._lead > JUMP and seen - self._ahead_since >= DOUBTED_FOR:
                self.speed = CATCH_UP_SPEED
            return self._time

    def _compare(self, lead: float, seen: float) -> None:
        if abs(lead - self._lead) <= JUMP:
            if self._jumped:
                self._jumps.append(Ignored(self._time, self._jumped[1]))
            self._jumped, self._lead = None, lead
            return
        self._jumped = self._jumped or (seen, self._lead - lead)
        if seen - self._jumped[0] >= self._doubt:
            if abs(lead) > JUMP:
                self._jumps.append(Jump(self._time, -lead))
            self._time -= min(lead, 0.0)
            self._jumped, self._lead, self._ahead_since = None, max(lead, 0.0), seen

    def take_jumps(self) -> list[Jump]:
        with self._lock:
            jumps, self._jumps = self._jumps, []
        return jumps


def bench_clock(not_before: float) -> SystemClock:
    """With a monotonic clock that runs on during sleep, so that sleep is never taken for a jump."""
    counts_sleep = time.monotonic
    if sys.platform != "win32":
        counts_sleep = partial(time.clock_gettime, getattr(time, "CLOCK_BOOTTIME", time.CLOCK_MONOTONIC))
    return SystemClock(not_before, monotonic=counts_sleep, doubt=DOUBTED_FOR)


class SteppedClock:
    """Simulated time, which moves only when it is told to."""

    def __init__(self, start: float) -> None:
        self.time = start
        self.speed = 0.0

    def now(self) -> float:
        return self.time

    def monotonic(self) -> float:
        return self.time

    def take_jumps(self) -> list[Jump]:
        return []
