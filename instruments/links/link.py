"""Questions and answers over any port, with a deadline on every wait."""

import re
import time
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from instruments.errors import Garbled, LinkError, NoReply
from instruments.links.addresses import open_port
from instruments.links.connection import Connection
from instruments.links.prologix import SERIAL_SETTINGS, Prologix
from instruments.links.transport import Transport
from instruments.options import characters

Trace = Callable[[str, bytes], None]  # called with "sent" or "received", and the bytes
ANYTHING = re.compile(".*", re.DOTALL)

_LONGEST_LINE = 4096
_LONGEST_BACKLOG = 1 << 20
_BYTE_GAP = 0.1  # seconds, at most, between the bytes of one line
_XON_XOFF = b"\x11\x13"
_GLITCH = b"\x00"  # what some RS-485 adapters make of the moment when the line changes direction
_BLANK = b" \r\n" + _XON_XOFF + _GLITCH


def shown(data: str | bytes | bytearray) -> str:
    """A reply as it appears in a message."""
    text = data if isinstance(data, str) else data.decode("latin-1")
    return ascii(text[:60]) + ("..." if len(text) > 60 else "")


class Link:
    """One thread owns a link. Text is Latin-1, so every byte maps to one character."""

    def __init__(self, address: str, settings: Mapping[str, Any], ending: str) -> None:
        self.address, self.ending = address, ending  # the user's terminator overrules the driver's ending
        self.timeout: float = settings["timeout"]
        self.pause: float = settings["pause"]
        self.trace: Trace | None = None
        self.strays = 0  # how often something came that was not the reply
        self._terminator, self._gpib_address = settings["terminator"], settings["gpib_address"]
        self.connection = Connection(
            address, settings if self._gpib_address is None else {**settings, **SERIAL_SETTINGS}
        )
        self._port: Transport | None = None
        self._commands: deque[str] = deque(maxlen=4)  # the last few, whose echoes may still come
        self.end_lines_at(b"")

    def end_lines_at(self, byte: bytes) -> None:
        """Besides CR and LF. Those come in any order, so empty lines mean nothing."""
        self._ends = b"\r\n" + byte
        self._line_end = re.compile(b"[%s]" % re.escape(self._ends))

    @property
    def port(self) -> Transport | None:
        return self._port if self in self.connection.users else None

    @property
    def _buffer(self) -> bytearray:
        return self.connection.buffer

    def open(self) -> None:
        if self.port is not None:
            return
        connection = self.connection
        port = connection.port = connection.port or open_port(connection.address, connection.settings)
        self._port = port if self._gpib_address is None else Prologix(port, self._gpib_address, self.timeout)
        connection.users.add(self)

    def close(self) -> None:
        """The port closes with its last user."""
        if isinstance(port := self.port, Prologix):
            with suppress(Exception):
                port.close()
        self.connection.users.discard(self)
        if not self.connection.users:
            self.connection.close()

    def ask(
        self, command: str, reply: re.Pattern[str], ignore: re.Pattern[str] | None = None
    ) -> re.Match[str]:
        """Sends a command and returns its reply. An echo, and lines matching `ignore`, are passed over."""
        deadline = self.send(command)
        passed_over = None
        while True:
            try:
                line = self.line_by(deadline, command)
            except NoReply:
                if passed_over is None:
                    raise
                raise NoReply(
                    f"garbled reply to {command}, or none: only {shown(passed_over)} came"
                ) from None
            if line.strip() in self._commands:
                continue
            if match := reply.fullmatch(line):
                break
            if not (ignore and ignore.fullmatch(line)):
                raise Garbled(f"garbled reply to {command}: {shown(line)}")
            passed_over = line
            self.strays += 1
        while (extra := self.next_line()) is not None:
            self.strays += 1
            if extra != line and reply.fullmatch(extra):
                raise Garbled(f"two replies to {command}: {shown(line)} and {shown(extra)}")
        return match

    def send(self, command: str) -> float:
        self._commands.append(command.strip())
        ending = self.ending if self._terminator is None else characters(self._terminator)
        return self.send_bytes((command + ending).encode("latin-1"))

    def send_bytes(self, data: bytes) -> float:
        """Drops whatever came unasked, sends, and returns the deadline for the reply."""
        if self.pause:
            time.sleep(max(0.0, self.connection.last_traffic + self.pause - time.monotonic()))
        self.discard()
        if self.trace:
            self.trace("sent", data)
        try:
            self._open_port().write(data)
        except Exception as error:
            raise self._lost(error) from error
        self.connection.last_traffic = time.monotonic()
        return self.connection.last_traffic + self.timeout

    def line_by(self, deadline: float, command: str) -> str:
        while (line := self.next_line()) is None:
            if len(self._buffer) > _LONGEST_LINE:
                raise Garbled(f"garbled reply to {command}: {shown(self._buffer)}")
            self._await_more(deadline, command)
        return line

    def bytes_by(self, deadline: float, count: int, command: str) -> bytes:
        """The next `count` bytes, which stay in place until they are dropped."""
        while len(self._buffer) < count:
            self._await_more(deadline, command)
        return bytes(self._buffer[:count])

    def skip_to_frame(self, deadline: float, request: bytes, command: str, echoes: int = -1) -> int:
        """Drops what an RS-485 adapter puts before a binary reply: zero bytes, and the request's echo.

        Gives the number of echoes. `echoes` is the most there can be, for a reply that looks like one.
        """
        dropped = 0
        while True:
            if self.bytes_by(deadline, 1, command) == _GLITCH:
                self.drop(1)
            elif dropped != echoes and all(
                request.startswith(self.bytes_by(deadline, n + 1, command)) for n in range(len(request))
            ):
                self.drop(len(request))
                dropped += 1
            else:
                return dropped

    def drop(self, count: int) -> None:
        del self._buffer[:count]

    def next_line(self) -> str | None:
        """The next whole line already received."""
        while end := self._line_end.search(self._buffer):
            line = self._buffer[: end.start()].translate(None, _XON_XOFF).lstrip(_GLITCH).decode("latin-1")
            self.drop(end.end())
            if line.strip():
                return line
        return None

    @property
    def unfinished(self) -> bytes:
        """The start of a line whose end has not come."""
        return bytes(self._line_end.split(self._buffer)[-1].strip(_BLANK))

    def receive(self, wait: float) -> bool:
        try:
            data = self._open_port().receive(wait)
        except Exception as error:
            raise self._lost(error) from error
        if data:
            self._buffer.extend(data)
            self.connection.last_traffic = time.monotonic()
            if self.trace:
                self.trace("received", data)
        return bool(data)

    def receive_waiting(self) -> None:
        while self.receive(0):
            if len(self._buffer) > _LONGEST_BACKLOG:
                self.connection.close()
                raise Garbled("garbled: the instrument floods the line")

    def discard(self) -> None:
        self.receive_waiting()
        # A line caught halfway is let finish: its tail, such as the 45 of 123.45, could pass for the reply.
        deadline = time.monotonic() + self.timeout
        while self.unfinished and time.monotonic() < deadline and self.receive(min(self.timeout, _BYTE_GAP)):
            pass
        self._drop_all()

    def _drop_all(self) -> None:
        self.strays += bool(self._buffer.strip(_BLANK + self._ends))
        self._buffer.clear()

    def await_quiet(self, quiet: float) -> None:
        """Drops all that comes until nothing has for `quiet` seconds."""
        deadline = time.monotonic() + 2 * quiet
        while self.receive(max(0.0, self.connection.last_traffic + quiet - time.monotonic())):
            self._drop_all()
            if time.monotonic() > deadline:
                raise Garbled("the instrument keeps sending unasked. Switch off its continuous output")
        self._drop_all()

    def _await_more(self, deadline: float, command: str) -> None:
        # Past the deadline there is one more look: this thread may have been held up, not the instrument.
        if self.connection.last_traffic <= deadline and self.receive(max(0.0, deadline - time.monotonic())):
            return
        if self.unfinished:
            raise NoReply(f"incomplete reply to {command} after {self.timeout:g} s: {shown(self.unfinished)}")
        raise NoReply(f"timeout: no reply to {command} within {self.timeout:g} s")

    def _open_port(self) -> Transport:
        if (port := self.port) is None:
            raise ConnectionError("the port is closed")
        return port

    def _lost(self, error: Exception) -> LinkError:
        self.connection.close()
        return LinkError(f"connection to {self.address} lost: {error}. Check the cable and the power")
