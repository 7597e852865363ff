"""Baths that speak text."""

from typing import ClassVar

from instruments.emulators.regulator import Regulator

_WORKING_RANGE = (223.15, 523.15)  # K; each model has its own


class Julabo(Regulator):
    """It has no serial number, so a stranger shows only in its firmware."""

    units = ("°C", "°F")
    defaults: ClassVar = {"unit": "°C"}
    modes: ClassVar = {"manual": {}, "one-decimal": {}, "fahrenheit": {"unit": "°F"}, "xon-xoff": {}}

    def power_up(self) -> None:
        self.ending = "\x13\x11\n" if self.mode == "xon-xoff" else "\r\n"
        self._complaint = ""

    def answer(self, command: str) -> str | None:
        decimals, remote = 1 if self.mode == "one-decimal" else 2, self.mode != "manual"
        match command.upper().split():
            case ["VERSION"]:
                return f"JULABO EMULATOR VERSION 1.{self.serial_number % 100}"
            case ["IN_PV_00"]:
                return f"{self.shown():.{decimals}f}"
            case ["IN_SP_00"]:
                return f"{self.shown_set_point():.{decimals}f}"
            case ["IN_MODE_05"]:
                return f"{self.running:d}"
            case ["STATUS"]:
                complaint, self._complaint = self._complaint, ""
                return complaint or self._status(remote)
            case ["OUT_SP_00", number]:
                value = self.unit.to_si(float(number))
                if value < _WORKING_RANGE[0]:
                    self._complaint = "-10 VALUE TOO SMALL"
                elif value > _WORKING_RANGE[1]:
                    self._complaint = "-11 VALUE TOO LARGE"
                accept = remote and _WORKING_RANGE[0] <= value <= _WORKING_RANGE[1]
                self.take_set_point(float(number), accept=accept)
            case ["OUT_MODE_05", "0" | "1" as digit]:
                self.take_switch(digit == "1", accept=remote)
            case _:
                self._complaint = "-08 INVALID COMMAND"
                return None
        if not remote:
            self._complaint = "-09 COMMAND NOT ALLOWED IN CURRENT OPERATING MODE"
        return None

    def _status(self, remote: bool) -> str:
        if self.alarmed:
            return "-01 LOW LEVEL ALARM"
        code = 2 * remote + self.running
        return f"{code:02} {'REMOTE' if remote else 'MANUAL'} {'START' if self.running else 'STOP'}"
