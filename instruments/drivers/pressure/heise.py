"""Heise DXD. Upper case reads and lower case writes, so every command here is upper case."""

import re
from typing import ClassVar

from instruments.drivers.base import REQUIRED_UNIT, Driver
from instruments.options import Option

# Three characters of prefix, eight of signed number, ACK. The fixed length exposes a lost byte.
_PRESSURE = re.compile(r"[ -~]{3}(?=.{8}\x06) *([-+]?) *([0-9]+\.?[0-9]*|\.[0-9]+) *\x06")
_LABEL = re.compile(r"([ -~]{16})\x06")


class HeiseDxd(Driver):
    title = "Heise DXD"
    evidence = "open-source drivers, parts of the manual"
    quantity = "pressure"
    options = (
        REQUIRED_UNIT,
        Option("address", str, "01", "The unit's address, 00 to 99.", pattern=r"[0-9]{1,2}|\*\*"),
    )
    link_defaults: ClassVar = {"baudrate": 19200, "bytesize": 7, "parity": "E"}
    ending = "\r"
    hint = "A DXD answers only to its own address."

    def configure(self) -> None:
        self._prefix = f"#{self.settings['address']:0>2}"
        self.identity_query = (f"{self._prefix}UL", _LABEL)

    def identify(self) -> str:
        return super().identify() or "(no label)"

    def value(self, name: str) -> float:
        sign, digits = self.link.ask(f"{self._prefix}PS", _PRESSURE).groups()
        return self.in_configured_unit(float(sign + digits))
