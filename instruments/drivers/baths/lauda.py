"""Lauda thermostats. They always speak °C."""

import re
from contextlib import suppress

from instruments.drivers.base import NEEDLESS_UNIT, NUMBER
from instruments.drivers.settable import PROBES, Dial, Settable, Status
from instruments.errors import Refused
from instruments.units import CELSIUS

_READINGS = {"": "IN_PV_00", "bath": "IN_PV_00", "external": "IN_PV_03"}
_TEMPERATURE = rf"(?=[-+]?[0-9]*\.){NUMBER}"  # the point tells it from a status
_ERRORS = {
    "2": "bad input",
    "3": "it does not know the command",
    "5": "it cannot read the value",
    "6": "it does not allow the value",
    "8": "this model does not have that",
    "32": "the value is beyond the bath's own limits",
    "33": "there is no external sensor",
}


class Lauda(Settable):
    title = "Lauda thermostats"
    evidence = "manuals, open-source drivers"
    quantity = "temperature"
    options = (PROBES, NEEDLESS_UNIT)
    can_stop = has_watchdog = True

    def _ask(self, command: str, reply: str) -> str:
        answer, error = self.link.ask(command, re.compile(rf" *(?:({reply})|ERR_([0-9]+)) *")).groups()
        if error:
            raise Refused(
                f"the bath refused {command} (ERR_{error}): {_ERRORS.get(error, 'see its manual')}."
            )
        return answer

    def value(self, name: str) -> float:
        return float(CELSIUS.to_si(float(self._ask(_READINGS[name], _TEMPERATURE))))

    def dial(self) -> Dial:
        return Dial.from_text(self._ask("IN_SP_00", _TEMPERATURE), CELSIUS)

    def turn_to(self, dial: Dial) -> None:
        self._ask(f"OUT_SP_00_{dial.text}", "OK")

    def switch(self, on: bool) -> None:
        self._ask("START" if on else "STOP", "OK")

    def status(self) -> Status:
        running = None
        with suppress(Refused):
            running = int(self._ask("IN_MODE_02", "0*[01]")) == 0  # 1 is standby
        faulty = int(self._ask("STATUS", "0+|-0*1"))
        fault = "The bath reports a fault. Look at its display." if faulty else None
        return Status(running, fault, only_acknowledges=running is None)

    def set_watchdog(self, seconds: int, fallback: float | None) -> None:
        if fallback is not None:
            with suppress(Refused):  # a model without a safe set point stops instead
                self._ask(f"OUT_SP_07_{CELSIUS.from_si(fallback):.2f}", "OK")
        self._ask(f"OUT_SP_08_{seconds}", "OK")
