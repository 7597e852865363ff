"""The streaming detector: steady means within the tolerance of where the value is going to end up."""

import math
from dataclasses import replace

from analysis.equilibrium.forecast import FEWEST_BINS, Tail, fit_approach, fit_tail
from analysis.equilibrium.history import Bins, History, Trend, trend
from analysis.equilibrium.mean import standard_error
from analysis.equilibrium.motion import Swings, falls_steadily
from analysis.equilibrium.screening import RepeatWatch, SpikeFilter
from analysis.equilibrium.status import State, Status, check_settings

# Distances are in tolerances and durations in windows.
_TAIL_REACH = 4.0  # the verdict rests on the time since the signal was this far away
_APPROACH_REACH = 30.0  # and the time left, on the time since it was this far
_LEAK_REACH = 12.0
_MOST_LEFT = 0.7  # short of one, because real tails are slower than a single decay
_HORIZON = 4.0  # a lasting drift must not use up the tolerance within this time
_MOST_SWING = math.sqrt(0.5)  # the standard deviation of a sine wave that just fills the tolerance
_NOISE_FLOOR = 0.02
_REVIEW_EVERY = 1 / 12
_FAILURES = 3  # in a row, before the verdict is withdrawn
_LARGEST = 1e30  # beyond this a number is an instrument's overflow code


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
        time, value = float(time), float(value)
        self._repeats.add(value)
        if self._repeats.stuck:
            return self.status(time)
        self._note_arrival(time)
        closed = False
        for reading in self._spikes.add(time, value):
            closed |= self._history.add(*reading)
            self._unreviewed += 1
        if self._settled_at is not None and abs(self._spikes.level - self._level) > self._leash:
            self._unsettle()
            self._review(time)
        elif closed and self._review_is_due(time):
            self._review(time)
        elif self._status.state == "holding":
            self._enter_plateau(time)
        return self._status

    def status(self, now: float) -> Status:
        """The verdict at `now`, which is "no-data" if the sensor has fallen silent, failed or stuck."""
        if self._last_good is None:
            return self._status
        silent = now - self._last_good > self._patience()
        if silent or self._failures >= _FAILURES or self._repeats.stuck:
            return Status("no-data", self._last_good, stuck=self._repeats.stuck and not self._failures)
        return self._status

    def _patience(self) -> float:
        return min(self.window, max(self.window / 5, 5 * self._interval))

    def _note_arrival(self, time: float) -> None:
        gap = math.inf if self._last_good is None else time - self._last_good
        if not 0 <= gap <= max(self.window / 2, self._patience()):
            # A slow tail is still slow after a gap, so a past much longer than the gap stays as a warning.
            if gap < 0 or not len(self._history) or gap > self._history.bins().span / 2:
                self._history = History(self.window)
            self._start_afresh(time)
        if 0 < gap <= self.window:
            self._interval += (gap - self._interval) / (10 if self._interval else 1)
        self._last_good, self._failures = time, 0

    def _start_afresh(self, time: float) -> None:
        self._spikes = SpikeFilter(self.tolerance)
        self._swings = Swings(1.5 * self.tolerance)
        self._started = self._reviewed = self._next_fit = time
        self._unreviewed = 0
        self._settled_at: float | None = None
        self._level = self._leash = self._last_at_level = 0.0
        self._expected: float | None = None  # the time of the verdict, where it can be foreseen
        self._status = Status("collecting", time, time_left=self.window + self.hold)

    def _review_is_due(self, now: float) -> bool:
        """Reviews are the costly part, so sparse readings share one among several."""
        self._swings.add(now, self._spikes.level)
        waited = (now - self._reviewed) / self.window
        return waited >= _REVIEW_EVERY and (self._unreviewed >= 8 or waited >= 3 * _REVIEW_EVERY)

    def _review(self, now: float) -> None:
        self._reviewed, self._unreviewed = now, 0
        bins = self._history.bins()
        recent = bins.after(max(bins.time[-1] - self.window, self._started))
        if len(recent.time) < 2:
            self._show("collecting" if now - self._started < self.window else "drifting", now)
            return
        line = trend(recent)
        if self._settled_at is not None:
            self._keep_watch(line, now)
        state = self._status.state
        if self._settled_at is None and now >= self._next_fit:
            state = self._judge(self._history.bins(), line, now)
        uncertainty = None
        if self._settled_at is not None:
            uncertainty = math.hypot(standard_error(recent.value), self._repeats.resolution / math.sqrt(12))
        time_left = None if self._expected is None else max(self._expected - now, self.window / 10)
        self._show(state, now, line, time_left, uncertainty)
        if self._settled_at is not None:
            self._enter_plateau(now)

    def _show(
        self,
        state: State,
        now: float,
        line: Trend | None = None,
        time_left: float | None = None,
        uncertainty: float | None = None,
    ) -> None:
        since = self._status.since if state == self._status.state else now
        if line is None:
            self._status = Status(state, since)
        else:
            self._status = Status(state, since, line.rate, line.noise, time_left, line.mean, uncertainty)

    def _enter_plateau(self, now: float) -> None:
        assert self._settled_at is not None
        left = self._settled_at + self.hold - now
        if left > 0:
            self._status = replace(self._status, state="holding", since=self._settled_at, time_left=left)
        elif not self._status.steady:
            self._status = replace(self._status, state="steady", since=now, time_left=None)

    def _keep_watch(self, line: Trend, now: float) -> None:
        """A plateau lasts until the value has moved, so that a verdict on the edge does not flap."""
        moved = abs(line.mean - self._level) > self.tolerance
        if moved or line.noise > 1.25 * self.tolerance or line.wander > 1.25 * _MOST_SWING * self.tolerance:
            self._unsettle()
        elif abs(line.mean + line.rate * self.window / 2 - self._level) < self.tolerance / 3:
            self._last_at_level = now

    def _unsettle(self) -> None:
        # The old plateau says nothing about the new movement, and would only make it look flatter.
        self._history.forget_before(self._last_at_level)
        self._settled_at = self._expected = None
        self._next_fit = -math.inf

    def _judge(self, bins: Bins, line: Trend, now: float) -> State:
        """Settles, or else says why not."""
        tolerance, window = self.tolerance, self.window
        stretch = bins.within(_TAIL_REACH * tolerance, line.mean)
        watched = min(stretch.span, bins.time[-1] - self._started)
        drift = abs(line.rate) * window
        calm = drift < tolerance and line.noise < tolerance
        tail = None
        if calm and watched >= window and len(stretch.time) >= FEWEST_BINS:
            tail = fit_tail(stretch, window, _NOISE_FLOOR * tolerance)
            if self._has_arrived(tail, line, stretch):
                self._settled_at = self._last_at_level = now
                self._level, self._leash = line.mean, tolerance + 4 * line.noise
                self._expected = None
                return "holding"
        if watched >= window:
            self._next_fit = now + stretch.span / 50  # a long tail changes slowly
        self._expected = self._foresee(bins, line, now, window - watched)

        rough = self._spikes.jitter > 0.1 * line.noise and drift < 3 * line.noise
        if rough and line.noise > _MOST_SWING * tolerance:
            self._expected = None
            return "noisy"
        wide = line.wander > _MOST_SWING * tolerance or tail is None or tail.swing > _MOST_SWING * tolerance
        if wide and self._swings.ongoing(now):
            self._expected = None
            return "oscillating"
        if line.rate < 0 and self._is_leaking(bins, line):
            self._expected = None
            return "leaking"
        moving = drift > tolerance / 2 or abs(line.mean - stretch.value[0]) > tolerance
        return "drifting" if moving or not calm else "collecting"

    def _has_arrived(self, tail: Tail, line: Trend, stretch: Bins) -> bool:
        tolerance = self.tolerance
        return (
            max(tail.left, abs(line.mean - tail.final)) < _MOST_LEFT * tolerance
            and tail.drift * max(_HORIZON * self.window, stretch.span) < tolerance
            and tail.swing < _MOST_SWING * tolerance
            and abs(self._spikes.level - line.mean) < tolerance
        )

    def _foresee(self, bins: Bins, line: Trend, now: float, unwatched: float) -> float | None:
        """When the verdict should come."""
        decay = fit_approach(self._stretch(bins, line, _APPROACH_REACH, 1))
        if decay is None:
            flat = abs(line.rate) * self.window < self.tolerance + 3 * line.rate_error * self.window
            return now + unwatched + self.hold if flat and unwatched > 0 else None
        arrival = decay.lag * math.log(max(decay.left / (_MOST_LEFT * self.tolerance), 1e-9))
        return now + max(arrival + self.window, unwatched, 0.0) + self.hold

    def _is_leaking(self, bins: Bins, line: Trend) -> bool:
        stretch = self._stretch(bins, line, _LEAK_REACH, 3)
        if stretch.span < 2.5 * self.window or stretch.value[0] - line.mean < self.tolerance:
            return False
        return falls_steadily(stretch, already=self._status.state == "leaking")

    def _stretch(self, bins: Bins, line: Trend, reach: float, windows: float) -> Bins:
        """The time spent within `reach` tolerances of the present value, but at least so many windows."""
        near = bins.within(reach * self.tolerance, line.mean)
        return bins.after(min(near.time[0], bins.time[-1] - windows * self.window))
