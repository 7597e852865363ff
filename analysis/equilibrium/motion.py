"""Names the way an unsettled signal moves. Nothing here decides whether it is steady."""

import math
from collections import deque

from analysis.equilibrium.history import Bins, trend


class Swings:
    """Follows the turning points of a signal, counting only swings wider than `height`."""

    def __init__(self, height: float) -> None:
        self._height = height
        self._turns: deque[float] = deque(maxlen=3)
        self._direction = 0.0
        self._extreme: tuple[float, float] | None = None

    def add(self, time: float, value: float) -> None:
        if self._extreme is None:
            self._extreme = time, value
        change = value - self._extreme[1]
        if change * self._direction > 0:
            self._extreme = time, value
        elif abs(change) > self._height:
            if self._direction:
                self._turns.append(self._extreme[0])
            self._direction, self._extreme = math.copysign(1, change), (time, value)

    def ongoing(self, now: float) -> bool:
        """Whether there has been a full cycle, and the next turn is not overdue."""
        return len(self._turns) == 3 and now - self._turns[2] < 1.25 * (self._turns[2] - self._turns[0])


def falls_steadily(stretch: Bins, already: bool) -> bool:
    """Whether the later half falls as fast as the earlier. `already` eases the test, against flapping."""
    middle = int(stretch.time.searchsorted(stretch.time[0] + stretch.span / 2))
    if min(middle, len(stretch.time) - middle) < 3:
        return False
    earlier, later = trend(stretch.part(0, middle)), trend(stretch.part(middle))
    if earlier.rate >= 0:
        return False
    slowing = 1 - later.rate / earlier.rate
    doubt = 2 * math.hypot(earlier.rate_error, later.rate_error) / -earlier.rate
    if already:
        return abs(slowing) < 0.25
    return abs(slowing) + doubt < 0.1
