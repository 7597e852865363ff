"""Emulators without sockets or threads, on a clock of their own, so that a busy machine causes no timeout."""

import itertools
import threading
from collections import deque

from instruments.emulators.device import LINK_FAULTS
from instruments.emulators.server import Emulator
from tests.instruments.wire import TIMED, Wire

_STEP = 0.002  # seconds


def use_wired_emulators(monkeypatch):
    """From here on, `emulate` gives these. Their faults are the real emulator's."""
    clock, numbers, by_port = Wire({}), itertools.count(1), {}

    class Wired(Emulator):
        def __init__(self, device, options):
            self.device, self.options = device, options
            self.faults, self.control_faults = (*LINK_FAULTS, *device.own_faults), device.control_faults
            self.port = f"socket://127.0.0.1:{next(numbers)}"
            self._clients, self._late, self._lock = {}, deque(), threading.Lock()
            self._next_print, self._closed = 0.0, True
            by_port[self.port] = self

    class Client:
        """Both ends of a connection: a port for the link, and a socket for the emulator."""

        networked, whole_messages = True, False

        def __init__(self, address, settings):
            self._emulator, self._waiting = by_port[address], b""
            self._is_open = self._emulator.device.fault != "unplug"
            self._emulator._clients[self] = bytearray()

        def write(self, data):
            if self._is_open:
                self._emulator._take(self, data)

        def receive(self, wait):
            end = clock.now + wait
            self._emulator._keep_time()
            while self._is_open and not self._waiting and clock.now < end:
                clock.now = min(end, clock.now + _STEP)
                self._emulator._keep_time()
            if not (self._is_open or self._waiting):
                raise ConnectionError("the other end closed the connection")
            data, self._waiting = self._waiting, b""
            return data

        def close(self):
            del self._emulator._clients[self]

        def sendall(self, data):
            self._waiting += data

        def shutdown(self, how):
            self._is_open = False

    for module in (*TIMED, "emulators.server"):
        monkeypatch.setattr(f"instruments.{module}.time", clock)
    monkeypatch.setattr("instruments.emulators.Emulator", Wired)
    monkeypatch.setattr("instruments.links.link.open_port", Client)
