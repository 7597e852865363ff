"""Cost against the size of the database, and the service's memory and log over a simulated month."""

import math
import statistics
import tempfile
import time
from pathlib import Path

import numpy as np
import psutil

from daq.bench.files import parse_bench
from daq.display.figures import trace_figure
from daq.procedures.guidance import next_step
from daq.service.core import Service
from daq.store import events, health, readings
from daq.store.database import Store
from daq.store.live import read_live
from tests.daq.stepped import VIEW_CELL, Emulated, SteppedBench, with_channels

CHANNELS = {"pressure": "pressure", "temperature": "temperature", "volume": "volume"}
SPIKE = 77.0


def fill(path, count):
    seconds, noise = count // len(CHANNELS), np.random.default_rng(0)
    start = time.time() - seconds - 10
    with Store(path, create=True) as store:
        for name, quantity in CHANNELS.items():
            readings.register_channel(store, name, quantity)
        for first in range(0, seconds, 50_000):
            times = (start + np.arange(first, min(first + 50_000, seconds))).tolist()
            rows = [
                (n, t, v)
                for n in CHANNELS
                for t, v in zip(times, noise.random(len(times)).tolist(), strict=True)
            ]
            readings.append(store, rows)
        readings.append(store, [("pressure", start + seconds / 3 + 0.5, SPIKE)])


def median_time(action):
    def once():
        began = time.perf_counter()
        action()
        return time.perf_counter() - began

    return statistics.median(once() for _ in range(15))


def costs(folder, count):
    folder.mkdir()
    fill(folder / "bench.db", count)
    with Emulated(VIEW_CELL, time.monotonic) as rig:
        source = parse_bench(rig.document, folder / "bench.toml")
        start = median_time(lambda: Service(source).__exit__())
        with Service(source) as service:
            store = service.store

            def live_view():
                next_step(service.workbench, read_live(store))
                events.standing_alarms(store)
                end = readings.extent(store)[1]
                return [
                    trace_figure(store, n, q, end - 1800, end, key="", simulated=False)
                    for n, q in CHANNELS.items()
                ]

            def overview():
                return [
                    trace_figure(store, n, q, *readings.extent(store), key="", simulated=False)
                    for n, q in CHANNELS.items()
                ]

            assert np.nanmax(overview()[0].series[0].y) == SPIKE
            return {"live view": median_time(live_view), "overview": median_time(overview), "start": start}


def month(folder):
    slow = {name: entry | {"interval": "10 s"} for name, entry in VIEW_CELL["instruments"].items()}
    document = with_channels(VIEW_CELL, pressure={"window": "300 s"}, temperature={"window": "300 s"})
    steps = {"thermometer": lambda t: 300 + 5 * (t // 7200 % 8) - 5 * math.exp(-(t % 7200) / 300)}
    with (
        SteppedBench(document | {"instruments": slow}, folder, **steps) as rig,
        Store(folder / "bench.db") as viewer,
    ):
        for day in range(1, 31):
            for _ in range(720):
                rig.run(120)
                read_live(viewer)
            if day in (2, 10, 20, 30):
                memory, log = psutil.Process().memory_info().rss, (folder / "bench.db-wal").stat().st_size
                print(f"day {day}: service memory {memory / 1e6:.1f} MB, write-ahead log {log / 1e6:.2f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        month(Path(name))
        health.FULL_CHECK_BYTES = 0  # or the small file alone would be checked whole, flattering the ratio
        small, large = costs(Path(name) / "small", 300_000), costs(Path(name) / "large", 30_000_000)
    for task in small:
        print(
            f"{task}: {small[task] * 1e3:.1f} ms, then {large[task] * 1e3:.1f} ms: "
            f"{large[task] / small[task]:.2f} × (target 2)"
        )
