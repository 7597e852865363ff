"""Pressure instruments that speak text."""

from typing import ClassVar

from instruments.emulators.device import RS_485, Device, fixed_width
from instruments.units import configured_unit


class _Gauge(Device):
    quantity = "pressure"


class HeiseDxd(_Gauge):
    """What causes an error, and the number that comes with one, are unknown."""

    modes: ClassVar = {"letters": {}, "no-status": {}, **RS_485}

    def power_up(self) -> None:
        self.own_faults = () if self.mode == "no-status" else ("error",)

    def answer(self, command: str) -> str | None:
        if command[:3] not in (f"#{self.settings['address']:0>2}", "#**"):
            return None
        good, bad = {"letters": ("A", "N"), "no-status": ("", "")}.get(self.mode, ("\x06", "\x15"))
        if command[3:] == "PS":
            psi = configured_unit("psi", "pressure").from_si(self.true("pressure"))
            return "PS=" + fixed_width(psi, 8) + (bad if self.fault == "error" else good)
        return f"DXD {self.serial_number}".ljust(16) + good if command[3:] == "UL" else None


class MensorCpt(_Gauge):
    units = ("psi", "bar")
    modes: ClassVar = {name: {"address": "1"} for name in RS_485} | {
        "legacy": {"command_set": "legacy", "unit": "psi"}
    }

    def power_up(self) -> None:
        self._mask = 0
        self.own_faults = () if self.settings["command_set"] == "legacy" else ("overload", "unit-change")

    def answer(self, command: str) -> str | None:
        if self.settings["command_set"] == "legacy":
            return self._legacy(command)
        if address := self.settings["address"]:
            command = command.removeprefix(f"#{address} ") if command.startswith("#") else ""
        match command.upper().split():
            case ["*IDN?"]:
                return f"MENSOR,CPT9000,{self.serial_number},1.00"
            case ["OUTPUT_MASK", mask]:
                self._mask = int(mask)
            case ["OUTPUT_MASK?"]:
                return str(self._mask)
            case ["TYPE?"]:
                return "A"  # the real wording is unconfirmed
            case ["ERR?"]:
                return str(int(self.overloaded))
            case ["PRESS?"]:
                fields = {1: self.unit.name, 32: str(int(self.overloaded))}
                return ",".join(
                    [f"{self.shown():+.7E}", *(v for bit, v in fields.items() if self._mask & bit)]
                )
        return None

    def _legacy(self, command: str) -> str | None:
        address = (self.settings["address"] or "1").replace("*", "1")
        if command[:2] not in (f"#{address}", "#*"):
            return None
        if command[2:] == "?":
            return f"{address} {self.shown():+.6f}"
        return f"{address} ID MENSOR, CPT6100, {self.serial_number}, V4.00" if command[2:] == "ID?" else None


class Paroscientific(_Gauge):
    units = ("psi", "hPa")
    own_faults = ("unit-change",)
    modes: ClassVar = {"integrating": {}, **RS_485}

    def answer(self, command: str) -> str | None:
        address = f"{self.settings['address']:02}"
        self.delay = 1.36 if self.mode == "integrating" and command.endswith("P3") else 0.0
        if command == f"*{address}00SN":
            return f"*00{address}SN={self.serial_number}"
        if command == f"*{address}00P3":
            return f"*00{address}{self.shown():.5f}"
        if command == f"*{address}00UN":
            codes = ("user", "psi", "hPa", "bar", "kPa", "MPa", "inHg", "mmHg", "mH2O")
            return f"*00{address}UN={codes.index(self.unit.name)}"
        return None


class DruckPace(_Gauge):
    ending = "\n"
    units = ("mbar", "psi")
    own_faults = ("unit-change", "gauge-range")
    modes: ClassVar = {"cr": {"terminator": "cr"}, "service-requests": {}}
    visa = True

    def power_up(self) -> None:
        self.ending = "\r" if self.mode == "cr" else "\n"
        self.command_ends = self.ending.encode()

    def true(self, quantity: str) -> float:
        return super().true(quantity) - (101325.0 if self.fault == "gauge-range" else 0.0)

    def answer(self, command: str) -> str | None:
        match command:
            case ":SENS:PRES:RANG?":
                return f':SENS:PRES:RANG "{"3.50barg" if self.fault == "gauge-range" else "4.50bara"}"'
            case "*IDN?":
                return f"*IDN GE Druck,Pace5000 User Interface,{self.serial_number},01.05.04"
            case ":SENS:PRES?":
                unasked = ":SRQ 192\n" if self.mode == "service-requests" else ""
                return f"{unasked}:SENS:PRES {self.shown():.7f}"
            case ":UNIT:PRES?":
                return f":UNIT:PRES {self.unit.name.upper()}"
        return None


class MksPr4000(_Gauge):
    ending = "\r"
    units = ("Torr", "mbar")
    own_faults = ("overload", "unit-change")

    def answer(self, command: str) -> str:
        if command in ("AV1", "AV2"):
            return "#E002" if self.overloaded else f"{self.shown():.3f} "
        if command in ("?RG1", "?RG2"):
            codes = {
                "µbar": 0,
                "mbar": 1,
                "bar": 2,
                "mTorr": 3,
                "Torr": 4,
                "kTorr": 5,
                "Pa": 6,
                "kPa": 7,
                "psi": 10,
            }
            return f"1000.0,{codes[self.unit.name]}"
        return f"PR4000B {self.serial_number}" if command == "?ID" else "#E010"
