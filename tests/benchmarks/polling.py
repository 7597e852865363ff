"""A poll through driver and emulator, against a bare exchange with such an emulator, in CPU time."""

import socket
import statistics
import time

from instruments.emulators import emulate
from instruments.instrument import Instrument
from tests.instruments.cases import TRUTH, tcp_port

# What one poll sends, once the meter is on the right function.
REQUESTS = {"heise-dxd": [b"#01PS\r"], "scpi-dmm": [b"READ?\n", b"FUNC?\n"]}


def cpu_ms(action, count=500):
    start = time.process_time()
    for _ in range(count):
        action()
    return (time.process_time() - start) / count * 1000


def compare(driver, requests, rounds=11):
    with (
        emulate(driver, TRUTH.get) as emulator,
        emulate(driver, TRUTH.get) as other,
        socket.create_connection(("127.0.0.1", tcp_port(other))) as connection,
    ):

        def exchange():
            for request in requests:
                connection.sendall(request)
                connection.recv(100)

        instrument = Instrument(driver, emulator.port, emulator.options)
        instrument.connect()
        pairs = [(cpu_ms(instrument.poll), cpu_ms(exchange)) for _ in range(rounds)]
        instrument.close()
    polled, bare = map(statistics.median, zip(*pairs, strict=True))
    print(f"{driver}: {polled:.3f} ms a poll, {polled / bare:.1f} × a bare exchange ({bare:.3f} ms)")


if __name__ == "__main__":
    for name, sent in REQUESTS.items():
        compare(name, sent)
