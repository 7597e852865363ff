"""What is done to each reading before it counts as evidence: spikes go, and a stuck sensor is noticed."""

from collections import deque

_SPAN = 5  # a median of five outvotes two bad readings in a row
_MEMORY = 30  # readings that the running averages look back over


class SpikeFilter:
    """Holds each reading back until two more have come, and drops it if it stands apart from those around it.

    A step or a ramp passes untouched, since its middle reading is the median.
    """

    def __init__(self) -> None:
        self._steps: deque[float] = deque(maxlen=_MEMORY)
        self._recent: deque[float] = deque(maxlen=_SPAN)
        self._waiting: deque[tuple[float, float]] = deque()
        self.level = 0.0  # the median of the latest readings
        self.jitter = 0.0  # the usual distance from it: zero for a smooth signal, however fast

    def add(self, time: float, value: float, digit: float) -> list[tuple[float, float]]:
        """The readings that this one has cleared. Flicker by one `digit` of the display is no spike."""
        if self._recent:
            self._steps.append(abs(value - self._recent[-1]))
        self._recent.append(value)
        self._waiting.append((time, value))
        if len(self._recent) < _SPAN:
            return []
        self.level = sorted(self._recent)[_SPAN // 2]
        gate, distance = max(1.5 * digit, 7 * self.jitter), abs(self._recent[_SPAN // 2] - self.level)
        if distance > gate or len(self._waiting) == _SPAN:
            gate = max(gate, 3 * sorted(self._steps)[(len(self._steps) - 2) * 3 // 4])
        self.jitter += (min(distance, gate) - self.jitter) / _MEMORY
        cleared = []
        while len(self._waiting) > _SPAN // 2:
            reading = self._waiting.popleft()
            if abs(reading[1] - self.level) <= gate:
                cleared.append(reading)
        return cleared


class RepeatWatch:
    """Tells a stuck sensor from a coarse one by its past.

    A sensor that kept jumping to and fro by several digits cannot rest on one by chance. One that only ever
    flickered between neighbouring digits can, so it is given the benefit of the doubt.
    """

    def __init__(self) -> None:
        self.stuck = False
        self._value: float | None = None
        self._step = 0.0
        self._smallest_step = float("inf")
        self._changes = 0
        self._repeats = 0
        self._longest_run = 0
        self._usual_run = 1.0  # an instrument polled faster than it measures repeats every value
        self._restless = 0.0  # the share of changes that turn back by several digits

    def add(self, value: float) -> None:
        if self._value is None or value == self._value:
            self._value = value
            self._repeats += 1
            self.stuck = self._restless > 0.2 and self._repeats > 15 * self._usual_run
            return
        step = value - self._value
        self._changes += 1
        self._smallest_step = min(self._smallest_step, abs(step))
        turned = step * self._step < 0 and abs(step) > 2.5 * self._smallest_step
        if self.stuck:
            self._restless = 0.0  # perhaps it has only grown quiet, so it starts with a clean record
        else:
            self._restless += (turned - self._restless) / _MEMORY
            self._usual_run += (self._repeats - self._usual_run) / min(self._changes, _MEMORY)
        self._longest_run = max(self._longest_run, self._repeats)
        self._value, self._step, self._repeats = value, step, 1
        self.stuck = False

    @property
    def resolution(self) -> float:
        """The smallest step seen, once there have been too many to be real changes of the value."""
        return self._smallest_step if self._changes >= 5 else 0.0

    @property
    def hidden(self) -> float:
        """What rounding may hide: over half a digit, unless this one has far outlasted all others."""
        creeping = abs(self._step) < 2.5 * self.resolution and self._repeats < 4 * self._longest_run
        return 0.6 * self.resolution if creeping else 0.0
