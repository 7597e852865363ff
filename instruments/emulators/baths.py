"""Baths that speak text."""

import re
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
                if not (allowed := _can_reach(self, number)):
                    self._complaint = "-11 VALUE TOO LARGE" if float(number) > 0 else "-10 VALUE TOO SMALL"
                self.take_set_point(float(number), accept=remote and allowed)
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


class Lauda(Regulator):
    """The external probe reads what the bath does. Any command feeds the watchdog."""

    units = ("°C",)
    has_identity = False
    modes: ClassVar = {"external": {"inputs": ["external"]}, "no-watchdog": {}}

    def answer(self, command: str) -> str | None:
        self.feed()
        match command.replace(" ", "_").split("_"):
            case ["IN", "PV", "00" | "03"]:
                return f"{self.shown():06.2f}"
            case ["IN", "SP", "00"]:
                return f"{self.shown_set_point():06.2f}"
            case ["IN", "MODE", "02"]:
                return f"{not self.running:d}"
            case ["STATUS"]:
                return "-1" if self.alarmed else "0"
            case ["START" | "STOP"]:
                self.take_switch(command == "START")
            case ["OUT", "SP", "00", number]:
                self.take_set_point(float(number), accept=(allowed := _can_reach(self, number)))
                return "OK" if allowed else "ERR_6"
            case ["OUT", "SP", "07", _] if self.mode != "no-watchdog":
                pass  # the safe set point, which nothing reads back
            case ["OUT", "SP", "08", seconds] if self.mode != "no-watchdog":
                self.take_watchdog(int(seconds))
            case _:
                return "ERR_3"
        return "OK"


class Huber(Regulator):
    """It limits a set point instead of refusing it. The error's number is arbitrary."""

    units = ("°C",)
    has_identity = False
    own_faults = ("sensor-fault",)
    modes: ClassVar = {"external": {"inputs": ["external"]}, "no-watchdog": {}}

    def answer(self, command: str) -> str | None:
        if not (match := re.fullmatch(r"\{M([0-9A-F]{2})([0-9A-F]{4}|\*{4})", command)):
            return None
        address, has_watchdog = match[1], self.mode != "no-watchdog"
        if match[2] != "****":
            word = int(match[2], 16)
            if address == "00":
                self.take_set_point((word - 0x10000 if word >= 0x10000 - 15111 else word) / 100)
                self.set_point = min(max(self.set_point, _WORKING_RANGE[0]), _WORKING_RANGE[1])
            elif address == "14":
                self.take_switch(word == 1)
            elif address == "40" and has_watchdog:
                self.take_watchdog(word)
        reading = 0xC504 if self.fault == "sensor-fault" else round(self.shown() * 100)
        words = {
            "00": round(self.shown_set_point() * 100),
            "01": reading,
            "05": -self.alarmed,
            "07": reading,
            "0A": self.running | self.alarmed << 8,
            "14": self.running,
            "40": self.watchdog if has_watchdog else 0x7FFF,
        }
        return f"{{S{address}{words.get(address, 0x7FFF) & 0xFFFF:04X}"


class PolyScience(Regulator):
    units = ("°C", "°F")
    ending = "\r"
    has_identity = False
    own_faults = ("unit-change",)
    modes: ClassVar = {"echo": {}, "fahrenheit": {"unit": "°F"}}

    def answer(self, command: str) -> str | None:
        if command in ("SO0", "SO1"):
            self.take_switch(command == "SO1")
            return "!"
        if command.startswith("SS"):
            self.take_set_point(float(command[2:]), accept=(allowed := _can_reach(self, command[2:])))
            return "!" if allowed else "?"
        replies = {
            "RT": f"{self.shown():+05.1f}",
            "RR": f"{self.shown():+05.1f}",
            "RS": f"{self.shown_set_point():+05.1f}",
            "RU": self.unit.name[-1],
            "RW": f"{self.running:d}",
            "RF": f"{self.alarmed:d}",
        }
        return replies.get(command, "?")


class FlukeBath(Regulator):
    """The word for a tripped cut-out is a guess: the driver takes any but "in"."""

    units = ("°C", "°F")
    has_identity = has_switch = False
    own_faults = ("unit-change",)
    modes: ClassVar = {"cu": {}, "fahrenheit": {"unit": "°F"}}

    def power_up(self) -> None:
        self.echoes = True

    def answer(self, command: str) -> str | None:
        self.echoes &= command != "du=h"
        if command.startswith("s="):
            self.take_set_point(float(command[2:]), accept=_can_reach(self, command[2:]))
        letter, cut_out = self.unit.name[-1], "cu" if self.mode == "cu" else "c"
        replies = {
            "t": f"t: {self.shown():.2f} {letter}",
            "s": f"set: {self.shown_set_point():.2f} {letter}",
            "c": f"{cut_out}: 620 {letter}, {'out' if self.alarmed else 'in'}",
        }
        return replies.get(command)


def _can_reach(bath: Regulator, number: str) -> bool:
    return bool(_WORKING_RANGE[0] <= bath.unit.to_si(float(number)) <= _WORKING_RANGE[1])
