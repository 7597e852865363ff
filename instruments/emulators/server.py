"""Puts a device on a loopback port, and spoils the line on request."""

import selectors
import socket
import threading
import time
from collections import deque
from contextlib import suppress
from typing import Any, Self

from instruments.emulators.device import LINK_FAULTS, Device
from instruments.errors import SettingsError, offer

_HOST = "127.0.0.1"
_TICK = 0.02  # real seconds between the lines of an instrument that only prints
_LATE = 1.5  # timeouts
_PULLS_THE_CABLE = ("unplug", "other-instrument")


class Emulator:
    """A fault lasts from `inject` until `clear` or the next `inject`."""

    def __init__(self, device: Device, options: dict[str, Any]) -> None:
        self.device, self.options = device, options
        self.faults = (*LINK_FAULTS, *device.own_faults)
        self.control_faults = device.control_faults  # these spoil no reading
        self.modes = tuple(device.modes)
        self._listener = socket.create_server((_HOST, 0))
        self._address = self._listener.getsockname()
        number = self._address[1]
        self.port = f"TCPIP0::{_HOST}::{number}::SOCKET" if device.visa else f"socket://{_HOST}:{number}"
        self._selector = selectors.DefaultSelector()
        self._selector.register(self._listener, selectors.EVENT_READ)
        self._clients: dict[socket.socket, bytearray] = {}
        self._late: deque[tuple[float, bytes]] = deque()
        self._next_print = 0.0
        self._lock = threading.Lock()
        self._closed = False
        self._thread = threading.Thread(target=self._serve, name=f"emulator {number}", daemon=True)
        self._thread.start()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()

    def inject(self, fault: str) -> None:
        if fault not in (known := (*self.faults, *self.control_faults)):
            raise SettingsError(f"this emulator has no fault '{fault}'. {offer(fault, known)}")
        self._switch_to(fault)

    def clear(self) -> None:
        self._switch_to(None)

    def close(self) -> None:
        if not self._closed:
            self._closed = True
            with suppress(OSError):
                socket.create_connection(self._address).close()  # wakes the thread
            self._thread.join()

    def _switch_to(self, fault: str | None) -> None:
        with self._lock:
            if fault in _PULLS_THE_CABLE or self.device.fault in _PULLS_THE_CABLE:
                self._hang_up()
                self._late.clear()
                self.device.power_up()
            self.device.fault = fault
            self.device.fault_begins()

    def _hang_up(self) -> None:
        for client in self._clients:
            with suppress(OSError):
                client.shutdown(socket.SHUT_RDWR)

    def _serve(self) -> None:
        try:
            while not self._closed:
                events = self._selector.select(_TICK / 10 if self._late else _TICK)
                with self._lock:
                    for key, _ in events:
                        self._attend(key.fileobj)
                    self._keep_time()
        finally:
            for connection in (self._listener, *self._clients):
                connection.close()
            self._selector.close()

    def _attend(self, connection: Any) -> None:
        if connection is self._listener:
            client, _ = self._listener.accept()
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            client.setblocking(False)
            self._selector.register(client, selectors.EVENT_READ)
            self._clients[client] = bytearray()
            # The port stays bound while unplugged, or another program might take its number.
            if self.device.fault == "unplug":
                self._hang_up()
            return
        data = b""
        with suppress(OSError):
            data = connection.recv(4096)
        if not data:
            self._selector.unregister(connection)
            del self._clients[connection]
            connection.close()
        else:
            self._take(connection, data)

    def _take(self, connection: socket.socket, data: bytes) -> None:
        self._clients[connection] += data
        while (request := self.device.take_request(self._clients[connection])) is not None:
            if self.device.fault not in ("silence", "unplug"):
                self._emit(self.device.reply_to(request))

    def _keep_time(self) -> None:
        now = time.monotonic()
        while self._late and self._late[0][0] <= now:
            self._send(self._late.popleft()[1])
        if self._clients and now >= self._next_print:
            self._next_print = now + _TICK
            if self.device.fault not in ("silence", "unplug", "late-reply"):
                self._emit(self.device.unasked())

    def _emit(self, reply: bytes) -> None:
        if not reply:
            return
        match self.device.fault:
            case "closed-socket":
                self._hang_up()
            case "late-reply":
                self._late.append((time.monotonic() + _LATE * self.device.settings["timeout"], reply))
            case "half-line":
                first_line = reply.splitlines()[0]
                self._send(first_line[: (len(first_line) + 1) // 2])
            case "garbage":
                self._send(bytes(byte ^ 0xA5 for byte in reply) + b"\r\n")
            case _ if self.device.delay:
                self._late.append((time.monotonic() + self.device.delay, reply))
            case _:
                # The worst moment for a late reply: just ahead of the next, as if it were that one.
                while self._late:
                    self._send(self._late.popleft()[1])
                self._send(reply)

    def _send(self, data: bytes) -> None:
        """To whoever is connected now: like a serial line, it knows nothing of who asked."""
        for client in self._clients:
            with suppress(OSError):
                client.sendall(data)
