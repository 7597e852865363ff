"""MKS PR4000B."""

import re
from typing import ClassVar

from instruments.drivers.base import EXPECTED_UNIT, NUMBER, Driver, measured
from instruments.errors import NoValue
from instruments.options import Option

_UNITS = {0: "µbar", 1: "mbar", 2: "bar", 3: "mTorr", 4: "Torr", 5: "kTorr", 6: "Pa", 7: "kPa", 10: "psi"}
_ERRORS = {
    "#E001": "communication error",
    "#E002": "overload: ADC overflow or underflow",
    "#E003": "range error",
    "#E010": "syntax error",
    "#E020": "command not executed",
    "#W001": "offset over 250 mV",
}
_ERROR = r"(?P<error>#[EW][0-9]{3})"
_VALUE = re.compile(rf" *(?:({NUMBER})|{_ERROR}) *")
_RANGE = re.compile(rf" *(?:{NUMBER} *, *([0-9]+)|{_ERROR}) *")
# Any text that is not a value, a range or an error.
_IDENTITY = re.compile(rf"(?! *(?:#|{NUMBER}[ ,0-9]*$))([ -~]+)")


class MksPr4000(Driver):
    title = "MKS PR4000B"
    evidence = "open-source drivers"
    quantity = "pressure"
    options = (EXPECTED_UNIT, Option("inputs", list, ["1"], "The channels to read.", choices=("1", "2")))
    link_defaults: ClassVar = {"bytesize": 7, "parity": "O"}
    ending = "\r"
    identity_query = ("?ID", _IDENTITY)
    hint = "A PR4000B needs a null-modem cable. Its baud rate and parity are set at the panel."

    def value(self, name: str) -> float:
        return self.between_unit_checks(
            lambda: measured(self._ask(f"AV{name}", _VALUE)), lambda: self._unit_name(name), name
        )

    def _unit_name(self, name: str) -> str:
        code = int(self._ask(f"?RG{name}", _RANGE))
        return _UNITS.get(code, f"code {code}")

    def _ask(self, command: str, reply: re.Pattern[str]) -> str:
        match = self.link.ask(command, reply)
        if code := match["error"]:
            raise NoValue(f"{_ERRORS.get(code, 'error')} ({code} in reply to {command}).")
        return match[1]
