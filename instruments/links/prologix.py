"""One GPIB instrument behind a Prologix adapter, which is itself a serial or network port.

PyVISA-py's own session waits only 50 ms for an instrument, which is less than a multimeter needs.
"""

import math
import re
import time

from instruments.links.transport import Transport

SERIAL_SETTINGS = {"baudrate": 115200, "bytesize": 8, "parity": "N", "stopbits": 1, "handshake": "none"}
# Nothing is saved in its EEPROM. It controls the bus, reads only when told, and ends each reply with LF.
_SET_UP = b"++savecfg 0\n++mode 1\n++auto 0\n++eoi 1\n++eot_enable 1\n++eot_char 10\n"
_ENDINGS = (b"\r\n", b"\r", b"\n", b"")  # in the order of ++eos
_LONGEST_READ = 3.0  # seconds


class Prologix:
    networked = True
    whole_messages = True

    def __init__(self, adapter: Transport, gpib_address: int, timeout: float) -> None:
        self._adapter, self._select = adapter, b"++addr %d\n" % gpib_address
        # The adapter gives up a little before the link does, so that it is free for the next instrument.
        self._patience = min(0.9 * timeout, _LONGEST_READ)
        self._timeout = timeout
        self._first = _SET_UP + self._select + b"++clr\n"
        self._asked_until = self._reading_until = -math.inf
        self._reply = b""

    def write(self, data: bytes) -> None:
        ending = next(ending for ending in _ENDINGS if data.endswith(ending))
        escaped = re.sub(rb"[\r\n\x1b+]", b"\x1b\\g<0>", data.removesuffix(ending))
        first, self._first = self._first, b""
        self._adapter.write(first + self._select + b"++eos %d\n" % _ENDINGS.index(ending) + escaped + b"\n")
        self._asked_until, self._reading_until = time.monotonic() + 0.9 * self._timeout, -math.inf

    def receive(self, wait: float) -> bytes:
        deadline = time.monotonic() + wait
        while True:
            now = time.monotonic()
            if wait > 0 and self._reading_until <= now < self._asked_until:
                patience = min(self._patience, self._asked_until - now)
                self._adapter.write(b"++read_tmo_ms %d\n++read eoi\n" % math.ceil(patience * 1000))
                self._reading_until, self._reply = now + patience, b""
            until = min(deadline, self._reading_until) if self._reading_until > now else deadline
            data = self._adapter.receive(max(0.0, until - now))
            self._reply += data
            if self._reply.strip() and data.endswith(b"\n"):
                self._reading_until, self._reply = -math.inf, b""
            if data or until == deadline:
                return data

    def close(self) -> None:
        """Gives the instrument its panel back. The adapter stays open."""
        self._adapter.write(self._select + b"++loc\n")
