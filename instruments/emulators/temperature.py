"""Thermometer read-outs."""

import re
from typing import ClassVar

from instruments.emulators.device import Device, fixed_width
from instruments.platinum import resistance_at
from instruments.units import CELSIUS

_MEASURE = re.compile(r"MEAS\w*:(FRES|RES|VOLT|CURR)[^@]*(?:@(\d+)\))?")


class ScpiDmm(Device):
    """A 34401A on an IEC 60751 probe, or with `inputs` a scanner. Channel 102 reads 1 % over 101."""

    own_faults = ("overload",)
    modes: ClassVar = {
        "rs-232": {},  # it measures only in remote mode
        "keithley": {},  # a 2700 with every element on
        "scanner": {"inputs": ["101", "102", "103:voltage"]},
        "current": {"quantity": "current"},
    }
    visa = True

    def power_up(self) -> None:
        self.remote = False
        self.function = "FRES" if self.settings["query"].upper().endswith("READ?") else "VOLT"
        self.resets = 0  # how often MEAS? has undone the settings made at the panel

    def answer(self, command: str) -> str | None:
        command, is_keithley = command.upper().lstrip(":"), self.mode == "keithley"
        self.remote = {"SYST:REM": True, "SYST:LOC": False}.get(command, self.remote)
        if command == "*IDN?":
            model = "34970A" if self.settings["inputs"] else "34401A"
            maker = "KEITHLEY INSTRUMENTS INC.,MODEL 2700" if is_keithley else f"HEWLETT-PACKARD,{model}"
            return f"{maker},{self.serial_number},11-5-2"
        if command == "FUNC?":
            return (
                f'"{self.function}:DC"'
                if is_keithley and "RES" not in self.function
                else f'"{self.function}"'
            )
        measure = _MEASURE.fullmatch(command)
        if not (measure or command == "READ?") or (self.mode == "rs-232" and not self.remote):
            return None
        if measure:
            self.function, self.resets = measure[1], self.resets + 1
        channel = int(measure[2] or 0) if measure else 0
        number = 9.9e37 if self.overloaded else self._sensed(1 + max(channel % 100 - 1, 0) / 100)
        unit = {"FRES": "OHM4W", "RES": "OHM", "VOLT": "VDC", "CURR": "ADC"}[self.function]
        elements = f"{unit}, +11.664SECS, +236RDNG, {channel:03}, 0000LIMITS" if is_keithley else ""
        return f"{number:+.8E}{elements}"

    def _sensed(self, factor: float) -> float:
        if "RES" in self.function:
            return resistance_at(self.true("temperature") * factor, self.settings["r0"])
        return self.true("voltage" if self.function == "VOLT" else "current") * factor


class Fluke1502(Device):
    quantity = "temperature"
    units = ("°C", "°F")
    own_faults = ("unit-change",)
    modes: ClassVar = {"time-stamp": {}, "cr": {}}

    def power_up(self) -> None:
        self.ending = "\r" if self.mode == "cr" else "\r\n"
        self.echoes = True

    def answer(self, command: str) -> str | None:
        self.echoes &= command != "DU=H"
        if command == "T":
            stamp = " 14:05:35" if self.mode == "time-stamp" else ""
            return f"t: {self.shown():8.3f} {self.unit.name[-1]}{stamp}"
        return f"HART,1502A,{self.serial_number},1.10" if command == "*IDN?" else None


class LakeShore(Device):
    """A 218 when its inputs are numbers, or else a 336."""

    own_faults = ("overload",)
    modes: ClassVar = {"218": {"inputs": ["2"]}}

    def power_up(self) -> None:
        self._is_218 = (self.settings["inputs"] or ["A"])[0].isdigit()

    def answer(self, command: str) -> str | None:
        match command.split():
            case ["*IDN?"]:
                return f"LSCI,MODEL{'218E' if self._is_218 else '336'},{self.serial_number},042109"
            case ["CRDG?", _]:
                return fixed_width(CELSIUS.from_si(480.0 if self.overloaded else self.true("temperature")), 7)
            case ["KRDG?", _]:
                return fixed_width(1500.0 if self.overloaded else self.true("temperature"), 8)
            case ["RDGST?", _]:
                return "032" if self.overloaded else "000"
        return None
