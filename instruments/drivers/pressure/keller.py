"""Keller Series 30 on the Keller bus: binary frames with a CRC."""

import math
import struct

from instruments.drivers.base import Driver
from instruments.errors import Garbled, NoValue
from instruments.links.link import shown
from instruments.options import Option
from instruments.units import CELSIUS

INITIALISE, SERIAL_NUMBER, READ_CHANNEL = 48, 69, 73
EXCEPTION, NOT_INITIALISED, ANY_ADDRESS = 0x80, 32, 250
CHANNELS = {"P1": 1, "P2": 2, "T": 3, "TOB1": 4, "TOB2": 5}
_LENGTHS = {INITIALISE: 10, SERIAL_NUMBER: 8, READ_CHANNEL: 9}
_LENGTHS |= {function | EXCEPTION: 5 for function in _LENGTHS}
_EXCEPTIONS = {1: "unknown function", 2: "bad parameter", 3: "bad data", NOT_INITIALISED: "not initialised"}
_POWER_UP = 0x80


def with_crc(body: bytes) -> bytes:
    """Modbus's CRC-16, but high byte first."""
    crc = 0xFFFF
    for byte in body:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ (0xA001 if crc & 1 else 0)
    return body + crc.to_bytes(2, "big")


class Keller30(Driver):
    title = "Keller Series 30"
    evidence = "manual, the maker's library"
    quantity = "pressure"
    options = (
        Option(
            "address", int, ANY_ADDRESS, "The bus address; 250 reaches a lone transmitter.", limits=(1, 250)
        ),
        Option(
            "inputs",
            list,
            ["P1"],
            "The channels to read; those with a T are temperatures.",
            choices=(*CHANNELS,),
        ),
        Option("unit", str, "bar", "The protocol knows only bar.", choices=("bar",)),
    )
    signs_replies = True
    hint = "Check that the transmitter has power, and that the RS-485 wires A and B are not swapped."

    def configure(self) -> None:
        self.station = None if self.settings["address"] == ANY_ADDRESS else str(self.settings["address"])

    @property
    def outputs(self) -> list[tuple[str, str]]:
        return [("pressure" if name[0] == "P" else "temperature", name) for name in self.settings["inputs"]]

    def identify(self) -> str | None:
        try:
            return f"Keller {int.from_bytes(self._call(SERIAL_NUMBER), 'big')}"
        except NoValue as refusal:
            if self.identity:
                raise Garbled(f"no serial number: {refusal}") from None
            return None

    def value(self, name: str) -> float:
        channel = CHANNELS[name]
        number, status = struct.unpack(">fB", self._call(READ_CHANNEL, channel))
        is_pressure = name[0] == "P"
        # A pressure is compensated with its sensor's temperature, three channels on, and fails with it.
        if status & (_POWER_UP | 1 << channel | (1 << channel + 3 if is_pressure else 0)):
            raise NoValue(f"overload or sensor fault: the transmitter flags {name} (STAT {status:08b}).")
        if not math.isfinite(number):
            raise NoValue(f"overload or absent channel: the transmitter sent {number} for {name}.")
        return self.in_configured_unit(number) if is_pressure else CELSIUS.to_si(number)

    def _call(self, function: int, *parameters: int) -> bytes:
        frame = self._exchange(function, *parameters)
        if frame[1] & EXCEPTION and frame[2] == NOT_INITIALISED:  # as after every power cut
            self._exchange(INITIALISE)
            frame = self._exchange(function, *parameters)
        if frame[1] & EXCEPTION:
            raise NoValue(
                f"the transmitter refused function {function}: {_EXCEPTIONS.get(frame[2], frame[2])}."
            )
        return frame[2:-2]

    def _exchange(self, function: int, *parameters: int) -> bytes:
        request, name = (
            with_crc(bytes([self.settings["address"], function, *parameters])),
            f"function {function}",
        )
        deadline = self.link.send_bytes(request)
        while True:
            self.link.skip_to_frame(deadline, request, name)
            frame = self._frame(deadline, name)
            if self.settings["address"] not in (frame[0], ANY_ADDRESS):  # a neighbour's late reply
                continue
            if frame[1] & ~EXCEPTION == function:
                return frame
            if function != SERIAL_NUMBER:  # its own late replies come before that one
                raise Garbled(f"garbled reply to {name}: {shown(frame)} answers another request")

    def _frame(self, deadline: float, name: str) -> bytes:
        head = self.link.bytes_by(deadline, 2, name)
        frame = self.link.bytes_by(deadline, _LENGTHS.get(head[1], 2), name)
        if head[1] not in _LENGTHS or with_crc(frame[:-2]) != frame:
            raise Garbled(f"garbled reply to {name}: {shown(frame)} fails its CRC")
        self.link.drop(len(frame))
        return frame
