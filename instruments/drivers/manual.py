"""A dial gauge or a glass thermometer: a person types its readings."""

from instruments.drivers.base import Driver
from instruments.options import Option
from instruments.reading import Reading
from instruments.units import UNITS


class Manual(Driver):
    title = "Typed readings"
    evidence = "no protocol"
    options = (Option("quantity", str, None, "What is typed. By default, anything.", choices=tuple(UNITS)),)
    needs_port = False

    @property
    def outputs(self) -> list[tuple[str, str]]:
        return [(quantity, "") for quantity in UNITS if self.settings["quantity"] in (None, quantity)]

    def read(self) -> list[Reading]:
        return []
