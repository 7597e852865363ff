"""A Keller Series 30 transmitter."""

import struct
from typing import ClassVar

from instruments.drivers.pressure import keller
from instruments.emulators.device import RS_485, Device, take_bytes
from instruments.units import CELSIUS

_UNKNOWN_FUNCTION = 1


class Keller30(Device):
    quantity = "pressure"
    units = ("bar",)
    own_faults = ("overload",)
    modes: ClassVar = RS_485

    def power_up(self) -> None:
        self._initialised = False

    def take_request(self, received: bytearray) -> bytes | None:
        return take_bytes(received, 5 if received[1:2] == bytes([keller.READ_CHANNEL]) else 4)

    def reply_to(self, request: bytes) -> bytes:
        return self.through_adapter(request, self._frame(request))

    def _frame(self, request: bytes) -> bytes:
        address, function = request[:2]
        if keller.with_crc(request[:-2]) != request or address not in (
            self.settings["address"],
            keller.ANY_ADDRESS,
        ):
            return b""
        self._initialised |= function == keller.INITIALISE
        if self._initialised and (data := self._data(function, request[2])):
            return keller.with_crc(request[:2] + data)
        code = _UNKNOWN_FUNCTION if self._initialised else keller.NOT_INITIALISED
        return keller.with_crc(bytes([address, function | keller.EXCEPTION, code]))

    def _data(self, function: int, channel: int) -> bytes | None:
        match function:
            case keller.INITIALISE:
                return bytes([5, 20, 12, 28, 13, 1])
            case keller.SERIAL_NUMBER:
                return self.serial_number.to_bytes(4, "big")
            case keller.READ_CHANNEL:
                is_pressure = channel < keller.CHANNELS["T"]
                number = self.shown() if is_pressure else CELSIUS.from_si(self.true("temperature"))
                return struct.pack(">fB", number, self.overloaded << channel)
        return None
