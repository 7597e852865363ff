"""Fluke (Hart) 1502A and 1504."""

import re
from typing import ClassVar

from instruments.drivers.base import IDN_REPLY, NUMBER, Driver, measured
from instruments.options import Option
from instruments.units import find_unit

# `T` rather than `FETC?`, because it names the unit.
_READING = re.compile(rf" *[tT]: *({NUMBER}) *([CFKO])(?: +[0-9]+:[0-9]+:[0-9]+)? *")
_START_UP = ("SA=0", "DU=H")  # no unasked readings, no echo


class Fluke1502(Driver):
    title = "Fluke 1502A, 1504"
    evidence = "manuals, open-source drivers; factory link settings are unknown"
    quantity = "temperature"
    options = (
        Option(
            "unit", str, None, "The unit it must show; ohm gives a resistance. By default, the first seen."
        ),
    )
    link_defaults: ClassVar = {"baudrate": 2400, "timeout": 2.0}
    ending = "\r"
    identity_query = ("*IDN?", IDN_REPLY)
    hint = "These read-outs are usually set to 2400 or 9600 baud."

    def configure(self) -> None:
        if find_unit(self.settings["unit"] or "", "resistance"):
            self.quantity = "resistance"

    def prepare(self) -> None:
        for command in _START_UP:
            self.link.send(command)

    def value(self, name: str) -> float:
        number, letter = self.link.ask("T", _READING).groups()
        return self.reported_unit("ohm" if letter == "O" else letter).to_si(measured(number))
