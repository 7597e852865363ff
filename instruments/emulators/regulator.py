"""What the emulators of baths and controllers share: a set point, a switch, a watchdog, and their faults."""

from collections.abc import Callable, Mapping
from typing import Any

from instruments.emulators.device import Device, Source

_AT_POWER_UP = {"temperature": 293.15, "pressure": 100_000.0}
_CLIPPING = 0.002  # of the set point in SI: 0.6 K for a bath


class Regulator(Device):
    """A physical model reads `set_point` (SI) and `running`, and supplies the measured value as the source.

    - clipping: a written set point is held within `clips_to`, by default close to the one in force.
    - restart: the set point goes back to `power_up_set_point`, and it stops if it has a switch.
    - alarm: it stops, reports a fault, and will not start.
    """

    quantity = "temperature"
    control_faults: tuple[str, ...] = ("clipping", "restart", "alarm")
    has_switch = True

    def __init__(
        self, source: Source, clock: Callable[[], float], settings: Mapping[str, Any], mode: str = ""
    ) -> None:
        super().__init__(source, clock, settings, mode)
        self.power_up_set_point = _AT_POWER_UP.get(self.quantity, 0.0)
        self.clips_to: tuple[float, float] | None = None
        self.written: list[float] = []  # every set point that was sent, taken or not
        self.writes = 0  # commands of any kind that change something
        self.restart()

    def restart(self) -> None:
        self._set_point, self._running = self.power_up_set_point, not self.has_switch
        self.watchdog, self._fed, self._expired = 0, 0.0, False

    def fault_begins(self) -> None:
        if self.fault == "restart":
            self.restart()
            self.power_up()
        elif self.fault == "alarm":
            self._running = not self.has_switch
        self._near = (self._set_point * (1 - _CLIPPING), self._set_point * (1 + _CLIPPING))

    @property
    def set_point(self) -> float:
        return self._set_point

    @set_point.setter
    def set_point(self, value: float) -> None:
        """As at the panel."""
        self._set_point = value

    @property
    def running(self) -> bool:
        return not self.alarmed and self._running

    @running.setter
    def running(self, on: bool) -> None:
        self._running = on

    @property
    def alarmed(self) -> bool:
        """An expired watchdog counts, until the instrument is restarted."""
        if self.watchdog and self.clock() - self._fed > self.watchdog:
            self._expired = True
        return self._expired or self.fault == "alarm"

    def feed(self) -> None:
        if self.watchdog and not self.alarmed:
            self._fed = self.clock()

    def take_watchdog(self, seconds: int) -> None:
        self.writes += 1
        self.feed()
        self.watchdog, self._fed = seconds, self.clock()

    def take_set_point(self, number: float, *, accept: bool = True) -> None:
        """`number` is in the instrument's unit."""
        value = self.unit.to_si(number)
        self.written.append(value)
        self.writes += 1
        if accept and self.fault == "clipping":
            lowest, highest = self.clips_to or self._near
            self._set_point = min(max(value, lowest), highest)
        elif accept:
            self._set_point = value

    def take_switch(self, on: bool, *, accept: bool = True) -> None:
        self.writes += 1
        if accept:
            self._running = on and not self.alarmed

    def shown_set_point(self) -> float:
        return float(self.unit.from_si(self._set_point))
