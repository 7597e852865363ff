"""An ISCO syringe pump in local mode. The layouts of its replies to IDENTIFY and UNITSA are unconfirmed."""

import re
from typing import ClassVar

from instruments.drivers.isco import with_checksum
from instruments.emulators.device import Device


class Isco(Device):
    quantity = "pressure"
    ending = "\r"
    units = ("psi", "bar")
    modes: ClassVar = {"slow": {}, "often-busy": {}, "no-units": {"unit": "psi"}}

    def power_up(self) -> None:
        self.own_faults = ("busy",) if self.mode == "no-units" else ("busy", "unit-change")
        self.delay = 0.2 if self.mode == "slow" else 0.0
        self._was_busy = False

    def answer(self, command: str) -> str | None:
        frame = re.fullmatch(rf"{self.settings['address']}R0([0-9A-F]{{2}})(.*)..", command)
        if not frame or with_checksum(command[:-2]) != command or int(frame[1], 16) != len(frame[2]):
            return None
        if frame[2].startswith(("PRESS", "VOL")):
            self._was_busy = self.fault == "busy" or (self.mode == "often-busy" and not self._was_busy)
            if self._was_busy:
                return with_checksum("B ")
        message = self._message(frame[2])
        return with_checksum(f"R0{len(message):02X}{message}")

    def _message(self, command: str) -> str:
        if command == "IDENTIFY":  # there is no serial number, so a stranger shows only in its model
            return f"MODEL {'500D' if self.fault == 'other-instrument' else '260D'} PUMP"
        if re.fullmatch("PRESS[A-D]", command):
            return f"{command}={self.shown():.3f}"
        if re.fullmatch("VOL[A-D]", command):
            return f"{command}={self.true('volume') * 1e6:.4f}"
        if command == "UNITSA" and self.mode != "no-units":
            return f"UNITSA={self.unit.name.upper()}"
        return "PROBLEM=INVALID COMMAND"
