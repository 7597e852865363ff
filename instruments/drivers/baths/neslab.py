"""Thermo Neslab RTE and EX baths, by their binary protocol."""

from typing import ClassVar

from instruments.drivers.settable import PROBES, Dial, Settable, Status
from instruments.errors import Garbled, NotSent, NoValue, Refused
from instruments.links.link import shown
from instruments.options import Option

_STATUS, _ERROR, _SET_POINT, _SWITCH, _WRITE = 0x09, 0x0F, 0x70, 0x81, 0xF0
_READINGS = {"": 0x20, "bath": 0x20, "external": 0x21}
# A value's first byte gives its step, and whether it says °C.
_QUALIFIERS = {0x10: (0.1, False), 0x11: (0.1, True), 0x20: (0.01, False), 0x21: (0.01, True)}
_UNCHANGED = b"\x02" * 7  # the other switches
_RUNNING, _FAULTED, _LOW_LEVEL = 0x08, 0x20, 0x08


def framed(lead: bytes, command: int, data: bytes = b"") -> bytes:
    """`lead` is the first byte and the two of the address."""
    frame = lead + bytes([command, len(data)]) + data
    return frame + bytes([~sum(frame[1:]) & 0xFF])


class Neslab(Settable):
    title = "Thermo Neslab RTE, EX"
    evidence = "manuals, open-source driver"
    quantity = "temperature"
    options = (
        PROBES,
        Option("address", int, None, "On RS-485: the bath's address.", limits=(1, 100)),
        Option("unit", str, None, "Needed only if the bath sends its values without one."),
    )
    link_defaults: ClassVar = {"baudrate": 19200}
    hint = "Switch serial control on at the bath's panel."
    can_stop = True

    def configure(self) -> None:
        self.check_display_unit()
        address = self.settings["address"]
        self._lead = b"\xca\x00\x01" if address is None else bytes([0xCC, 0, address])
        self.station = None if address is None else str(address)

    def _ask(self, command: int, data: bytes = b"", length: int | None = None) -> bytes:
        request, name = framed(self._lead, command, data), f"command {command:02X}"
        deadline = self.link.send_bytes(request)
        if self.station:
            self.link.skip_to_frame(deadline, request, name)
        head = self.link.bytes_by(deadline, 5, name)
        if head[:3] != self._lead:
            raise Garbled(f"garbled reply to {name}: {shown(head)}")
        frame = self.link.bytes_by(deadline, 6 + head[4], name)
        self.link.drop(len(frame))
        answered, body = head[3], frame[5:-1]
        if frame != framed(self._lead, answered, body):
            raise Garbled(f"garbled reply to {name}: {shown(frame)} fails its check")
        if answered == _ERROR and body[:1] == b"\x01":
            raise Refused(f"the bath does not accept {name}.")
        if answered != command or length not in (None, len(body)):
            raise Garbled(f"garbled reply to {name}: {shown(frame)}")
        return body

    def _number(self, command: int) -> Dial:
        body = self._ask(command, length=3)
        if body[0] not in _QUALIFIERS:
            raise NoValue(f"the bath's unit or precision (code {body[0]:02X}) is unknown. Select °C.")
        step, is_celsius = _QUALIFIERS[body[0]]
        if not (unit := self.reported_unit("°C") if is_celsius else self.unit):
            raise NoValue(self.unit_needed())
        return Dial(int.from_bytes(body[1:], signed=True) * step, step, unit)

    def value(self, name: str) -> float:
        found = self._number(_READINGS[name])
        return float(found.unit.to_si(found.number))

    def dial(self) -> Dial:
        return self._number(_SET_POINT)

    def turn_to(self, dial: Dial) -> None:
        """A write has no qualifier: the same bytes mean 30.0 or 3.00 °C, by the bath's precision."""
        if not -0x8000 <= dial.steps < 0x8000:
            raise NotSent(f"{dial.text} does not fit the bath's precision. Nothing was written.")
        self._ask(_WRITE, dial.steps.to_bytes(2, signed=True), length=3)

    def switch(self, on: bool) -> None:
        self._ask(_SWITCH, bytes([on]) + _UNCHANGED)

    def status(self) -> Status:
        flags = self._ask(_STATUS, length=5)
        cause = "a low level" if flags[2] & _LOW_LEVEL else "a fault" if flags[3] & _FAULTED else None
        return Status(bool(flags[3] & _RUNNING), cause and f"The bath reports {cause}. Look at its display.")
