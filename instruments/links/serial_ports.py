"""Serial ports and pyserial URLs."""

import socket
import time
from collections.abc import Mapping
from typing import Any

import serial
from serial.urlhandler import protocol_socket

from instruments.links.transport import CHUNK, is_pseudo_terminal, peek

# Changing a port's timeout reprograms the port, so a long wait is made of short, equal ones.
_SLICE = 0.02


class SerialPort:
    networked = False
    whole_messages = False

    def __init__(self, device: str, settings: Mapping[str, Any]) -> None:
        framing = () if is_pseudo_terminal(device) else ("bytesize", "parity", "stopbits")
        self.networked = device.startswith("rfc2217://")
        self._port = serial.serial_for_url(
            device,
            baudrate=settings["baudrate"],
            timeout=min(_SLICE, settings["timeout"]),
            write_timeout=None if self.networked else max(settings["timeout"], 0.5),  # RFC 2217 has none
            exclusive=True,
            do_not_open=True,
            **{key: settings[key] for key in framing},
            **{kind: settings["handshake"] == kind for kind in ("xonxoff", "rtscts", "dsrdtr")},
        )
        for line in ("dtr", "rts"):  # before opening, since a pulse on DTR restarts some instruments
            if settings[line] is not None:
                setattr(self._port, line, settings[line])
        self._port.open()

    def write(self, data: bytes) -> None:
        self._port.write(data)

    def receive(self, wait: float) -> bytes:
        deadline = time.monotonic() + wait
        data = b""
        while not data and not self._port.in_waiting and time.monotonic() < deadline:
            data = self._port.read(1)
        return data + bytes(self._port.read(self._port.in_waiting))

    def close(self) -> None:
        self._port.close()


class SocketPort(protocol_socket.Serial):
    """pyserial's socket://, without the delays of Nagle's algorithm and of its own `close`."""

    networked = True
    whole_messages = False
    _socket: Any = None

    def __init__(self, url: str, settings: Mapping[str, Any]) -> None:
        super().__init__(url, timeout=0, write_timeout=0)
        self._socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def receive(self, wait: float) -> bytes:
        return peek(self._socket, wait) and bytes(self.read(CHUNK))

    def close(self) -> None:
        self.is_open = False
        if self._socket:
            self._socket.close()
