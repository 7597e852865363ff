"""Notices a wrong unit for a bath that reports none. It would take 86 °F as 86 °C, and read it back."""

import math
from typing import NamedTuple

from analysis.notices import Notice
from daq.bench.control import Settable
from daq.service.clock import Clock
from instruments.control import Controller
from instruments.errors import InstrumentError, NoValue
from instruments.units import configured_unit

_OTHER = {"°C": "°F", "°F": "°C"}
_ROOM = (288.15, 303.15)  # K
_NEAR_CELL, _NEAR_LIMITS = 3.0, 5.0  # K
_LOOK_EVERY = 5.0  # seconds; a slow link may have channels to serve too


class Seen(NamedTuple):
    temperature: float
    stopped: bool


class BathUnit:
    """The evidence is only a likelihood. So it holds up a series, but never the safe state."""

    def __init__(self, controller: Controller, table: Settable, clock: Clock) -> None:
        self._controller, self._table, self._clock = controller, table, clock
        self._seen: Seen | str = Notice("control.no-answer")
        self._due = -math.inf

    @property
    def _on_trust(self) -> bool:
        driver = self._controller.instrument.driver
        return driver.unit is not None and driver.unit.name in _OTHER and not driver.reports_unit

    def look(self) -> None:
        """On the bath's thread. It only reads."""
        if not self._on_trust or self._clock.monotonic() < self._due:
            return
        self._due = self._clock.monotonic() + _LOOK_EVERY
        try:
            reading = self._controller.instrument.poll(back_off=False)[0]
            if reading.value is None:
                raise NoValue(reading.error)
            self._seen = Seen(reading.value, self._controller.state().running is False)
        except InstrumentError as error:
            self._seen = str(error)
        except Exception as error:  # another package's driver must not end the thread unseen
            self._seen = f"the driver failed: {error!r}"

    def doubt(self, cell: float | None, *, rested: bool) -> Notice | None:
        """`cell` is what another instrument reads in the bath. A bath that has `rested` has cooled down."""
        seen, unit, table = self._seen, self._controller.instrument.driver.unit, self._table
        if not self._on_trust or unit is None:
            return None
        if isinstance(seen, str):
            return Notice("control.unit-unseen", problem=seen)
        number, other = unit.from_si(seen.temperature), configured_unit(_OTHER[unit.name], "temperature")
        expected = {}  # where the bath should be, the surest first
        if cell is not None:
            expected["control.like-the-cell"] = cell - _NEAR_CELL, cell + _NEAR_CELL
        if seen.stopped and rested:
            expected["control.like-the-room"] = _ROOM
        ends = (table.lowest, table.highest, *_ROOM)
        expected["control.like-the-limits"] = min(ends) - _NEAR_LIMITS, max(ends) + _NEAR_LIMITS
        for code, (low, high) in expected.items():
            if low <= seen.temperature <= high:
                break
            if low <= other.to_si(number) <= high:
                return Notice(
                    "control.unit-doubt", number=number, fits=Notice(code), unit=unit.name, other=other.name
                )
        return None
