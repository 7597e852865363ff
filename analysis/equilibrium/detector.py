"""The streaming detector: steady means within the tolerance of where the value is going to end up."""

import math
from collections import deque
from dataclasses import replace

from analysis.equilibrium.futures import BAND
from analysis.equilibrium.history import Bins, History, Trend, trend
from analysis.equilibrium.lags import KnownLags
from analysis.equilibrium.mean import standard_error
from analysis.equilibrium.motion import Swings, falls_steadily, fit_decay
from analysis.equilibrium.screening import RepeatWatch, SpikeFilter
from analysis.equilibrium.status import State, Status, check_settings
from analysis.equilibrium.verdict import Verdicts, has_settled

FEWEST_READINGS = 4  # in a window
_APPROACH = 15.0  # tolerances; how far back the reason for waiting is looked for
_FAILURES = 3  # in a row, before the verdict is withdrawn
_LARGEST = 1e30  # beyond this a number is an instrument's overflow code


class Detector:
    """Feed it every reading of one channel, in order of time. It uses only the past.

    `tolerance` is in the readings' unit. `window` is the shortest time, in seconds, that a verdict can rest
    on. `hold` is a further time that the value must stay settled.

    Whenever it says "steady", so would a detector with a wider tolerance. To keep that true, neither the
    tolerance nor a verdict may decide which readings are kept or when they are reviewed.
    """

    def __init__(self, tolerance: float, window: float, hold: float = 0.0) -> None:
        check_settings(tolerance, window, hold)
        self.tolerance, self.window, self.hold = tolerance, window, hold
        self._in_a_step = False  # what went before a series teaches no lag
        self._lags = KnownLags(window)
        self.reset()

    def reset(self) -> None:
        """Forgets the readings, as when nobody has been watching."""
        self._history = History(self.window)
        self._repeats = RepeatWatch()
        self._last_good: float | None = None
        self._interval = 0.0
        self._failures = 0
        self._status = Status("no-data")

    def begin_step(self, time: float) -> None:
        """The set point has just been changed. The verdict goes, and the lag of the last step is kept."""
        if self._in_a_step:
            self._lags.learn(self._history.bins())
        self._history, self._in_a_step = History(self.window), True
        if self._last_good is not None:
            self._start_afresh(time)

    @property
    def lag(self) -> float | None:
        """The slowest time constant that the latest steps showed, in seconds."""
        return max(self._lags.lags(self.tolerance), default=None)

    def forget_lag(self) -> None:
        self._lags = KnownLags(self.window)
        self._in_a_step = False

    def update(self, time: float, value: float | None) -> Status:
        """Takes one reading; None or NaN is a failed one."""
        if value is None or not abs(value) < _LARGEST:
            self._failures += 1
            return self.status(time)
        time, was_stuck, closed = float(time), self._repeats.stuck, False
        self._note_arrival(time)
        for reading in self._spikes.add(time, float(value), self._repeats.resolution):
            self._repeats.add(reading[1])
            closed |= self._history.add(*reading)
            self._unreviewed += 1
        if self._repeats.stuck:
            if not was_stuck:
                self._status = Status("no-data", time, stuck=True)
        elif was_stuck:
            self._history = History(self.window)
            self._start_afresh(time)
        else:
            self._verdicts.keep_near(self._spikes.level, self._allowed_drift)
            if closed and self._review_is_due(time):
                self._review(time)
            self._announce(time)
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
            if gap < 0 or not len(self._history) or gap > self._history.bins().span / 2:
                self._history = History(self.window)
            self._start_afresh(time)
        if 0 < gap <= self.window:
            self._interval += (gap - self._interval) / (10 if self._interval else 1)
        self._last_good, self._failures = time, 0

    def _start_afresh(self, time: float) -> None:
        self._spikes = SpikeFilter()
        self._swings = Swings(2 * self.tolerance)
        self._started = self._reviewed = self._next_forecast = self._next_diagnosis = time
        self._unreviewed = 0
        self._verdicts = Verdicts()
        self._plateau_level = 0.0
        self._scatters: deque[float] = deque(maxlen=4)
        self._allowed_drift = math.inf  # how far the latest readings may stray from a verdict's level
        self._expected: float | None = None  # the time of the verdict, where it can be foreseen
        self._status = Status("collecting", time)
        if self._repeats.stuck:
            self._status = Status("no-data", time, stuck=True)

    def _review_is_due(self, now: float) -> bool:
        """Reviews are the costly part, so there are few in a window, and fewer when little changes."""
        self._swings.add(now, self._spikes.level)
        waited = (now - self._reviewed) / self.window
        return waited >= 1 / 4 or (waited >= 1 / 8 and self._unreviewed >= 12 and now >= self._next_forecast)

    def _review(self, now: float) -> None:
        self._reviewed, self._unreviewed = now, 0
        bins = self._history.bins()
        recent = bins.after(max(bins.time[-1] - self.window, self._started))
        if len(recent.time) < 3:
            recent = bins.after(self._started).part(-3)
        if len(recent.time) < 3:
            return
        line = trend(recent)
        # Staying is easier than entering, so that a verdict on the edge does not flap.
        quiet = max(line.noise / 1.25, line.wander) < self.tolerance
        self._verdicts.keep_near(line.mean, self.tolerance if quiet else 0.0)
        self._scatters.append(line.noise)  # the start of a movement looks like scatter, so the least counts
        self._allowed_drift = self.tolerance + max(4 * min(self._scatters), self.tolerance / 4)
        if now >= self._next_forecast:
            self._forecast(bins, recent, line, now)
        self._announce(now)
        if not self._verdicts.since and now >= self._next_diagnosis:
            state = self._diagnose(bins, line, now)
            if state != self._status.state:
                self._status = Status(state, now)

        time_left = uncertainty = None
        if self._verdicts.since:
            time_left = self._status.time_left
            uncertainty = math.hypot(standard_error(recent.value), self._repeats.resolution / math.sqrt(12))
        elif self._expected is not None and now < self._expected + self.window:
            time_left = max(self._expected - now, self.window / 8) + self.hold
        shown = self._status
        self._status = Status(
            shown.state, shown.since, line.rate, line.noise, time_left, line.mean, uncertainty
        )

    def _forecast(self, bins: Bins, recent: Bins, line: Trend, now: float) -> None:
        if bins.time[-1] - self._started < self.window or recent.size.sum() < FEWEST_READINGS:
            return
        drift = abs(line.rate) * self.window
        finest = max(line.noise, drift / 2, self._repeats.hidden)
        if finest < 1 / _LARGEST:
            finest = 0.0
        # A long tail changes slowly.
        self._next_forecast = now + min(bins.within(60 * finest, line.mean).span / 40, 2 * self.window)
        level = Verdicts.rounded(line.mean, finest)
        if level in self._verdicts.since and abs(line.mean - self._plateau_level) < self.tolerance:
            return  # a second verdict at this level would change nothing
        calm = max(drift, line.noise, abs(self._spikes.level - line.mean)) < self.tolerance
        arrived = calm and self._lags.distance_left(bins, self.tolerance) < BAND * self.tolerance
        if arrived and has_settled(bins, line, finest, self.tolerance, self.window):
            if not self._verdicts.since or abs(line.mean - self._plateau_level) >= self.tolerance:
                self._plateau_level, self._status = line.mean, Status("holding", now)
            self._verdicts.add(now, level)

    def _announce(self, now: float) -> None:
        """Makes the status agree with the oldest verdict that still stands."""
        start = next(iter(self._verdicts.since.values()), None)
        if start is None:
            if self._status.state in ("holding", "steady"):
                self._expected, self._next_diagnosis = None, now + self.window / 8
                self._status = Status("drifting", now)
        elif (left := start + self.hold - now) > 0:
            self._status = replace(self._status, state="holding", since=start, time_left=left)
        elif not self._status.steady:
            self._status = replace(self._status, state="steady", since=now, time_left=None)

    def _diagnose(self, bins: Bins, line: Trend, now: float) -> State:
        """Why there is no verdict yet, and when to expect one."""
        tolerance, window = self.tolerance, self.window
        approach = self._stretch(bins, line, 2 * _APPROACH, windows=1)
        self._next_diagnosis = now + min(approach.span / 4, max(approach.span / 8, window / 2), 2 * window)
        self._expected = None
        drift = abs(line.rate) * window
        rough = self._spikes.jitter > 0.1 * line.noise and drift < 3 * line.noise
        if rough and line.noise > (0.7 if self._status.state == "noisy" else 1) * tolerance:
            return "noisy"
        lately = bins.after(bins.time[-1] - max(approach.span / 4, window))
        if self._swings.ongoing(now) and lately.value.std() > 0.6 * tolerance:
            return "oscillating"
        if line.rate < 0 and self._is_leaking(bins, line):
            return "leaking"
        decay = fit_decay(approach)
        full = max(float(bins.time[0]) + max(window, (self.lag or 0) / 2), self._started + window)
        moving = (abs(line.rate) - 3 * line.rate_error) * min(approach.span, window) > tolerance / 2
        if decay is not None:
            self._expected = max(decay.arrival(BAND * tolerance) + window, full)
        elif not moving and now < full:
            self._expected = full + window / 8
        far = abs(self._spikes.level - approach.value[0]) > tolerance + 2 * line.noise
        return "drifting" if moving or far or now > full + 2 * window else "collecting"

    def _is_leaking(self, bins: Bins, line: Trend) -> bool:
        stretch = self._stretch(bins, line, _APPROACH, windows=4)
        if stretch.span < 3 * self.window or stretch.value[0] - line.mean < self.tolerance:
            return False
        return falls_steadily(stretch, line.rate, already=self._status.state == "leaking")

    def _stretch(self, bins: Bins, line: Trend, reach: float, windows: float) -> Bins:
        """The time spent within `reach` tolerances of the present value, but at least so many windows."""
        near = bins.within(reach * self.tolerance, line.mean)
        return bins.after(min(near.time[0], bins.time[-1] - windows * self.window))
