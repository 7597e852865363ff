"""A home-made read-out. It answers its query, or with `query=None` only prints."""

from typing import ClassVar

from instruments.emulators.device import RS_485, Device
from instruments.options import characters
from instruments.units import UNITS


class Line(Device):
    defaults: ClassVar = {"quantity": "pressure", "query": "READ", "pattern": r"^value (\S+) (?P<unit>\S*);$"}
    modes: ClassVar = {"etx": {"terminator": "0x04", "reply_end": "0x03"}, **RS_485}
    has_identity = False

    def power_up(self) -> None:
        self.ending = characters(self.settings["reply_end"] or "crlf")
        self.command_ends = b"\r\n" + characters(self.settings["terminator"]).encode("latin-1")
        self.quantity = self.settings["quantity"]
        self.units = tuple(unit.name for unit in UNITS[self.quantity])
        self.own_faults = ("overload", "unit-change") if len(self.units) > 1 else ("overload",)

    def answer(self, command: str) -> str | None:
        return self._line() if command == self.settings["query"] else None

    def unasked(self) -> bytes:
        return self.framed(None if self.settings["query"] else self._line())

    def _line(self) -> str:
        return f"value {9.9e37 if self.overloaded else self.shown():.8g} {self.unit.name};"
