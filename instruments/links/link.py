"""Questions and answers over any port, with a deadline on every wait."""

import re
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from instruments.errors import Garbled, LinkError, NoReply
from instruments.links.addresses import open_port
from instruments.links.transport import Transport

Trace = Callable[[str, bytes], None]  # called with "sent" or "received", and the bytes
ANYTHING = re.compile(".*", re.DOTALL)

# CR, LF, CRLF and LFCR all end a line, so empty lines mean nothing.
_LINE = re.compile(rb"[\r\n]*([^\r\n]+)[\r\n]")
_LONGEST_LINE = 4096
_LONGEST_BACKLOG = 1 << 20
_BYTE_GAP = 0.1  # seconds, at most, between the bytes of one line
_XON_XOFF = b"\x11\x13"


def shown(data: str | bytes | bytearray) -> str:
    """A reply as it appears in a message."""
    text = data if isinstance(data, str) else data.decode("latin-1")
    return ascii(text[:60]) + ("..." if len(text) > 60 else "")


class Link:
    """One thread owns a link. Text is Latin-1, so every byte maps to one character."""

    def __init__(self, address: str, settings: Mapping[str, Any], ending: str) -> None:
        self.address, self.ending = address, ending
        self.timeout: float = settings["timeout"]
        self.pause: float = settings["pause"]
        self.trace: Trace | None = None
        self.port: Transport | None = None
        self._settings = settings
        self._buffer = bytearray()
        self._last_traffic = float("-inf")

    def open(self) -> None:
        if self.port is None:
            self.port = open_port(self.address, self._settings)

    def close(self) -> None:
        port, self.port = self.port, None
        self._buffer.clear()
        if port is not None:
            with suppress(Exception):  # a port that has vanished cannot be closed tidily
                port.close()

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
            if line.strip() == command:
                continue
            if match := reply.fullmatch(line):
                break
            if not (ignore and ignore.fullmatch(line)):
                raise Garbled(f"garbled reply to {command}: {shown(line)}")
            passed_over = line
        while (extra := self.next_line()) is not None:
            if extra != line and reply.fullmatch(extra):
                raise Garbled(f"two replies to {command}: {shown(line)} and {shown(extra)}")
        return match

    def send(self, command: str) -> float:
        return self.send_bytes((command + self.ending).encode("latin-1"))

    def send_bytes(self, data: bytes) -> float:
        """Drops whatever came unasked, sends, and returns the deadline for the reply."""
        if self.pause:
            time.sleep(max(0.0, self._last_traffic + self.pause - time.monotonic()))
        self.discard()
        if self.trace:
            self.trace("sent", data)
        try:
            self._open_port().write(data)
        except Exception as error:
            raise self._lost(error) from error
        self._last_traffic = time.monotonic()
        return self._last_traffic + self.timeout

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

    def drop(self, count: int) -> None:
        del self._buffer[:count]

    def next_line(self) -> str | None:
        """The next whole line already received."""
        while match := _LINE.match(self._buffer):
            line = match[1].translate(None, _XON_XOFF).decode("latin-1")
            self.drop(match.end())
            if line.strip():
                return line
        return None

    @property
    def unfinished(self) -> bytes:
        """The start of a line whose end has not come."""
        return bytes(re.split(rb"[\r\n]", self._buffer)[-1].strip(b" " + _XON_XOFF))

    def receive(self, wait: float) -> bool:
        try:
            data = self._open_port().receive(wait)
        except Exception as error:
            raise self._lost(error) from error
        if data:
            self._buffer += data
            self._last_traffic = time.monotonic()
            if self.trace:
                self.trace("received", data)
        return bool(data)

    def receive_waiting(self) -> None:
        while self.receive(0):
            if len(self._buffer) > _LONGEST_BACKLOG:
                self.close()
                raise Garbled("garbled: the instrument floods the line")

    def discard(self) -> None:
        self.receive_waiting()
        # A line caught halfway is let finish: its tail, such as the 45 of 123.45, could pass for the reply.
        deadline = time.monotonic() + self.timeout
        while self.unfinished and time.monotonic() < deadline and self.receive(min(self.timeout, _BYTE_GAP)):
            pass
        self._buffer.clear()

    def await_quiet(self, quiet: float) -> None:
        """Drops all that comes until nothing has for `quiet` seconds."""
        deadline = time.monotonic() + 2 * quiet
        while self.receive(max(0.0, self._last_traffic + quiet - time.monotonic())):
            self._buffer.clear()
            if time.monotonic() > deadline:
                raise Garbled("the instrument keeps sending unasked. Switch off its continuous output")
        self._buffer.clear()

    def _await_more(self, deadline: float, command: str) -> None:
        # Past the deadline there is one more look: this thread may have been held up, not the instrument.
        if self._last_traffic <= deadline and self.receive(max(0.0, deadline - time.monotonic())):
            return
        if self.unfinished:
            raise NoReply(f"incomplete reply to {command} after {self.timeout:g} s: {shown(self.unfinished)}")
        raise NoReply(f"timeout: no reply to {command} within {self.timeout:g} s")

    def _open_port(self) -> Transport:
        if self.port is None:
            raise ConnectionError("the port is closed")
        return self.port

    def _lost(self, error: Exception) -> LinkError:
        self.close()
        return LinkError(f"connection to {self.address} lost: {error}. Check the cable and the power")
