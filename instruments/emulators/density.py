"""Anton Paar densitometers. They measure in simulated time, and start with someone else's results."""

from collections import deque
from typing import ClassVar, NamedTuple

from instruments.emulators.device import Device
from instruments.units import CELSIUS

_WATER = 0.998203  # g/cm³ at 20 °C, as the DMA's manual has it


class _Result(NamedTuple):
    number: int
    density: float
    celsius: float
    condition: str


class ClassicDma(Device):
    quantity = "density"
    units = ("g/cm³",)
    own_faults = ("invalid-result", "wrong-temperature")
    duration = 30.0
    memory = 100
    head = "data head: date,time,sample number,ready,actual cell temperature,density,SG,condition"
    unit_line = "data unit:,,,,\xb0C,g/cm3,,"  # the real byte for ° is unknown
    invalid = "pre-determined"
    modes: ClassVar = {"semicolons": {}, "cr": {}, "lf": {}}

    def power_up(self) -> None:
        earlier = [_Result(1, 0.00120, 20.001, "valid"), _Result(2, 0.99820, 20.001, "valid")]
        self._unfetched = deque(earlier, maxlen=self.memory)
        self._count = len(earlier)
        self._done_at: float | None = None
        self._state = "not started"

    def framed(self, text: str | None) -> bytes:
        reply = super().framed(text)
        menu = {"semicolons": (b",", b";"), "cr": (b"\r\n", b"\r"), "lf": (b"\r\n", b"\n")}
        return reply.replace(*menu[self.mode]) if self.mode in menu else reply

    def answer(self, command: str) -> str | None:
        if self._done_at is not None and self.clock() >= self._done_at:
            self._finish()
        match command.replace(" ", ""):
            case "getid":
                return self.identity()
            case "getdatahead":
                return self.head
            case "getdataunit":
                return self.unit_line
            case "getdata":
                return self.line(self._unfetched.popleft()) if self._unfetched else "no new data available"
            case "finished":
                return f"measurement {self._state}"
            case "start" if self._done_at is not None:
                return "measurement already started"
            case "start":
                self._done_at, self._state = self.clock() + self.duration, "not finished"
                return "measurement started"
        return None

    def _finish(self) -> None:
        self._done_at, self._state = None, "finished"
        self._count += 1
        celsius = CELSIUS.from_si(self.true("temperature")) + (5 if self.fault == "wrong-temperature" else 0)
        condition = self.invalid if self.fault == "invalid-result" else "valid"
        self._unfetched.append(_Result(self._count, self.shown(), celsius, condition))

    def identity(self) -> str:
        return f"serial number:{self.serial_number}\r\nDMA4500 v.5.012.c"

    def line(self, result: _Result) -> str:
        number, density, celsius, condition = result
        when, gravity = "Mo 21.Feb.2005,13:39:12", density / _WATER
        return f"data:{when},{number:04},1,{celsius:.3f},{density:.5f},{gravity:.5f},{condition}"


class DmaM(ClassicDma):
    ending = "\r"
    memory = 1
    head = "Density;Specific Gravity;Density Temperature;Density Condition"
    unit_line = "g/cm\xfc;-;\xf8C;-"
    invalid = "canceled"
    modes: ClassVar = {"prefixes": {}}  # as an open-source driver expects, and the manual does not show

    def answer(self, command: str) -> str | None:
        reply = super().answer(command)
        if self.mode != "prefixes":
            return reply.capitalize() if reply and command == "finished" else reply
        prefix = {"getdata": "data", "getdatahead": "data head", "getdataunit": "data unit"}.get(command)
        return f"{prefix}: {reply}" if prefix and reply and ";" in reply else reply

    def identity(self) -> str:
        return f"serial number: 80{self.serial_number}\rDMA 4500M V1.70.6534.40\rprotocol version: 2.00"

    def line(self, result: _Result) -> str:
        if result.condition != "valid":
            return f"---;---;---;{result.condition}"
        return f"{result.density:.6f};{result.density / _WATER:.6f};{result.celsius:.3f};valid"
