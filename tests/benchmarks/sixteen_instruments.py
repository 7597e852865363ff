"""Sixteen emulated instruments at 10 Hz, one of them hung, with the dashboard open in Chromium."""

import tempfile
import time
from pathlib import Path

import numpy as np

from daq.store import readings
from daq.store.database import Store
from tests.daq.stepped import VIEW_CELL, Emulated, with_channels, write_bench_file
from tests.dashboard.browser.driving import Visitor, chromium, served

SECONDS, INTERVAL = 120, 0.1
EXTRA = {f"extra{number}": ("pressure", "temperature")[number % 2] for number in range(14)}
DRIVERS = {"pressure": "heise-dxd", "temperature": "scpi-dmm"}

if __name__ == "__main__":
    channels = {
        n: {"instrument": n, "quantity": q, "tolerance": "1 kPa" if q == "pressure" else "0.05 K"}
        for n, q in EXTRA.items()
    }
    sensed = {"gauge": "pressure", "thermometer": "temperature"} | EXTRA
    instruments = {name: {"driver": DRIVERS[q], "interval": f"{INTERVAL} s"} for name, q in sensed.items()}
    document = with_channels(VIEW_CELL, **channels) | {"instruments": instruments}
    truth = {name: 5e6 if quantity == "pressure" else 300.0 for name, quantity in EXTRA.items()}
    with (
        tempfile.TemporaryDirectory() as name,
        Emulated(document, time.monotonic, **truth) as rig,
        chromium() as browser,
    ):
        folder = Path(name)
        write_bench_file(rig.document, folder / "bench.toml")
        with (
            served(folder, "run", "bench.toml") as (_, port),
            Store(folder / "bench.db", read_only=True) as store,
        ):
            Visitor(browser, port).sees("extra13")
            rig.emulators["extra0"].inject("silence")
            start = time.time()
            time.sleep(SECONDS + 1)
            healthy = [channel for channel in document["channels"] if channel != "extra0"]
            traces = [readings.between(store, channel, start, start + SECONDS).times for channel in healthy]
    expected = len(healthy) * round(SECONDS / INTERVAL)
    missed = sum(max(0, round(SECONDS / INTERVAL) - len(times)) for times in traces)
    print(f"missed {missed} of {expected} polls: {missed / expected:.3%} (target: under 0.1 %)")
    print(f"longest time between two readings: {max(np.diff(times).max() for times in traces):.2f} s")
