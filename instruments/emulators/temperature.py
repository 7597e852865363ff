"""Thermometer read-outs."""

from instruments.emulators.device import Device, fixed_width
from instruments.platinum import resistance_at
from instruments.units import CELSIUS


class ScpiDmm(Device):
    """A 34401A on an IEC 60751 probe."""

    own_faults = ("overload",)
    visa = True

    def answer(self, command: str) -> str | None:
        if command == "*IDN?":
            return f"HEWLETT-PACKARD,34401A,{self.serial_number},11-5-2"
        if not command.upper().lstrip(":").startswith(("MEAS", "READ?")):
            return None
        ohms = 9.9e37 if self.overloaded else resistance_at(self.true("temperature"), self.settings["r0"])
        return f"{ohms:+.8E}"


class Fluke1502(Device):
    quantity = "temperature"
    units = ("°C", "°F")
    own_faults = ("unit-change",)

    def power_up(self) -> None:
        self._echo = True

    def reply_to(self, request: bytes) -> bytes:
        echo = request + b"\r\n" if self._echo else b""
        return echo + super().reply_to(request)

    def answer(self, command: str) -> str | None:
        self._echo &= command != "DU=H"
        if command == "T":
            return f"t: {self.shown():8.3f} {self.unit.name[-1]}"
        return f"HART,1502A,{self.serial_number},1.10" if command == "*IDN?" else None


class LakeShore(Device):
    """A 218 when its inputs are numbers, or else a 336."""

    def power_up(self) -> None:
        self._is_218 = (self.settings["inputs"] or ["A"])[0].isdigit()
        self.own_faults = () if self._is_218 else ("overload",)

    def answer(self, command: str) -> str | None:
        match command.split():
            case ["*IDN?"]:
                return f"LSCI,MODEL{'218E' if self._is_218 else '336'},{self.serial_number},042109"
            case ["CRDG?", _]:
                return fixed_width(CELSIUS.from_si(self.true("temperature")), 7)
            case ["KRDG?", _]:
                return fixed_width(1500.0 if self.overloaded else self.true("temperature"), 8)
            case ["RDGST?", _] if not self._is_218:
                return "032" if self.overloaded else "000"
        return None
