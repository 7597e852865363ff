"""A SCPI multimeter reading a platinum thermometer."""

import re
from typing import ClassVar

from instruments.drivers.base import IDN_REPLY, NEEDLESS_UNIT, Driver, measured
from instruments.errors import NoValue
from instruments.options import Option
from instruments.platinum import temperature_at
from instruments.reading import Reading

# The exponent comes last, so requiring it exposes a cut reply. A Keithley may add a unit and more fields.
_READING = re.compile(r" *([-+]?[0-9]\.[0-9]+[Ee][-+]?[0-9]{2,3}) ?([A-Z][A-Z0-9]*)? *(?:,(.*))?")


class ScpiDmm(Driver):
    title = "SCPI multimeter with a platinum thermometer"
    evidence = "manuals (34401A, 34420A, 2700), open-source drivers"
    options = (
        Option("r0", float, 100.0, "The probe's ohms at 0 °C.", limits=(0.1, 1e5)),
        Option(
            "query",
            str,
            "MEAS:FRES? DEF,DEF",
            "MEAS:FRES? or MEAS:RES? with any arguments, or READ? for a meter set to ohms at its panel.",
            pattern=r"(?i):?(MEAS(URE)?:F?RES(ISTANCE)?\?[ \w.,()@+-]*|READ\?)",
        ),
        NEEDLESS_UNIT,
    )
    link_defaults: ClassVar = {"stopbits": 2, "timeout": 3.0}
    ending = "\n"
    identity_query = ("*IDN?", IDN_REPLY)
    hint = "On RS-232 these meters need a null-modem cable, and the interface chosen at the panel."

    @property
    def outputs(self) -> list[tuple[str, str]]:
        return [("temperature", ""), ("resistance", "")]

    def prepare(self) -> None:
        if self.link.port and not self.link.port.whole_messages:  # a socket may lead to an RS-232 adapter
            self.link.send("SYST:REM")

    def read(self) -> list[Reading]:
        number, unit, more = self.link.ask(self.settings["query"], _READING).groups()
        ohms = measured(number)
        if unit and not unit.startswith("OHM"):
            raise NoValue(f"unit changed: the meter shows {unit}, not ohms. Set it back.")
        if more and "@" in self.settings["query"] and _READING.fullmatch(more):
            raise NoValue("the meter sent several readings. Name one channel in query.")
        resistance = Reading("resistance", ohms)
        try:
            return [Reading("temperature", temperature_at(ohms, self.settings["r0"])), resistance]
        except NoValue as error:
            return [Reading("temperature", None, str(error)), resistance]
