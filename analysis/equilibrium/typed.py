"""The detector for a dial or a glass thermometer, whose value a person types now and then."""

import math
from collections import deque
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, linear_regression, stdev

from analysis.equilibrium.mean import plateau_mean
from analysis.equilibrium.status import State, Status, check_settings

_FEWEST = 3  # two readings also agree on either side of a peak
_KEPT = 200
_STALE_WINDOWS = 3
_STALE_SECONDS = 900.0  # however short the window, a person may take this long over the next step
_EDGE = 1 + 1e-9  # 25.1 and 25.0 agree within 0.1, although floats say otherwise


class TypedDetector:
    """Like `Detector`, for a few irregular readings.

    Steady means that the last three or more readings span the window and agree within the tolerance, and
    that their trend would keep them within it for as long again.
    """

    def __init__(self, tolerance: float, window: float, hold: float = 0.0) -> None:
        check_settings(tolerance, window, hold)
        self.tolerance, self.window, self.hold = tolerance, window, hold
        self._shelf_life = max(_STALE_WINDOWS * window, _STALE_SECONDS)
        self._step_began = -math.inf
        self.reset()

    def reset(self) -> None:
        self._readings: deque[tuple[float, float]] = deque(maxlen=_KEPT)
        self._settled_at: float | None = None
        self._due = self._first_typed = 0.0
        self._status = Status("no-data", next_reading=0.0)

    def begin_step(self, time: float) -> None:
        """The set point has just been changed, so only readings from now on count."""
        self.reset()
        self._step_began = time

    def update(self, time: float, value: float | None) -> Status:
        if value is None or not math.isfinite(value) or time < self._step_began:
            return self.status(time)
        if self._readings and not 0 <= time - self._readings[-1][0] <= 2 * self._shelf_life:
            self.reset()
        # A value typed again at once corrects the last one, and is no new evidence.
        if self._readings and time - self._first_typed < self.window / 20:
            self._readings.pop()
        else:
            self._first_typed = time
        self._readings.append((float(time), float(value)))
        self._judge(float(time))
        return self.status(time)

    def status(self, now: float) -> Status:
        if not self._readings:
            return self._status
        last = self._readings[-1][0]
        if now - last > self._shelf_life:
            return Status("no-data", last + self._shelf_life, next_reading=0.0)
        left = self._status.time_left
        return replace(
            self._status,
            time_left=None if left is None or now - last >= left else left - (now - last),
            next_reading=max(self._due - now, 0.0),
        )

    def _judge(self, now: float) -> None:
        times, values = self._evidence(now)
        span = now - times[0]
        rate = linear_regression([time - now for time in times], values).slope if span else None
        noise = None
        if rate is not None and len(times) >= _FEWEST:
            noise = stdev(value - rate * (time - now) for time, value in zip(times, values, strict=True))
        tolerance = self.tolerance * _EDGE
        state: State
        time_left = uncertainty = None
        wait = self.window / 2
        if max(values) - min(values) > tolerance or self._creeps(values, rate, span):
            scattered = noise is not None and abs((rate or 0) * span) < noise and len(times) > _FEWEST
            state, self._settled_at = "noisy" if scattered else "drifting", None
        elif span * _EDGE < self.window or len(times) < _FEWEST:
            state, self._settled_at = "collecting", None
            missing = max(_FEWEST - len(times), 1)
            wait = max((self.window - span) / missing, self.window / 10)
            time_left = wait * missing + self.hold
        else:
            self._settled_at = now if self._settled_at is None else self._settled_at
            uncertainty = plateau_mean(times, values).uncertainty
            left = self._settled_at + self.hold - now
            # The hold ends on a reading, never by the clock alone.
            state, time_left = ("holding", left) if left > 0 else ("steady", None)
            wait = min(time_left or math.inf, 2 * self._shelf_life / 3)
        since = self._status.since if state == self._status.state else now
        self._due = now + wait
        self._status = Status(state, since, rate, noise, time_left, fmean(values), uncertainty)

    def _evidence(self, now: float) -> tuple[list[float], list[float]]:
        """The fewest latest readings that are enough for a verdict, or else all of them."""
        chosen: list[tuple[float, float]] = []
        for reading in reversed(self._readings):
            chosen.insert(0, reading)
            if len(chosen) >= _FEWEST and (now - reading[0]) * _EDGE >= self.window:
                break
        return [time for time, _ in chosen], [value for _, value in chosen]

    def _creeps(self, values: list[float], rate: float | None, span: float) -> bool:
        """Whether the readings move one way, fast enough to spread beyond the tolerance in as long again.

        A single change is no trend: it may be the last digit tipping over.
        """
        steps = [later - earlier for earlier, later in pairwise(values) if later != earlier]
        one_way = len(steps) > 1 and (min(steps) > 0 or max(steps) < 0)
        return one_way and 2 * abs((rate or 0) * span) > self.tolerance * _EDGE
