"""Paroscientific Digiquartz."""

import re
from typing import ClassVar

from instruments.drivers.base import EXPECTED_UNIT, NUMBER, Driver, measured
from instruments.links.link import ANYTHING
from instruments.options import Option

_UNITS = ("user-defined", "psi", "hPa", "bar", "kPa", "MPa", "inHg", "mmHg", "mH2O")
_STOP = "*9900VR"  # ends a stream that someone left running


class Paroscientific(Driver):
    title = "Paroscientific Digiquartz"
    evidence = "open-source drivers"
    quantity = "pressure"
    options = (EXPECTED_UNIT, Option("address", int, 1, "The unit's address.", limits=(1, 98)))
    link_defaults: ClassVar = {"timeout": 5.0}  # it answers only after integrating
    signs_replies = True
    hint = "A Digiquartz answers only to its own address."

    def configure(self) -> None:
        address = self.station = f"{self.settings['address']:02}"
        self._to, sender = f"*{address}00", rf"\*00{address}"
        # Nothing separates the address from the digits.
        self._pressure = re.compile(rf"{sender} *({NUMBER}) *")
        self._unit_code = re.compile(rf"{sender}UN *= *([0-8]) *")
        self._not_for_us = re.compile(rf"\*[0-9]{{4}}VR.*|(?!{sender})\*00[0-9]{{2}}.*")
        self.identity_query = (self._to + "SN", re.compile(rf"{sender}SN *= *([ -~]+)"))

    def prepare(self) -> None:
        if not self.link.connection.shared:  # every unit on the line would answer at once
            self.link.send(_STOP)

    def identify(self) -> str:
        return f"Digiquartz {super().identify()}"

    def value(self, name: str) -> float:
        return self.between_unit_checks(
            lambda: measured(self.link.ask(self._to + "P3", self._pressure, self._not_for_us)[1]),
            lambda: _UNITS[int(self.link.ask(self._to + "UN", self._unit_code, ANYTHING)[1])],
        )
