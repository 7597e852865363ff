"""A Modbus instrument: a controller of one of the profiles, or one register."""

import struct
from typing import Any, ClassVar

from instruments.drivers.pressure.keller import with_crc
from instruments.emulators.device import RS_485, take_bytes
from instruments.emulators.regulator import Regulator

_FORMATS = {"int16": "h", "uint16": "H", "int32": "i", "uint32": "I", "float32": "f", "float64": "d"}
_FAULTS = {
    "eurotherm": ("sensor-fault",),
    "watlow": ("sensor-fault", "unit-change"),
    "autonics": ("unit-change",),
}
_SWITCHES = {"watlow": (1880, 10, 62), "omega": (0x0240, 6, 8)}  # register, on, off
_UNKNOWN_FUNCTION, _NO_SUCH_REGISTER = 1, 2


def _with_low_first_crc(body: bytes) -> bytes:
    return body + with_crc(body)[:-3:-1]


class Modbus(Regulator):
    units = ("°C", "°F")
    has_identity = False
    modes: ClassVar = {
        "tcp": {"framing": "tcp"},
        "watlow": {"profile": "watlow"},
        "omega": {"profile": "omega", "unit": "°F"},
        "autonics": {"profile": "autonics"},
        "register": {"register": 7, "type": "int32", "scale": 0.01, "quantity": "pressure", "unit": "kPa"},
        "set-register": {
            "register": 7,
            "set_register": 9,
            "type": "int32",
            "scale": 0.01,
            "quantity": "pressure",
            "unit": "kPa",
        },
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
        self.has_switch = self.settings["profile"] in _SWITCHES
        alarm = ("alarm",) if "sensor-fault" in self.own_faults else ()  # a broken sensor is all it reports
        self.control_faults = ("clipping", "restart", *alarm)

    def take_request(self, received: bytearray) -> bytes | None:
        if len(received) < 8:
            return None
        length = 6 + received[5] if self._is_tcp else 9 + received[6] if received[1] == 16 else 8
        return take_bytes(received, length)

    def reply_to(self, request: bytes) -> bytes:
        asked = request[6:] if self._is_tcp else request[:-2]
        address, function, first, count = struct.unpack(">BBHH", asked[:6])
        if address != self.settings["address"] or not (self._is_tcp or _with_low_first_crc(asked) == request):
            return self.through_adapter(request, b"")
        if self.fault == "other-instrument":  # with no identity to go by, only another protocol shows
            return b"ES\r\n\r\n\r\n"
        if function not in (6, 16):
            body = bytes([address]) + self._data(function, range(first, first + count))
        elif self._takes(first, asked[4:] if function == 6 else asked[7:]):
            body = asked[:6]
        else:
            body = bytes([address, function | 0x80, _NO_SUCH_REGISTER])
        if self._is_tcp:
            return request[:4] + len(body).to_bytes(2, "big") + body
        return self.through_adapter(request, _with_low_first_crc(body))

    def _data(self, function: int, wanted: range) -> bytes:
        reads_by = 4 if self.settings["profile"] == "autonics" else self.settings["function"] or 3
        registers = (self._registers() if function == reads_by else {}) | (
            self._held() if function == 3 else {}
        )
        if not registers:
            return bytes([function | 0x80, _UNKNOWN_FUNCTION])
        if not all(number in registers for number in wanted):
            return bytes([function | 0x80, _NO_SUCH_REGISTER])
        return struct.pack(f">BB{len(wanted)}H", function, 2 * len(wanted), *(registers[n] for n in wanted))

    def _set_point_layout(self) -> tuple[int | None, int | None, str, float]:
        """The registers to read and to write, the type, and the scale."""
        settings, register = self.settings, self.settings["set_register"]
        return {
            "eurotherm": (2, 2, "int16", 10.0 ** -(settings["decimals"] or 0)),
            "watlow": (2160, 2160, "float32", 1.0),
            "omega": (0x0220, 0x02E2, "float32", 1.0),
        }.get(settings["profile"], (register, register, settings["type"], settings["scale"] or 1))

    def _held(self) -> dict[int, int]:
        register, _, kind, scale = self._set_point_layout()
        held = {} if register is None else self._stored(register, kind, self.shown_set_point() / scale)
        if self.has_switch:
            switch, on, off = _SWITCHES[self.settings["profile"]]
            held[switch] = on if self.running else off
        return held

    def _takes(self, first: int, data: bytes) -> bool:
        read, write, kind, scale = self._set_point_layout()
        switch, on, _ = _SWITCHES.get(self.settings["profile"], (None, 0, 0))
        if first == write:
            words = [data[at : at + 2] for at in range(0, len(data), 2)]
            ordered = b"".join(reversed(words) if self._is_low_first else words)
            self.take_set_point(struct.unpack(">" + _FORMATS[kind], ordered)[0] * scale)
        elif first == switch:
            self.take_switch(int.from_bytes(data) == on)
        return first in (read, write, switch)

    @property
    def _is_low_first(self) -> bool:
        usual = "low-first" if self.settings["profile"] == "watlow" else "high-first"
        return (self.settings["word_order"] or usual) == "low-first"

    def _registers(self) -> dict[int, int]:
        settings, number, broken = self.settings, self.shown(), self.fault in ("sensor-fault", "alarm")
        match settings["profile"]:
            case "eurotherm":
                return self._stored(1, "int16", number * 10 ** settings["decimals"]) | {75: broken << 5}
            case "watlow":
                state = {362: 65 if broken else 61, 2490: 30 if self.unit.name == "°F" else 15}
                return self._stored(360, "float32", number) | state
            case "omega":
                return self._stored(0x0210, "float32", number)
            case "autonics":
                return self._stored(0x03E8, "int16", number * 10) | {
                    0x03E9: 1,
                    0x03EA: self.unit.name == "°F",
                }
        return self._stored(settings["register"], settings["type"], number / (settings["scale"] or 1))

    def _stored(self, register: int, kind: str, number: float) -> dict[int, int]:
        data = struct.pack(">" + _FORMATS[kind], number if kind.startswith("float") else round(number))
        words = struct.unpack(f">{len(data) // 2}H", data)
        return dict(enumerate(reversed(words) if self._is_low_first else words, register))
