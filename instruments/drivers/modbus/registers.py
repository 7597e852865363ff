"""Reading registers. pymodbus makes and checks the frames; the link carries them, on any kind of port."""

from typing import Literal

from pymodbus.client.mixin import ModbusClientMixin
from pymodbus.exceptions import ModbusException
from pymodbus.framer import FramerRTU, FramerSocket
from pymodbus.pdu import DecodePDU
from pymodbus.pdu.register_message import ReadHoldingRegistersRequest, ReadInputRegistersRequest

from instruments.errors import Garbled, NoValue
from instruments.links.link import Link, shown

TYPES = {
    name: ModbusClientMixin.DATATYPE[name.upper()]
    for name in ("int16", "uint16", "int32", "uint32", "float32", "float64")
}
_REQUESTS = {3: ReadHoldingRegistersRequest, 4: ReadInputRegistersRequest}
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


class NoSuchRegister(NoValue):
    pass


class Registers:
    def __init__(self, link: Link, address: int, framing: str) -> None:
        self._link, self._address, self._is_tcp = link, address, framing == "tcp"
        self._framer = (FramerSocket if self._is_tcp else FramerRTU)(DecodePDU(is_server=False))

    def number(
        self, register: int, kind: str = "uint16", *, function: int = 3, word_order: str = "high-first"
    ) -> float:
        words = self.words(register, TYPES[kind].value[1], function)
        order: Literal["big", "little"] = "big" if word_order == "high-first" else "little"
        number = ModbusClientMixin.convert_from_registers(words, TYPES[kind], order)
        assert isinstance(number, int | float)
        return number

    def words(self, register: int, count: int, function: int = 3) -> list[int]:
        name = f"register {register}"
        transaction = next(self._link.connection.request_numbers) % 65000 + 1 if self._is_tcp else 0
        request = self._framer.buildFrame(
            _REQUESTS[function](
                address=register, count=count, dev_id=self._address, transaction_id=transaction
            )
        )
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
            raise NoSuchRegister(refusal) if code == 2 else NoValue(refusal)
        if reply.function_code != function or len(reply.registers) != count:
            raise Garbled(f"garbled reply to {name}: {shown(frame)} answers another request")
        return list(reply.registers)

    def _next_frame(self, deadline: float, request: bytes, name: str) -> bytes:
        if self._is_tcp:
            head = self._link.bytes_by(deadline, 6, name)
            sound, length = head[2:5] == bytes(3), 6 + head[5]
        else:
            self._link.skip_to_frame(deadline, request, name)
            head = self._link.bytes_by(deadline, 3, name)
            sound, length = head[1] & ~_EXCEPTION in _REQUESTS, 5 if head[1] & _EXCEPTION else 5 + head[2]
        if not sound:
            raise Garbled(f"garbled reply to {name}: {shown(head)} does not begin a Modbus reply")
        frame = self._link.bytes_by(deadline, length, name)
        self._link.drop(length)
        return frame
