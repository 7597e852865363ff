"""PolyScience circulators and chillers on a serial line."""

import re

from instruments.drivers.base import EXPECTED_UNIT, SIGNED_OR_DECIMAL
from instruments.drivers.settable import PROBES, Dial, Settable, Status
from instruments.errors import Refused

_READINGS = {"": "RT", "bath": "RT", "external": "RR"}


class PolyScience(Settable):
    title = "PolyScience circulators"
    evidence = "manuals, open-source driver; factory baud rate unknown"
    quantity = "temperature"
    options = (PROBES, EXPECTED_UNIT)
    ending = "\r"
    hint = "Take the baud rate from the bath's panel."
    can_stop = True

    def _ask(self, command: str, reply: str) -> str:
        if (answer := self.link.ask(command, re.compile(rf" *({reply}|\?) *"))[1]) == "?":
            raise Refused(f"the bath refused {command}.")
        return answer

    def _unit(self) -> str:
        return self._ask("RU", "[CF]")

    def _flag(self, command: str) -> bool | None:
        """Not every model has each."""
        try:
            return int(self._ask(command, "[0-9]{1,2}")) != 0
        except Refused:
            return None

    def value(self, name: str) -> float:
        return self.between_unit_checks(
            lambda: float(self._ask(_READINGS[name], SIGNED_OR_DECIMAL)), self._unit
        )

    def dial(self) -> Dial:
        return Dial.from_text(self._ask("RS", SIGNED_OR_DECIMAL), self.reported_unit(self._unit()))

    def turn_to(self, dial: Dial) -> None:
        self._ask(f"SS{dial.text}", "!")

    def switch(self, on: bool) -> None:
        self._ask(f"SO{on:d}", "!")

    def status(self) -> Status:
        fault = "The bath reports a fault. Look at its display." if self._flag("RF") else None
        running = self._flag("RW")
        return Status(running, fault, only_acknowledges=running is None)
