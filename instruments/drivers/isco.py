"""Teledyne ISCO syringe pumps, over DASNET. REMOTE and LOCAL both stop the motors, so neither is sent."""

import re
from contextlib import suppress

from instruments.drivers.base import NUMBER, Driver, measured
from instruments.errors import Garbled, NoReply, NoValue
from instruments.links.link import ANYTHING, shown
from instruments.options import Option
from instruments.units import configured_unit

_TRIES = 3  # as the manual's own poller
_MILLILITRE = configured_unit("mL", "volume")
# Received or busy; then a space, or the destination, the length and the message; then the checksum.
_FRAME = re.compile(r"([RBE])(?: |[0-9]([0-9A-F]{2})([ -~]*))([0-9A-F]{2})")
_IDENTITY = re.compile(rf"(?=.*(?i:MODEL|PUMP|SERIES)){_FRAME.pattern}")
_PRESSURE_UNIT = re.compile(r"(?i)\b(ATM|BAR|KPA|PSI)\b")


def with_checksum(text: str) -> str:
    return f"{text}{-sum(text.encode('ascii')) % 256:02X}"


class Isco(Driver):
    title = "Teledyne ISCO D series, SyriXus (reading only)"
    evidence = "manual, open-source drivers"
    options = (
        Option("unit", str, None, "The pump's pressure unit. Required if the pump does not report it."),
        Option("address", int, 6, "The controller's unit number.", limits=(1, 9)),
        Option("inputs", list, ["A"], "The pumps to read.", choices=(*"ABCD",)),
    )
    ending = "\r"
    hint = "Check the unit number (address) and the baud rate in the controller's serial menu."

    def configure(self) -> None:
        self.quantity = "pressure"  # the one that `unit` is about
        self.station = str(self.settings["address"])
        self._unit_reported: bool | None = None

    @property
    def outputs(self) -> list[tuple[str, str]]:
        return [(quantity, pump) for pump in self.settings["inputs"] for quantity in ("pressure", "volume")]

    def prepare(self) -> None:
        self.link.send("")  # a lone CR starts the network
        self._unit_reported = self._unit_reported or None

    def identify(self) -> str:
        return self._message(self.link.ask(self._request("IDENTIFY"), _IDENTITY, ANYTHING), "IDENTIFY")

    def _output(self, quantity: str, name: str) -> float:
        return self._pressure(name) if quantity == "pressure" else self._volume(name)

    def _volume(self, pump: str) -> float:
        """What is left in the cylinder. It rises and falls with the volume of the cell's sample."""
        number, unit = self._number(f"VOL{pump}")
        if unit.upper() not in ("", "ML"):
            raise NoValue(f"the pump gives its volume in '{unit}', not in mL.")
        return float(_MILLILITRE.to_si(number))

    def _pressure(self, pump: str) -> float:
        before = self._unit_name()
        number, unit = self._number(f"PRESS{pump}")
        named = [self.reported_unit(name) for name in (before, unit, self._unit_name()) if name]
        return float(named[0].to_si(number)) if named else self.in_configured_unit(number)

    def _unit_name(self) -> str:
        """One unit serves all pumps. The layout of this reply is unknown, and some may not give it."""
        if self._unit_reported is False:
            return ""
        try:
            found = _PRESSURE_UNIT.search(message := self._units_message())
        except NoReply:
            if self._unit_reported:
                raise
            found = None
        if self._unit_reported and not found:
            raise Garbled(f"garbled reply to UNITSA: {shown(message)}")
        self._unit_reported = bool(found)
        return found[1] if found else ""

    def _units_message(self) -> str:
        if self._unit_reported is None:
            with suppress(NoReply):  # one lost reply must not switch the check off
                return self._ask("UNITSA")
        return self._ask("UNITSA")

    def _number(self, command: str) -> tuple[float, str]:
        message = self._ask(command)
        if found := re.fullmatch(rf"{command} *= *({NUMBER}) *([A-Za-z]*)", message):
            return measured(found[1]), found[2]
        if not message or message.startswith("PROBLEM"):
            raise NoValue(f"the pump answered {command} with {message or 'no value'}.")
        raise Garbled(f"garbled reply to {command}: {shown(message)}")

    def _ask(self, command: str) -> str:
        for _ in range(_TRIES):
            frame = self.link.ask(self._request(command), _FRAME)
            message = self._message(frame, command)
            if frame[1] == "R":
                return message
        raise NoValue("the pump is busy." if frame[1] == "B" else f"the pump refused {command}.")

    def _request(self, command: str) -> str:
        return with_checksum(f"{self.station}R0{len(command):02X}{command}")

    @staticmethod
    def _message(frame: re.Match[str], command: str) -> str:
        length, message = int(frame[2] or "0", 16), frame[3] or ""
        if with_checksum(frame[0][:-2]) != frame[0] or length != len(message) % 256:
            raise Garbled(f"garbled reply to {command}: {shown(frame[0])} fails its checksum or length")
        return message.strip()
