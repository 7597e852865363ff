"""A&D balances in the standard format."""

import re
from typing import ClassVar

from instruments.drivers.base import EXPECTED_UNIT, Driver
from instruments.errors import NoValue

# A header, nine characters of signed number (ten on the BM series) and three of unit.
# An overload parses as a number too.
_REPLY = re.compile(
    r"(ST|US|QT),((?=.{12,13}$)[-+](?=[0-9.]{8,9}[^0-9.]{3}$)[0-9]+\.?[0-9]*)([ -~]{3})|(OL|EC),([ -~]+)"
)
_ACKNOWLEDGEMENT = re.compile("\x06")


class AndBalance(Driver):
    title = "A&D balance (standard format)"
    evidence = "manuals (FZ-i, FX-i, GH, GR, BM); the HM series is unconfirmed"
    quantity = "mass"
    options = (EXPECTED_UNIT,)
    link_defaults: ClassVar = {"baudrate": 2400, "bytesize": 7, "parity": "E"}
    hint = "Select the A&D standard format at the balance."

    def prepare(self) -> None:
        self.link.send("C")  # ends a stream that someone left running

    def value(self, name: str) -> float:
        header, number, unit, trouble, detail = self.link.ask("Q", _REPLY, _ACKNOWLEDGEMENT).groups()
        if trouble:
            raise NoValue(
                "overload: check the pan." if trouble == "OL" else f"the balance reports error {detail}."
            )
        if header != "ST":
            raise NoValue(
                "not stable yet." if header == "US" else "the balance is counting. Switch it to weighing."
            )
        return self.reported_unit(unit.strip()).to_si(float(number))
