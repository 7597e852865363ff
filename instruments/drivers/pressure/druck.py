"""Druck PACE. Its replies repeat the command's header."""

import re

from instruments.drivers.base import EXPECTED_UNIT, IDN_REPLY, NUMBER, Driver, measured

_PRESSURE = re.compile(rf" *:SENS:PRES +({NUMBER}) *")
_UNIT = re.compile(r" *:UNIT:PRES +([!-~]+) *")
_SERVICE_REQUEST = re.compile(r" *:SRQ.*")


class DruckPace(Driver):
    title = "Druck PACE 1000, 5000, 6000"
    evidence = "manual, open-source driver; RS-232 settings are unknown"
    quantity = "pressure"
    options = (EXPECTED_UNIT,)
    ending = "\n"
    identity_query = ("*IDN?", IDN_REPLY)
    hint = "Over Ethernet a PACE is usually at TCP port 5025."

    def value(self, name: str) -> float:
        return self.between_unit_checks(
            lambda: measured(self.link.ask(":SENS:PRES?", _PRESSURE, _SERVICE_REQUEST)[1]),
            lambda: self.link.ask(":UNIT:PRES?", _UNIT, _SERVICE_REQUEST)[1],
        )
