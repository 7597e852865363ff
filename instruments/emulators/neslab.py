"""A Thermo Neslab bath."""

from typing import ClassVar

from instruments.drivers.baths.neslab import framed
from instruments.emulators.device import take_bytes
from instruments.emulators.regulator import Regulator

_BAD_COMMAND, _BAD_CHECKSUM = 1, 3


class Neslab(Regulator):
    units = ("°C",)
    has_identity = False
    modes: ClassVar = {
        "hundredths": {},
        "no-unit": {"unit": "°C"},
        "rs-485": {"address": 7},
        "echo": {"address": 7},
    }

    def take_request(self, received: bytearray) -> bytes | None:
        return take_bytes(received, 6 + received[4]) if len(received) > 4 else None

    def reply_to(self, request: bytes) -> bytes:
        address, command, data = self.settings["address"], request[3], request[5:-1]
        lead = b"\xca\x00\x01" if address is None else bytes([0xCC, 0, address])
        if request[:3] != lead:
            reply = b""
        elif self.fault == "other-instrument":  # with no identity to go by, only another protocol shows
            reply = b"ES\r\n\r\n"
        elif request != framed(lead, command, data):
            reply = framed(lead, 0x0F, bytes([_BAD_CHECKSUM, command]))
        elif (body := self._body(command, data)) is None:
            reply = framed(lead, 0x0F, bytes([_BAD_COMMAND, command]))
        else:
            reply = framed(lead, command, body)
        return self.through_adapter(request, reply)

    def _body(self, command: int, data: bytes) -> bytes | None:
        decimals = 2 if self.mode == "hundredths" else 1
        if command == 0xF0:
            self.take_set_point(int.from_bytes(data, signed=True) / 10**decimals)
        if command in (0x20, 0x21, 0x70, 0xF0):
            number = self.shown() if command < 0x70 else self.shown_set_point()
            qualifier = decimals << 4 | (self.mode != "no-unit")
            return bytes([qualifier]) + round(number * 10**decimals).to_bytes(2, signed=True)
        if command == 0x81:
            if data[0] != 2:
                self.take_switch(data[0] == 1)
            return bytes([self.running]) + bytes(7)  # the real reply's content is unknown, and is not read
        if command == 0x09:
            return bytes([0, 0, 0x08 * self.alarmed, 0x20 * self.alarmed | 0x08 * self.running, 0])
        return None
