"""Vacuubrand CVC 3000. Only a write puts it in remote mode, which locks its panel until the port closes."""

import re
from typing import ClassVar

from instruments.drivers.base import EXPECTED_UNIT
from instruments.drivers.settable import Dial, Settable, Status
from instruments.errors import Garbled, NoReply, NoValue

# Four digits in CVC 2000 mode, six characters in CVC 3000 mode. Leading zeros are kept.
_PRESSURE = re.compile(r" *([0-9]{4}|(?=[0-9.]{6} )[0-9]+\.[0-9]+) +([A-Za-z]+) *")
_FLAGS = re.compile(r" *([01]{9}|[01]{4}) *")
# Where overpressure and the sensor stand among the nine flags, and among the four of CVC 2000 mode.
_PLACES = {9: (4, 5), 4: (1, 2)}
_CAUSES = ("overload: the controller reports overpressure.", "the controller reports a sensor fault.")
_SET_POINT = re.compile(r" *([0-9]+(?:\.[0-9]+)?) +([A-Za-z]+) *")
_STATE = re.compile(r" *([0-9]{6}|[0-9]{4}) *")
_ECHO = re.compile(r" *[0-9]+ *")  # of a write's argument, if someone has left the echo on
_VACUUM_CONTROL = "2"
# The last flag, left out here, is about the last command.
_FAULTS = {
    9: (
        "pump",
        "in-line valve",
        "coolant valve",
        "vent valve",
        "overpressure",
        "sensor",
        "external",
        "catch pot",
    ),
    4: ("pump", "overpressure", "sensor"),
}


class VacuubrandCvc3000(Settable):
    title = "Vacuubrand CVC 3000"
    evidence = "manual, open-source drivers"
    quantity = "pressure"
    options = (EXPECTED_UNIT,)
    link_defaults: ClassVar = {"baudrate": 19200, "pause": 0.1}
    identity_query = ("IN_VER", re.compile(r" *(CVC[ -~]+)"))
    hint = 'Some controllers are set to handshake = "rtscts".'
    can_stop = True
    _locked = _gave_state = False

    def value(self, name: str) -> float:
        number, unit = self.link.ask("IN_PV_1", _PRESSURE).groups()
        if flags := self.ask_if_supported("IN_ERR", _FLAGS):
            for place, cause in zip(_PLACES[len(flags[1])], _CAUSES, strict=True):
                if flags[1][place] == "1":
                    raise NoValue(cause)
        return self.reported_unit(unit).to_si(float(number))

    def dial(self) -> Dial:
        number, unit = self.link.ask("IN_SP_1", _SET_POINT, ignore=_ECHO).groups()
        return Dial(float(number), 1, self.reported_unit(unit))

    def turn_to(self, dial: Dial) -> None:
        self._write(f"OUT_SP_1 {dial.steps}")

    def switch(self, on: bool) -> None:
        self._write("CVC 3", *((f"OUT_MODE {_VACUUM_CONTROL}", "START 1") if on else ("STOP 1",)))

    def _write(self, *commands: str) -> None:
        self._locked = True
        for command in ("REMOTE 1", *commands):  # each time, as it may have been restarted
            self.link.send(command)

    def _state(self) -> str:
        """The first IN_STAT is known to fail at times."""
        try:
            state = self.link.ask("IN_STAT", _STATE)[1]
        except (NoReply, Garbled):
            if self._gave_state:
                raise
            self.identify()  # which passes over a late reply
            state = self.link.ask("IN_STAT", _STATE)[1]
        self._gave_state = True
        return state

    def status(self) -> Status:
        state, flags = self._state(), self.link.ask("IN_ERR", _FLAGS)[1]
        faults = ", ".join(
            name for name, flag in zip(_FAULTS[len(flags)], flags, strict=False) if flag == "1"
        )
        running = None  # in CVC 2000 mode, or while it pumps without regard to the set point
        if len(state) == 6 and (state[5] == "0" or state[4] == _VACUUM_CONTROL):
            running = state[5] != "0"
        return Status(running, f"The controller reports a fault: {faults}." if faults else None)

    def leave(self) -> None:
        if self._locked:
            self.link.send("REMOTE 0")
            self._locked = False
