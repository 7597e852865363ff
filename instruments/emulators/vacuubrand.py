"""A Vacuubrand CVC 3000."""

from typing import ClassVar

from instruments.emulators.regulator import Regulator


class VacuubrandCvc3000(Regulator):
    """It has no serial number, so a stranger shows only in its firmware. Its alarm is a full catch pot."""

    quantity = "pressure"
    units = ("mbar", "Torr")
    own_faults = ("overload", "sensor-fault", "unit-change")
    modes: ClassVar = {"cvc-2000": {}, "echo-on": {}, "torr": {"unit": "Torr"}}  # the first as it is sold

    def restart(self) -> None:
        super().restart()
        self.remote, self._is_2000, self._operation = False, self.mode == "cvc-2000", "1"

    def answer(self, command: str) -> str | None:
        match command.split():
            case ["IN_VER"]:
                return f"CVC 3000 V2.{self.serial_number % 100}"
            case ["IN_PV_1"]:
                return f"{self.shown():{'04.0f' if self._is_2000 else '06.1f'}} {self.unit.name}"
            case ["IN_SP_1"]:
                return f"{self.shown_set_point():04.0f} {self.unit.name}"
            case ["IN_ERR"]:
                flags = f"{self.overloaded:d}{self.fault == 'sensor-fault':d}"
                return f"{self.alarmed:d}{flags}0" if self._is_2000 else f"0000{flags}0{self.alarmed:d}0"
            case ["IN_STAT"]:  # what the four digits of CVC 2000 mode mean is unknown
                return "0000" if self._is_2000 else f"{self.running:d}000{self._operation}{self.running:d}"
            case [name, argument] if self._carries_out(name, argument) and self.mode == "echo-on":
                return argument
        return None

    def _carries_out(self, name: str, argument: str) -> bool:
        if name == "OUT_SP_1":
            allowed = self.remote and int(argument) <= (795 if self.unit.name == "Torr" else 1060)
            self.take_set_point(int(argument), accept=allowed)
            return allowed
        self.writes += 1
        if name == "REMOTE":
            self.remote = argument == "1"
        elif name == "CVC":
            self._is_2000 = argument == "2"
        elif self.remote and name == "OUT_MODE":
            self._operation = argument
        elif self.remote and name in ("START", "STOP") and argument == "1":
            self.take_switch(name == "START")
        else:
            return False
        return True
