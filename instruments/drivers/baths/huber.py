"""Huber thermostats, by their PB commands. Each reply holds the value in force."""

import re

from instruments.drivers.base import NEEDLESS_UNIT
from instruments.drivers.settable import PROBES, Dial, Settable, Status
from instruments.errors import NotSent, NoValue, Refused
from instruments.units import CELSIUS

_SET_POINT, _ERROR, _STATUS, _SWITCH, _WATCHDOG = 0x00, 0x05, 0x0A, 0x14, 0x40
_READINGS = {"": 0x01, "bath": 0x01, "external": 0x07}
_HAS_ERROR = 1 << 8
_STEP = 0.01  # °C
_NO_SENSOR, _UNAVAILABLE = -15100, 0x7FFF
_LOWEST = -15111  # a number below this is read as unsigned
_LONGEST_WATCHDOG = 150


class Huber(Settable):
    title = "Huber thermostats (PB commands)"
    evidence = "manual, open-source driver"
    quantity = "temperature"
    options = (PROBES, NEEDLESS_UNIT)
    hint = "On Ethernet, the port is socket://HOST:8101."
    can_stop = has_watchdog = True

    def _ask(self, address: int, number: int | None = None) -> int:
        """Reads, or writes `number`."""
        command = f"{{M{address:02X}" + ("****" if number is None else f"{number & 0xFFFF:04X}")
        word = int(self.link.ask(command, re.compile(rf"\{{S{address:02X}([0-9A-F]{{4}})"))[1], 16)
        if word == _UNAVAILABLE:
            raise Refused(f"the bath does not have address {address:02X}, or it is locked.")
        return word - 0x10000 if word - 0x10000 >= _LOWEST else word

    def value(self, name: str) -> float:
        if (steps := self._ask(_READINGS[name])) == _NO_SENSOR:
            raise NoValue("the bath finds no sensor. Check the sensor and its wires.")
        return float(CELSIUS.to_si(steps * _STEP))

    def dial(self) -> Dial:
        return Dial(self._ask(_SET_POINT) * _STEP, _STEP, CELSIUS)

    def turn_to(self, dial: Dial) -> None:
        if not _LOWEST <= dial.steps < _LOWEST + 0x10000 or dial.steps == _UNAVAILABLE:
            raise NotSent(f"a Huber cannot be sent {dial.text} °C. Nothing was written.")
        self._ask(_SET_POINT, dial.steps)

    def switch(self, on: bool) -> None:
        self._ask(_SWITCH, int(on))

    def status(self) -> Status:
        faulty = self._ask(_STATUS) & _HAS_ERROR
        fault = f"The bath reports error {self._ask(_ERROR)}. Look at its display." if faulty else None
        return Status(self._ask(_SWITCH) == 1, fault)

    def set_watchdog(self, seconds: int, fallback: float | None) -> None:
        if seconds > _LONGEST_WATCHDOG or self._ask(_WATCHDOG, seconds) != seconds:
            raise Refused(f"the bath's watchdog cannot be set to {seconds} s.")

    def feed_watchdog(self, seconds: int) -> None:
        self._ask(_WATCHDOG, seconds)
