"""A Modbus instrument: a controller of one of the profiles, or one register."""

import struct
from typing import Any, ClassVar

from instruments.drivers.pressure.keller import with_crc
from instruments.emulators.device import RS_485, Device

_FORMATS = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_FAULTS = {
    "eurotherm": ("sensor-fault",),
    "watlow": ("sensor-fault", "unit-change"),
    "autonics": ("unit-change",),
}
_UNKNOWN_FUNCTION, _NO_SUCH_REGISTER = 1, 2


def _with_low_first_crc(body: bytes) -> bytes:
    return body + with_crc(body)[:-3:-1]


class Modbus(Device):
    units = ("°C", "°F")
    has_identity = False
    modes: ClassVar = {
        "tcp": {"framing": "tcp"},
        "watlow": {"profile": "watlow"},
        "omega": {"profile": "omega", "unit": "°F"},
        "autonics": {"profile": "autonics"},
        "register": {"register": 7, "type": "int32", "scale": 0.01, "quantity": "pressure", "unit": "kPa"},
        **RS_485,
    }

    @classmethod
    def defaults_for(cls, options: dict[str, Any]) -> dict[str, Any]:
        if "register" in options or options.get("profile", "eurotherm") != "eurotherm":
            return options
        return {"profile": "eurotherm", "decimals": 2, "unit": "°C", **options}

    def power_up(self) -> None:
        self.quantity = self.settings["quantity"] or "temperature"
        self.own_faults = _FAULTS.get(self.settings["profile"], ())
        self._is_tcp = self.settings["framing"] == "tcp"

    def take_request(self, received: bytearray) -> bytes | None:
        length = 12 if self._is_tcp else 8
        if len(received) < length:
            return None
        request = bytes(received[:length])
        del received[:length]
        return request

    def reply_to(self, request: bytes) -> bytes:
        address, function, first, count = struct.unpack(">BBHH", request[6:] if self._is_tcp else request[:6])
        if address != self.settings["address"] or not (
            self._is_tcp or _with_low_first_crc(request[:6]) == request
        ):
            return self.through_adapter(request, b"")
        if self.fault == "other-instrument":  # with no identity to go by, only another protocol shows
            return b"ES\r\n\r\n\r\n"
        body = bytes([address]) + self._data(function, range(first, first + count))
        if self._is_tcp:
            return request[:4] + len(body).to_bytes(2, "big") + body
        return self.through_adapter(request, _with_low_first_crc(body))

    def _data(self, function: int, wanted: range) -> bytes:
        if function != (4 if self.settings["profile"] == "autonics" else self.settings["function"] or 3):
            return bytes([function | 0x80, _UNKNOWN_FUNCTION])
        registers = self._registers()
        if not all(number in registers for number in wanted):
            return bytes([function | 0x80, _NO_SUCH_REGISTER])
        return struct.pack(f">BB{len(wanted)}H", function, 2 * len(wanted), *(registers[n] for n in wanted))

    def _registers(self) -> dict[int, int]:
        settings, number, broken = self.settings, self.shown(), self.fault == "sensor-fault"
        match settings["profile"]:
            case "eurotherm":
                return self._stored(1, "int16", number * 10 ** settings["decimals"]) | {75: broken << 5}
            case "watlow":
                state = {362: 65 if broken else 61, 2490: 30 if self.unit.name == "°F" else 15}
                return self._stored(360, "float32", number, "low-first") | state
            case "omega":
                return self._stored(0x0210, "float32", number)
            case "autonics":
                return self._stored(0x03E8, "int16", number * 10) | {
                    0x03E9: 1,
                    0x03EA: self.unit.name == "°F",
                }
        return self._stored(settings["register"], settings["type"], number / (settings["scale"] or 1))

    def _stored(self, register: int, kind: str, number: float, order: str = "high-first") -> dict[int, int]:
        data = struct.pack(">" + _FORMATS[kind], number if kind.startswith("float") else round(number))
        words = struct.unpack(f">{len(data) // 2}H", data)
        low_first = (self.settings["word_order"] or order) == "low-first"
        return dict(enumerate(reversed(words) if low_first else words, register))
