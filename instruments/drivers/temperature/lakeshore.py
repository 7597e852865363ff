"""Lake Shore 218, whose inputs are numbers, and 336, whose inputs are letters."""

import re
from typing import ClassVar

from instruments.drivers.base import IDN_REPLY, NEEDLESS_UNIT, SIGNED_OR_DECIMAL, Driver, measured
from instruments.errors import NoValue, SettingsError
from instruments.options import Option
from instruments.units import CELSIUS

_READING = re.compile(rf" *({SIGNED_OR_DECIMAL}) *")
_STATUS = re.compile(r" *([0-9]{1,3}) *")
_CAUSES = {
    1: "invalid reading",
    16: "under range",
    32: "overload: over range",
    64: "sensor units zero",
    128: "overload: sensor units over range",
}


class LakeShore(Driver):
    title = "Lake Shore 218, 336"
    evidence = "manual and a capture (218), the maker's driver (336)"
    quantity = "temperature"
    options = (
        Option(
            "inputs",
            list,
            None,
            "1 to 8 on a 218, A to D on a 336. By default, the first.",
            (*"12345678ABCD",),
        ),
        NEEDLESS_UNIT,
    )
    link_defaults: ClassVar = {"baudrate": 57600, "bytesize": 7, "parity": "O", "pause": 0.05}
    identity_query = ("*IDN?", IDN_REPLY)
    hint = "A 218 needs baudrate = 9600. A 336 runs at 57600 baud, or at TCP port 7777."

    def configure(self) -> None:
        numbered = {name.isdigit() for name in self.settings["inputs"] or ()}
        if len(numbered) > 1:
            raise SettingsError("inputs mixes numbers (a 218) and letters (a 336). Use one kind.")
        if numbered == {False}:
            self.link.ending = "\n"

    def value(self, name: str) -> float:
        name = name or ("1" if "MODEL218" in (self.identity or "") else "A")
        is_218 = name.isdigit()
        if not is_218:
            self.link.ending = "\n"
        # An invalid input still gives a number, and may turn valid or invalid between two queries.
        self._check_status(name)
        number = measured(self.link.ask(f"{'CRDG' if is_218 else 'KRDG'}? {name}", _READING)[1])
        self._check_status(name)
        return CELSIUS.to_si(number) if is_218 else number

    def _check_status(self, name: str) -> None:
        if status := int(self.link.ask(f"RDGST? {name}", _STATUS)[1]):
            causes = ", ".join(cause for bit, cause in _CAUSES.items() if status & bit)
            raise NoValue(
                f"{causes or 'no valid reading'} (input {name}, status {status}). Check the sensor."
            )
