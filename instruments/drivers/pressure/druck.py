"""Druck PACE. Its replies repeat the command's header."""

import re

from instruments.drivers.base import EXPECTED_UNIT, IDN_REPLY, NUMBER, Driver, measured
from instruments.errors import NoValue

_PRESSURE = re.compile(rf" *:SENS:PRES +({NUMBER}) *")
_UNIT = re.compile(r" *:UNIT:PRES +([!-~]+) *")
_RANGE = re.compile(r' *(?::SENS:PRES:RANG +)?"([ -~]*)" *')
_SERVICE_REQUEST = re.compile(r" *:SRQ.*")


class DruckPace(Driver):
    title = "Druck PACE 1000, 5000, 6000"
    evidence = "manual, open-source driver; RS-232 settings are unknown"
    quantity = "pressure"
    options = (EXPECTED_UNIT,)
    ending = "\n"
    identity_query = ("*IDN?", IDN_REPLY)
    hint = 'A PACE may be set to terminator = "cr". Over Ethernet it is usually at TCP port 5025.'

    def value(self, name: str) -> float:
        return self.between_unit_checks(
            lambda: measured(self.link.ask(":SENS:PRES?", _PRESSURE, _SERVICE_REQUEST)[1]),
            self._unit_in_right_range,
        )

    def _unit_in_right_range(self) -> str:
        """The range can be changed at the panel. Its last letter says gauge or absolute: "3.50barg"."""
        name = self.link.ask(":SENS:PRES:RANG?", _RANGE, _SERVICE_REQUEST)[1].strip()
        if not name.lower().endswith(("g", "a", "barometer")):
            raise NoValue(f"the range '{name}' is neither gauge nor absolute. Select another.")
        self.reported_gauge(name.lower().endswith("g"))
        return self.link.ask(":UNIT:PRES?", _UNIT, _SERVICE_REQUEST)[1]
