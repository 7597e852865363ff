"""The streaming detector: steady means within the tolerance of where the value is going to end up."""

import math
from dataclasses import dataclass, replace

from analysis.equilibrium.futures import BAND, REACH, chance_of_leaving
from analysis.equilibrium.history import Bins, History, Trend, trend
from analysis.equilibrium.mean import standard_error
from analysis.equilibrium.motion import Swings, arrival, falls_steadily
from analysis.equilibrium.screening import RepeatWatch, SpikeFilter
from analysis.equilibrium.status import State, Status, check_settings

FEWEST_READINGS = 4  # in a window
_RISK = 0.05  # the chance of leaving the band that a verdict accepts
_MOST_SWING = math.sqrt(0.5)  # standard deviation, in tolerances, of a sine wave that just fills them
_FAILURES = 3  # in a row, before the verdict is withdrawn
_LARGEST = 1e30  # beyond this a number is an instrument's overflow code


@dataclass
class _Plateau:
    start: float
    level: float
    allowed_drift: float  # how far the latest readings may stray from the level
    last_at_level: float


class Detector:
    """Feed it every reading of one channel, in order of time. It uses only the past.

    `tolerance` is in the readings' unit. `window` is the shortest time, in seconds, that a verdict can rest
    on. `hold` is a further time that the value must stay settled.
    """

    def __init__(self, tolerance: float, window: float, hold: float = 0.0) -> None:
        check_settings(tolerance, window, hold)
        self.tolerance, self.window, self.hold = tolerance, window, hold
        self.reset()

    def reset(self) -> None:
        """Forgets everything, as when the cell has been disturbed on purpose."""
        self._history = History(self.window)
        self._repeats = RepeatWatch()
        self._last_good: float | None = None
        self._interval = 0.0
        self._failures = 0
        self._status = Status("no-data")

    def update(self, time: float, value: float | None) -> Status:
        """Takes one reading; None or NaN is a failed one."""
        if value is None or not abs(value) < _LARGEST:
            self._failures += 1
            return self.status(time)
        time, was_stuck, closed = float(time), self._repeats.stuck, False
        self._note_arrival(time)
        for reading in self._spikes.add(time, float(value)):
            self._repeats.add(reading[1])
            closed |= self._history.add(*reading)
            self._unreviewed += 1
        if self._repeats.stuck:
            if not was_stuck:
                self._status = Status("no-data", time, stuck=True)
        elif was_stuck:
            self._history = History(self.window)
            self._start_afresh(time)
        elif self._plateau and abs(self._spikes.level - self._plateau.level) > self._plateau.allowed_drift:
            self._leave(self._plateau, time)
        elif closed and self._review_is_due(time):
            self._review(time)
        elif self._plateau and self._status.state == "holding":
            self._count_down(self._plateau, time)
        return self._status

    def status(self, now: float) -> Status:
        """The verdict at `now`, which is "no-data" if the sensor has fallen silent or keeps failing."""
        if self._last_good is None:
            return self._status
        if now - self._last_good > self._patience() or self._failures >= _FAILURES:
            return Status("no-data", self._last_good)
        return self._status

    def _patience(self) -> float:
        return min(self.window, max(self.window / 5, 5 * self._interval))

    def _note_arrival(self, time: float) -> None:
        gap = math.inf if self._last_good is None else time - self._last_good
        if gap < 0 or (gap > self.window / 2 and gap > self._patience()):
            # A slow tail is still slow after a gap, so a past much longer than the gap stays as a warning.
            if gap < 0 or not len(self._history) or self._plateau or gap > self._history.bins().span / 2:
                self._history = History(self.window)
            self._start_afresh(time)
        if 0 < gap <= self.window:
            self._interval += (gap - self._interval) / (10 if self._interval else 1)
        self._last_good, self._failures = time, 0

    def _start_afresh(self, time: float) -> None:
        self._spikes = SpikeFilter(self.tolerance)
        self._swings = Swings(2 * self.tolerance)
        self._started = self._reviewed = self._next_forecast = self._next_diagnosis = time
        self._unreviewed = 0
        self._plateau: _Plateau | None = None
        self._expected: float | None = None  # the time of the verdict, where it can be foreseen
        self._status = Status("collecting", time)
        if self._repeats.stuck:
            self._status = Status("no-data", time, stuck=True)

    def _review_is_due(self, now: float) -> bool:
        """Reviews are the costly part, so there are few in a window, and fewer on a plateau."""
        self._swings.add(now, self._spikes.level)
        waited = (now - self._reviewed) / self.window
        return waited >= 1 / 4 or (waited >= 1 / 8 and self._unreviewed >= 12 and not self._plateau)

    def _review(self, now: float) -> None:
        self._reviewed, self._unreviewed = now, 0
        bins = self._history.bins()
        recent = bins.after(max(bins.time[-1] - self.window, self._started))
        if len(recent.time) < 3:
            recent = bins.after(self._started).part(-3)
        if len(recent.time) < 3:
            return
        line = trend(recent)
        if self._plateau and not self._lasts(self._plateau, line, now):
            self._leave(self._plateau, now)
        elif not self._plateau and self._has_settled(bins, recent, line, now):
            allowed_drift = self.tolerance + max(4 * line.noise, self.tolerance / 4)
            self._plateau = _Plateau(now, line.mean, allowed_drift, now)
        elif not self._plateau and now >= self._next_diagnosis:
            state = self._diagnose(bins, line, now)
            if state != self._status.state:
                self._status = Status(state, now)

        time_left = uncertainty = None
        if self._plateau:
            uncertainty = math.hypot(standard_error(recent.value), self._repeats.resolution / math.sqrt(12))
        elif self._expected is not None and now < self._expected + self.window:
            time_left = max(self._expected - now, self.window / 8) + self.hold
        shown = self._status
        self._status = Status(
            shown.state, shown.since, line.rate, line.noise, time_left, line.mean, uncertainty
        )
        if self._plateau:
            self._count_down(self._plateau, now)

    def _has_settled(self, bins: Bins, recent: Bins, line: Trend, now: float) -> bool:
        tolerance, window = self.tolerance, self.window
        calm = (
            abs(line.rate) * window < tolerance
            and line.noise < tolerance
            and abs(self._spikes.level - line.mean) < tolerance
            and recent.size.sum() >= FEWEST_READINGS
        )
        if not calm or now < self._next_forecast:
            return False
        stretch = bins.within(REACH * tolerance, line.mean)
        if min(stretch.span, bins.time[-1] - self._started) < window:
            return False
        chance = chance_of_leaving(stretch, line.mean, line.noise, tolerance, window)
        # A long tail changes slowly.
        self._next_forecast = now + min(stretch.span / (20 if chance > 0.9 else 50), 2 * window)
        return chance < _RISK and self._swing(bins, stretch.span / 4) < _MOST_SWING * tolerance

    def _swing(self, bins: Bins, duration: float) -> float:
        """The standard deviation of the latest bins, over one window at least."""
        return float(bins.after(bins.time[-1] - max(duration, self.window)).value.std())

    def _count_down(self, plateau: _Plateau, now: float) -> None:
        left = plateau.start + self.hold - now
        if left > 0:
            self._status = replace(self._status, state="holding", since=plateau.start, time_left=left)
        elif not self._status.steady:
            self._status = replace(self._status, state="steady", since=now, time_left=None)

    def _lasts(self, plateau: _Plateau, line: Trend, now: float) -> bool:
        """Staying is easier than entering, so that a verdict on the edge does not flap."""
        if abs(line.mean + line.rate * self.window / 2 - plateau.level) < self.tolerance / 3:
            plateau.last_at_level = now
        return max(abs(line.mean - plateau.level), line.noise / 1.25, line.wander) < self.tolerance

    def _leave(self, plateau: _Plateau, now: float) -> None:
        # The old plateau says nothing about the new movement, and would only make it look flatter.
        self._history.forget_before(plateau.last_at_level)
        self._plateau = self._expected = None
        self._next_forecast = now + self.window
        self._next_diagnosis = now + self.window / 8
        self._status = Status("drifting", now)

    def _diagnose(self, bins: Bins, line: Trend, now: float) -> State:
        """Why there is no verdict yet, and when to expect one."""
        tolerance, window = self.tolerance, self.window
        approach = self._stretch(bins, line, 2 * REACH, windows=1)
        self._next_diagnosis = now + min(approach.span / 4, max(approach.span / 8, window / 2), 2 * window)
        self._expected = None
        drift = abs(line.rate) * window
        rough = self._spikes.jitter > 0.1 * line.noise and drift < 3 * line.noise
        if rough and line.noise > (0.7 if self._status.state == "noisy" else 1) * tolerance:
            return "noisy"
        if self._swings.ongoing(now) and self._swing(bins, approach.span / 4) > 0.6 * tolerance:
            return "oscillating"
        if line.rate < 0 and self._is_leaking(bins, line):
            return "leaking"
        inside = arrival(approach, BAND * tolerance)
        full = max(float(bins.time[0]), self._started) + window
        moving = (abs(line.rate) - 3 * line.rate_error) * min(approach.span, window) > tolerance / 2
        if inside is not None:
            self._expected = max(inside + window, full)
        elif not moving and now < full:
            self._expected = full + window / 8
        far = abs(self._spikes.level - approach.value[0]) > tolerance + 2 * line.noise
        return "drifting" if moving or far or now > full + 2 * window else "collecting"

    def _is_leaking(self, bins: Bins, line: Trend) -> bool:
        stretch = self._stretch(bins, line, REACH, windows=4)
        if stretch.span < 3 * self.window or stretch.value[0] - line.mean < self.tolerance:
            return False
        return falls_steadily(stretch, line.rate, already=self._status.state == "leaking")

    def _stretch(self, bins: Bins, line: Trend, reach: float, windows: float) -> Bins:
        """The time spent within `reach` tolerances of the present value, but at least so many windows."""
        near = bins.within(reach * self.tolerance, line.mean)
        return bins.after(min(near.time[0], bins.time[-1] - windows * self.window))
