"""A poll through driver and emulator, against a bare exchange with the same emulator."""

import socket
import time

from instruments.emulators import emulate
from instruments.instrument import Instrument
from tests.instruments.cases import TRUTH, tcp_port

# What one poll sends, once the meter is on the right function.
REQUESTS = {"heise-dxd": [b"#01PS\r"], "scpi-dmm": [b"READ?\n", b"FUNC?\n"]}


def best_ms(action, count=500, rounds=10):
    times = []
    for _ in range(rounds):
        start = time.perf_counter()
        for _ in range(count):
            action()
        times.append(time.perf_counter() - start)
    return min(times) / count * 1000


def compare(driver, requests):
    with emulate(driver, TRUTH.get) as emulator:
        with socket.create_connection(("127.0.0.1", tcp_port(emulator))) as connection:
            bare = best_ms(lambda: [(connection.sendall(sent), connection.recv(100)) for sent in requests])
        instrument = Instrument(driver, emulator.port, emulator.options)
        instrument.connect()
        polled = best_ms(instrument.poll)
        instrument.close()
    print(f"{driver}: {polled:.3f} ms a poll, {polled / bare:.1f} × a bare exchange ({bare:.3f} ms)")


if __name__ == "__main__":
    for name, sent in REQUESTS.items():
        compare(name, sent)
