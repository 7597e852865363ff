"""Reading and writing registers, on any kind of port.

pymodbus only makes and checks the frames. Its client is not used: it sends an unanswered write four times.
"""

import struct
from typing import Literal

from pymodbus.client.mixin import ModbusClientMixin
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU, ModbusPDU
from pymodbus.pdu.register_message import (
    ReadHoldingRegistersRequest,
    ReadInputRegistersRequest,
    WriteMultipleRegistersRequest,
    WriteSingleRegisterRequest,
)

from instruments.errors import Garbled, NotSent, Refused
from instruments.links.link import Link, shown

TYPES = {
    name: ModbusClientMixin.DATATYPE[name.upper()]
    for name in ("int16", "uint16", "int32", "uint32", "float32", "float64")
}
_REQUESTS = {3: ReadHoldingRegistersRequest, 4: ReadInputRegistersRequest}
_WRITES = (6, 16)
_EXCEPTION = 0x80
_REFUSALS = {
    1: "it does not know that function",
    2: "there is no such register. Manuals often count from 1 or 40001, and register counts from 0",
    3: "it does not accept the request",
    4: "it has a fault",
    6: "it is busy",
    10: "the gateway has no path to it",
    11: "it does not answer the gateway",
}


class NoSuchRegister(Refused):
    pass


class Registers:
    def __init__(self, link: Link, address: int, framing: str) -> None:
        self._link, self._address, self._is_tcp = link, address, framing == "tcp"
        self._framer = (FramerSocket if self._is_tcp else FramerRTU)(DecodePDU(is_server=False))
        self._echoes = 0  # as seen in the last read

    def number(
        self, register: int, kind: str = "uint16", *, function: int = 3, word_order: str = "high-first"
    ) -> float:
        return self.both_ways(register, kind, function, word_order)[0]

    def both_ways(self, register: int, kind: str, function: int, word_order: str) -> tuple[float, float]:
        """The number, and what it would be in the other word order."""
        words, order = self.words(register, TYPES[kind].value[1], function), _order(word_order)
        number, other = (
            ModbusClientMixin.convert_from_registers(each, TYPES[kind], order)
            for each in (words[:], words[::-1])
        )
        assert isinstance(number, int | float) and isinstance(other, int | float)
        return number, other

    def words(self, register: int, count: int, function: int = 3) -> list[int]:
        reply = self._exchange(_REQUESTS[function](address=register, count=count))
        if len(reply.registers) != count:
            raise Garbled(f"garbled reply to register {register}: it answers another request")
        return list(reply.registers)

    def write(
        self, register: int, number: float, kind: str = "uint16", word_order: str = "high-first"
    ) -> None:
        """Only after a read, which shows whether the adapter echoes."""
        try:
            words = ModbusClientMixin.convert_to_registers(number, TYPES[kind], _order(word_order))
        except (struct.error, OverflowError):
            raise NotSent(
                f"{number:g} does not fit a register of type {kind}. Nothing was written."
            ) from None
        request = WriteSingleRegisterRequest if len(words) == 1 else WriteMultipleRegistersRequest
        self._exchange(request(address=register, registers=words))

    def _exchange(self, asked: ModbusPDU) -> ModbusPDU:
        name, function = f"register {asked.address}", asked.function_code
        transaction = next(self._link.connection.request_numbers) % 65000 + 1 if self._is_tcp else 0
        asked.dev_id, asked.transaction_id = self._address, transaction
        request = self._framer.buildFrame(asked)
        deadline = self._link.send_bytes(request)
        while True:  # passes over late replies that say what they are
            frame = self._next_frame(deadline, request, name)
            _, sender, answered, body = self._framer.decode(frame)
            if not body:
                raise Garbled(f"garbled reply to {name}: {shown(frame)} fails its check")
            if (sender, answered) == (self._address, transaction):
                break
        try:
            reply = self._framer.decoder.decode(body)
        except ModbusException:
            raise Garbled(f"garbled reply to {name}: {shown(frame)}") from None
        if reply.function_code == function | _EXCEPTION:
            code = reply.exception_code
            refusal = (
                f"the instrument refused {name} (exception {code}): {_REFUSALS.get(code, 'see its manual')}."
            )
            raise NoSuchRegister(refusal) if code == 2 else Refused(refusal)
        if reply.function_code != function:
            raise Garbled(f"garbled reply to {name}: {shown(frame)} answers another request")
        return reply

    def _next_frame(self, deadline: float, request: bytes, name: str) -> bytes:
        if self._is_tcp:
            head = self._link.bytes_by(deadline, 6, name)
            sound, length = head[2:5] == bytes(3), 6 + head[5]
        else:
            if request[1] in _WRITES:  # the reply to a write repeats it, and would pass for an echo
                self._link.skip_to_frame(deadline, request, name, self._echoes)
            else:
                self._echoes = self._link.skip_to_frame(deadline, request, name)
            head = self._link.bytes_by(deadline, 3, name)
            sound = head[1] & ~_EXCEPTION in (*_REQUESTS, *_WRITES)
            length = 5 if head[1] & _EXCEPTION else 8 if head[1] in _WRITES else 5 + head[2]
        if not sound:
            raise Garbled(f"garbled reply to {name}: {shown(head)} does not begin a Modbus reply")
        frame = self._link.bytes_by(deadline, length, name)
        self._link.drop(length)
        return frame


def _order(word_order: str) -> Literal["big", "little"]:
    return "big" if word_order == "high-first" else "little"
