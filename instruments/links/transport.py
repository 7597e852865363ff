"""What every kind of port can do."""

import select
import socket
from pathlib import Path
from typing import Protocol

CHUNK = 4096


class Transport(Protocol):
    """Moves bytes. Any exception means that the port is gone."""

    # Reopening a network link is cheap and drops what was under way. Reopening a serial port drops
    # nothing, and restarts some home-made instruments.
    networked: bool
    # GPIB, USBTMC and VXI-11 hand over whole replies, and only when asked.
    whole_messages: bool

    def write(self, data: bytes) -> None: ...

    def receive(self, wait: float) -> bytes:
        """Whatever has come, waiting up to `wait` seconds for its first byte."""

    def close(self) -> None: ...


def is_pseudo_terminal(device: str) -> bool:
    """These carry bytes without framing, and Linux refuses to set parity on them."""
    return device.startswith("/") and Path(device).resolve().as_posix().startswith("/dev/pts/")


def peek(connection: socket.socket, wait: float) -> bytes:
    """The bytes waiting on a socket, left there to be read."""
    if not select.select([connection], [], [], wait)[0]:
        return b""
    if waiting := connection.recv(CHUNK, socket.MSG_PEEK):
        return waiting
    raise ConnectionError("the other end closed the connection")
