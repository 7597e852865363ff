"""Heise DXD. Upper case reads and lower case writes, so every command here is upper case."""

import re
from typing import ClassVar

from instruments.drivers.base import Driver
from instruments.errors import NoValue
from instruments.options import Option
from instruments.units import configured_unit

_PSI = configured_unit("psi", "pressure")
# Three characters of prefix and eight of signed number: the fixed length exposes a lost byte.
# A mode byte chooses the status that follows: ACK or NAK, A or N, or none.
_PRESSURE = re.compile(
    r"[ -~]{3}(?=[-+ .0-9]{8}[\x06A]?$) *([-+]?) *([0-9]+\.?[0-9]*|\.[0-9]+) *[\x06A]?"
    r"|([ -~]{0,11}[\x15N])"
)
_LABEL = re.compile(r"([ -~]{16})[\x06\x15AN]?")


class HeiseDxd(Driver):
    title = "Heise DXD"
    evidence = "open-source drivers, parts of the manual"
    quantity = "pressure"
    options = (
        Option("unit", str, None, "Not needed, and changes no value: a DXD answers in psi."),
        Option("address", str, "01", "The unit's address, 00 to 99.", pattern=r"[0-9]{1,2}|\*\*"),
    )
    link_defaults: ClassVar = {"baudrate": 19200, "bytesize": 7, "parity": "E"}
    ending = "\r"
    hint = "A DXD answers only to its own address."

    def configure(self) -> None:
        self._prefix = f"#{self.settings['address']:0>2}"
        self.identity_query = (f"{self._prefix}UL", _LABEL)
        self.station = None if "*" in self._prefix else self._prefix
        unit = self.settings["unit"]
        if unit is not None and configured_unit(unit, self.quantity) != _PSI:
            self.note = (
                f"A DXD answers in psi whatever its label says, so unit = {unit} is ignored. Remove it."
            )
        self.unit = _PSI

    def identify(self) -> str:
        return super().identify() or "(no label)"

    def value(self, name: str) -> float:
        sign, digits, refusal = self.link.ask(f"{self._prefix}PS", _PRESSURE).groups()
        if refusal:
            raise NoValue("the transducer reports an error. Check that the pressure is within its range.")
        return float(_PSI.to_si(float(sign + digits)))
