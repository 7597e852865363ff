"""What earlier steps showed of a rig's slowest lag, and what that says of the present step.

The tolerance has no say in what is learnt, so a wider one is still never later.
"""

from collections import deque

import numpy as np

from analysis.equilibrium.history import Bins, trend
from analysis.equilibrium.motion import Decay, fit_decay

_REMEMBERED = 3  # steps; a lag changes with the temperature, and one bad estimate should not last
_TAILS = (20, 80, 320, 1280)  # how far from the end each begins, in units of the last window's unrest


class KnownLags:
    def __init__(self, window: float) -> None:
        self._window = window
        self._steps: deque[list[Decay]] = deque(maxlen=_REMEMBERED)

    def learn(self, step: Bins) -> None:
        """A step that was lost in the noise, or cut short, teaches nothing."""
        if len(step.time) < 8 or step.span < 2 * self._window:
            return
        end = trend(self._latest(step, self._window))
        unrest, shown = max(end.noise, abs(end.rate) * self._window), []
        for reach in _TAILS:
            tail = step.within(reach * unrest, end.mean)
            # A night's rest after the step would leave the decay itself too few blocks.
            moving = tail.within(reach * unrest / 8, end.mean).time[0] - tail.time[0]
            tail = tail.part(0, int(tail.time.searchsorted(tail.time[0] + 3 * moving)) + 1)
            decay = fit_decay(tail)
            if decay and decay.lag < tail.span and abs(decay.size) > 5 * end.noise:
                shown.append(decay)
        if shown:
            self._steps.append(shown)

    def lags(self, tolerance: float) -> list[float]:
        """Those that moved the value by enough to matter."""
        return [decay.lag for step in self._steps for decay in step if abs(decay.size) > tolerance]

    def distance_left(self, step: Bins, tolerance: float) -> float:
        return max((self._distance_left(step, lag) for lag in self.lags(tolerance)), default=0.0)

    def _distance_left(self, step: Bins, lag: float) -> float:
        """How far the last window is from the end, if the latest movement dies away with this lag.

        A small step behind a long lag starts so gently that it passes for rest, so it needs time to show.
        """
        if step.span < lag / 2:
            return np.inf
        lately = self._latest(step, max(lag / 2, self._window))
        left = np.exp((lately.time[0] - lately.time) / max(lag, lately.span / 20))
        shape = left - left.mean()
        size = shape @ (lately.value - lately.value.mean()) / (shape @ shape)
        return float(abs(size) * left[lately.time >= lately.time[-1] - self._window].mean())

    @staticmethod
    def _latest(step: Bins, span: float) -> Bins:
        return step.after(min(step.time[-1] - span, step.time[-3]))
