"""Fluke (Hart) calibration baths. They run whenever they have power."""

import re
from typing import ClassVar

from instruments.drivers.base import EXPECTED_UNIT, NUMBER
from instruments.drivers.settable import Dial, Settable, Status

_READING = re.compile(rf" *t: *({NUMBER}) *([CF]) *")
_SET_POINT = re.compile(rf" *set: *({NUMBER}) *([CF]) *")
_CUT_OUT = re.compile(rf" *cu?: *{NUMBER} *[CF], *([A-Za-z]+) *")
_START_UP = ("du=h", "sa=0")  # no echo, no unasked readings; both concern the port alone


class FlukeBath(Settable):
    title = "Fluke (Hart) calibration baths"
    evidence = "manuals, open-source driver; factory baud rate unknown"
    quantity = "temperature"
    options = (EXPECTED_UNIT,)
    link_defaults: ClassVar = {"baudrate": 2400, "timeout": 2.0}
    ending = "\r"
    hint = "Take the baud rate from the bath's panel."

    def prepare(self) -> None:
        for command in _START_UP:
            self.link.send(command)

    def value(self, name: str) -> float:
        number, letter = self.link.ask("t", _READING).groups()
        return float(self.reported_unit(letter).to_si(float(number)))

    def dial(self) -> Dial:
        number, letter = self.link.ask("s", _SET_POINT, ignore=_READING).groups()
        return Dial.from_text(number, self.reported_unit(letter))

    def turn_to(self, dial: Dial) -> None:
        self.link.send(f"s={dial.text}")

    def status(self) -> Status:
        cut_out = self.ask_if_supported("c", _CUT_OUT)
        tripped = cut_out and cut_out[1].lower() != "in"
        return Status(fault="The bath's cut-out has tripped. Look at its display." if tripped else None)
