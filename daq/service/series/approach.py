"""Bringing one quantity to each step's target: the pace of heating, and the trim."""

import math
from collections import deque
from statistics import linear_regression

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.bench.rigs import RIGS, channel_title
from daq.bench.schema import Bench
from daq.procedures.series import allowed_lead, outside_range
from daq.service.monitor import ChannelMonitor
from daq.service.series.outputs import Output

_SMALLEST_RAISE = 1 / 3  # of the allowed lead; some controllers wear out their memory with each write
_STRAYS_BY, _STRAYS_FOR = 5.0, 60.0  # K and seconds; more than an overshoot, or than a piston's heat


class Approach:
    def __init__(self, bench: Bench, output: Output, channels: dict[str, ChannelMonitor], trim: bool) -> None:
        self._bench, self._output, self._channels = bench, output, channels
        self.quantity = quantity = output.quantity
        name = RIGS[bench.rig].followers[quantity]
        self.follower = channels[name] if name else None
        self._trims, self._most_offset = trim and name is not None, bench.series.offset(quantity)
        self._paced = quantity == "temperature" and math.isfinite(allowed_lead(bench, 0.0))
        self.target = self._goal = math.nan  # for the sensor, and for the set point
        self._settled: tuple[float, float] | None = None  # the last set point, and where the sensor came to
        self._arrivals: list[tuple[float, float]] = []  # each step's reading, and the set point above it
        self._raw_offset = 0.0  # of the set point above the uncalibrated thermometer
        self._pressures: deque[tuple[float, float]] = deque()  # the last window's, falling
        self._span = math.inf, -math.inf  # the sensor's lowest and highest so far
        self._strays_since: float | None = None

    def aim(self, target: float) -> None:
        self.target = self._goal = target
        if self._trims and self._arrivals:
            guess = self._output.rounded(target + self._likely_offset(target))
            self._goal = target if outside_range(self._bench, self.quantity, guess) else guess

    def _likely_offset(self, target: float) -> float:
        """A cell loses more heat the hotter it is, so the offset follows a line through the earlier steps."""
        readings, offsets = zip(*self._arrivals, strict=True)
        if max(readings) - min(readings) <= max(abs(target - readings[-1]) / 3, self._most_offset):
            return float(offsets[-1])
        slope, intercept = linear_regression(readings, offsets)
        return float(max(-self._most_offset, min(intercept + slope * target, self._most_offset)))

    @property
    def is_set(self) -> bool:
        return self._output.holds(self._goal) and self._output.confirmed

    @property
    def within(self) -> float:
        """How near its target the sensor must settle."""
        if not self._trims or self.follower is None:
            return self._most_offset
        return max(self.follower.table.tolerance or 0.0, 0.6 * self._output.resolution)

    def accepts(self, value: float) -> bool:
        """For a point that a person took, which disturbs the cell a little."""
        return abs(value - self.target) <= (3 if self._trims else 1) * self.within

    def strayed(self, now: float) -> Notice | None:
        """Whether the cell moves far past the bath's limits. A wrong unit does that, and still reads back."""
        table, follower = self._output.table, self.follower
        if self.quantity != "temperature" or self._output.poller is None or table is None or follower is None:
            return None
        if (T := follower.current(now)) is None:
            return None
        low, high = self._span = min(T, self._span[0]), max(T, self._span[1])
        margin = max(_STRAYS_BY, 2 * self._most_offset)
        # A cell that begins outside the limits is only on its way in.
        if min(table.lowest, high) - margin <= T <= max(table.highest, low) + margin:
            self._strays_since = None
            return None
        if self._strays_since is None:
            self._strays_since = now
        if now - self._strays_since < _STRAYS_FOR:
            return None
        value, allowed = Amount(T, self.quantity), Amount(table.lowest, self.quantity, table.highest)
        return Notice("control.strayed", name=channel_title(follower.name), value=value, allowed=allowed)

    def drive(self, now: float) -> bool:
        """Moves the set point as far towards its goal as is safe now. Gives whether it moved."""
        output = self._output
        value = self._paced_value(now) if self._paced else self._goal
        if value is None or output.holds(value) or (output.active and not output.confirmed):
            return False
        output.set(now, value)
        return True

    def _paced_value(self, now: float) -> float | None:
        """Heat that is on its way cannot be called back, so no more is sent than a full cell could take."""
        thermometer, output = self._channels["temperature"], self._output
        T, P = thermometer.current(now), self._highest_pressure(now)
        if T is None or P is None:
            return None
        present = output.set_point if output.active else None
        if present is not None and thermometer.steady and abs(present - T) <= self._most_offset:
            self._raw_offset = present - T
        lead = allowed_lead(self._bench, P)
        ceiling = T + self._raw_offset + lead
        if self._goal <= max(ceiling, present or 0.0):
            return self._goal
        value = output.rounded(ceiling - output.resolution / 2)
        if present is None and outside_range(self._bench, "temperature", value):
            raise InputError("control.too-cold", value=Amount(T, "temperature"))
        return value if present is None or value - present >= _SMALLEST_RAISE * lead > 0 else None

    def _highest_pressure(self, now: float) -> float | None:
        """Of the last window: while the cell cools, its thermometer may be behind its contents."""
        if (P := self._channels["pressure"].current(now)) is None:
            return None
        seen = self._pressures
        while seen and seen[-1][1] <= P:
            seen.pop()
        seen.append((now, P))
        while seen[0][0] < now - self._channels["temperature"].table.window:
            seen.popleft()
        return seen[0][1]

    def shortfall(self, value: float) -> Notice | None:
        """Given where the sensor has settled: why that is not the target, if it is not. It may trim."""
        assert self.follower is not None
        name, reading = channel_title(self.follower.name), Amount(value, self.quantity)
        miss, goal = self.target - value, self._output.actual
        if abs(goal - value) > self._most_offset or not self._has_followed(value):
            return Notice("series.not-following", name=name, value=reading, goal=Amount(goal, self.quantity))
        self._settled = goal, value
        if abs(miss) <= self.within:
            self._arrivals.append((value, goal - value))
            return None
        trimmed = self._output.rounded(goal + miss)
        if refusal := outside_range(self._bench, self.quantity, trimmed):
            raise InputError("series.cannot-trim", cause=refusal)
        self._goal = trimmed
        return Notice("series.trimming", name=name, value=reading, goal=Amount(trimmed, self.quantity))

    def _has_followed(self, value: float) -> bool:
        """A cell whose bath has not moved is steady too, at the step before."""
        if self._settled is None or self.follower is None:
            return True
        if abs(value - self.target) <= (self.follower.table.tolerance or 0.0):
            return True
        asked, moved = self._output.actual - self._settled[0], value - self._settled[1]
        return abs(asked) < self._output.resolution / 2 or moved / asked >= 0.5
