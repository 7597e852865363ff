"""Balances."""

from typing import ClassVar

from instruments.emulators.device import Device, fixed_width


class _Balance(Device):
    quantity = "mass"
    units = ("g", "mg")
    own_faults = ("overload", "unit-change", "unstable")


class MtSics(_Balance):
    def answer(self, command: str) -> str:
        if command == "I4":
            return f'I4 A "{self.serial_number}"'
        if command != "SI":
            return "ES"
        status = "D" if self.fault == "unstable" else "S"
        return "S +" if self.overloaded else f"S {status} {self.shown():10.4f} {self.unit.name}"


class AndBalance(_Balance):
    has_identity = False
    modes: ClassVar = {"16-characters": {}, "acknowledging": {}}

    def answer(self, command: str) -> str | None:
        if command not in ("Q", "SI"):
            return "\x06" if self.mode == "acknowledging" else None
        if self.overloaded:
            return "OL,+9999999E+19"
        header = "US" if self.fault == "unstable" else "ST"
        width = 10 if self.mode == "16-characters" else 9
        return f"{header},{fixed_width(self.shown(), width)}{self.unit.name:>3}"
