"""The part of an emulator that knows one protocol."""

import re
from collections.abc import Callable, Mapping
from typing import Any, ClassVar

from instruments.units import Unit, configured_unit

Source = Callable[[str], float]

LINK_FAULTS = ("silence", "half-line", "garbage", "late-reply", "unplug", "closed-socket", "other-instrument")
# Adapters that put a zero byte, or the request itself, before each reply.
RS_485: dict[str, dict[str, Any]] = {"zero-byte": {}, "echo": {}}


class Device:
    quantity = ""
    ending = "\r\n"
    defaults: ClassVar[Mapping[str, Any]] = {}  # the driver options that go with it
    modes: ClassVar[Mapping[str, dict[str, Any]]] = {}  # each with the driver options that it needs
    command_ends = b"\r\n"  # any one of these bytes
    delay = 0.0  # real seconds before the reply just made goes out
    echoes = False  # each command, before its reply
    units: tuple[str, ...] = ()  # the usual one, then what someone selects at the panel
    own_faults: tuple[str, ...] = ()
    control_faults: tuple[str, ...] = ()
    has_identity: ClassVar[bool] = True
    visa: ClassVar[bool] = False

    def __init__(
        self, source: Source, clock: Callable[[], float], settings: Mapping[str, Any], mode: str = ""
    ) -> None:
        self.clock, self.settings, self.mode, self._source = clock, settings, mode, source
        self.fault: str | None = None
        self.power_up()

    @classmethod
    def defaults_for(cls, options: dict[str, Any]) -> dict[str, Any]:
        return {**cls.defaults, **options}

    def power_up(self) -> None:
        """Resets what a power cut resets."""

    def fault_begins(self) -> None:
        """Does what `self.fault` does at once."""

    def answer(self, command: str) -> str | None:
        """None for no reply, which is also what a command gets when its real answer is unknown."""
        raise NotImplementedError

    def unasked(self) -> bytes:
        """What an instrument that only prints sends next."""
        return b""

    def take_request(self, received: bytearray) -> bytes | None:
        """Removes and returns the first whole request."""
        ends = re.escape(self.command_ends)
        if not (match := re.match(rb"[\r\n]*([^%s]+)[%s]" % (ends, ends), received)):
            return None
        request = bytes(match[1])
        del received[: match.end()]
        return request

    def reply_to(self, request: bytes) -> bytes:
        echo = request + b"\r\n" if self.echoes else b""
        reply = self.framed(self.answer(request.decode("latin-1").strip()))
        return echo + self.through_adapter(request + b"\r\n", reply)

    def through_adapter(self, request: bytes, reply: bytes) -> bytes:
        return {"zero-byte": reply and b"\x00", "echo": request}.get(self.mode, b"") + reply

    def framed(self, text: str | None) -> bytes:
        if text is not None and self.fault == "other-instrument" and not self.has_identity:
            text = "ES"  # with no identity to go by, only another protocol gives a stranger away
        return b"" if text is None else (text + self.ending).encode("latin-1")

    @property
    def overloaded(self) -> bool:
        return self.fault == "overload"

    @property
    def serial_number(self) -> int:
        return 654321 if self.fault == "other-instrument" else 123456

    @property
    def unit(self) -> Unit:
        usual = configured_unit(self.settings.get("unit") or self.units[0], self.quantity)
        if self.fault != "unit-change":
            return usual
        return next(unit for name in self.units if (unit := configured_unit(name, self.quantity)) != usual)

    def true(self, quantity: str) -> float:
        # Another instrument's sensor is somewhere else, so its values are wrong for this bench.
        return self._source(quantity) * (1.1 if self.fault == "other-instrument" else 1.0)

    def shown(self) -> float:
        return self.unit.from_si(self.true(self.quantity))


def take_bytes(received: bytearray, length: int) -> bytes | None:
    """Removes and returns a binary request, once all of it has come."""
    if len(received) < length:
        return None
    request = bytes(received[:length])
    del received[:length]
    return request


def fixed_width(number: float, width: int) -> str:
    """A sign, then as many decimals as fit."""
    fitting = (text for places in range(width - 3, 0, -1) if len(text := f"{number:+.{places}f}") == width)
    return next(fitting, f"{number:+0{width}.0f}")
