"""The bench's time: UTC, but with intervals from a monotonic clock, and never running backwards."""

import threading
import time
from collections.abc import Callable
from typing import NamedTuple, Protocol

JUMP = 2.0  # seconds of disagreement that count as a jump of the system clock
_SLEW = 1e-3  # smaller disagreements are worked off at this rate, too slowly to bend an interval


class Jump(NamedTuple):
    time: float  # on the bench's clock, before the jump
    size: float


class Clock(Protocol):
    speed: float

    def now(self) -> float: ...
    def monotonic(self) -> float: ...
    def take_jumps(self) -> list[Jump]: ...


class SystemClock:
    """Follows the system clock forwards, as after sleep. Going back would mix old and new readings."""

    speed = 1.0

    def __init__(
        self,
        not_before: float = 0.0,
        wall: Callable[[], float] = time.time,
        monotonic: Callable[[], float] = time.monotonic,
    ) -> None:
        self._wall, self._monotonic = wall, monotonic
        self._lock = threading.Lock()
        self._seen = monotonic()
        self._time = max(wall(), not_before)
        self._lag = 0.0  # of the system clock behind ours, when last compared
        self._jumps: list[Jump] = []

    def monotonic(self) -> float:
        return self._monotonic()

    def now(self) -> float:
        with self._lock:
            wall, seen = self._wall(), self._monotonic()
            elapsed, self._seen = seen - self._seen, seen
            self._time += elapsed
            lag = self._time - wall
            if lag < -JUMP:
                self._jumps.append(Jump(self._time, -lag))
                self._time = wall
            else:
                if lag - self._lag > JUMP:
                    self._jumps.append(Jump(self._time, -lag))
                self._time -= max(-_SLEW * elapsed, min(lag, _SLEW * elapsed))
            self._lag = self._time - wall
            return self._time

    def take_jumps(self) -> list[Jump]:
        with self._lock:
            jumps, self._jumps = self._jumps, []
        return jumps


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
