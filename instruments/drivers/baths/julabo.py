"""Julabo circulators. A write gets no reply, and a refusal shows only in the status."""

import re
from typing import ClassVar

from instruments.drivers.base import NUMBER, REQUIRED_UNIT
from instruments.drivers.settable import Dial, Settable, Status

_NUMBER = re.compile(rf" *({NUMBER}) *")
_STATUS = re.compile(r" *((-?[0-9]{2,4})(?: [ -~]*)?|[A-Za-z][ -~]*)")
_SWITCH = re.compile(r" *([01]) *")
_RUNNING = {"00": False, "01": True, "02": False, "03": True}
_MANUAL = ("00", "01")
_COMPLAINTS = ("-08", "-09", "-10", "-11", "-13")  # about the last command, and no fault of the bath


class Julabo(Settable):
    title = "Julabo circulators"
    evidence = "manuals, open-source drivers, two independent simulators"
    quantity = "temperature"
    options = (REQUIRED_UNIT,)
    link_defaults: ClassVar = {
        "baudrate": 4800,
        "bytesize": 7,
        "parity": "E",
        "handshake": "rtscts",
        "pause": 0.25,
    }
    ending = "\r"
    identity_query = ("VERSION", re.compile(r"(?i) *([ -~]*(?:JULABO|VERSION)[ -~]*)"))
    hint = "Compare the link settings with those in the bath's interface menu."
    can_stop = True

    def configure(self) -> None:
        self.check_display_unit()

    def value(self, name: str) -> float:
        return self.in_configured_unit(float(self.link.ask("IN_PV_00", _NUMBER)[1]))

    def dial(self) -> Dial:
        assert self.unit
        return Dial.from_text(self.link.ask("IN_SP_00", _NUMBER)[1], self.unit)

    def turn_to(self, dial: Dial) -> None:
        self.link.send(f"OUT_SP_00 {dial.text}")

    def switch(self, on: bool) -> None:
        self.link.send(f"OUT_MODE_05 {on:d}")

    def status(self) -> Status:
        text, code = self.link.ask("STATUS", _STATUS).groups()
        obstacle = ""
        if code in _COMPLAINTS:  # it may stand in front of an alarm
            obstacle = f"The bath says: {text.strip()}."
            text, code = self.link.ask("STATUS", _STATUS).groups()
        if code in _MANUAL:
            obstacle = "The bath is in manual mode. Select remote control at its panel."
        if code in _RUNNING:
            return Status(_RUNNING[code], None, obstacle, manual=code in _MANUAL)
        fault = f"The bath reports {text.strip()}." if code and code not in _COMPLAINTS else None
        return Status(self.link.ask("IN_MODE_05", _SWITCH)[1] == "1", fault, obstacle)
