"""Readings stored per second, beside QCoDeS's `add_result` in the same run, and bytes per reading."""

import random
import tempfile
import time
from pathlib import Path

from qcodes.dataset import Measurement, initialise_or_create_database_at, load_or_create_experiment

from daq.service.realtime import COMMIT_INTERVAL
from daq.service.recorder import Recorder
from daq.store import readings
from daq.store.database import Store
from daq.store.live import Live

CHANNELS = [f"channel{number}" for number in range(16)]


def tieline(path, count, interval):
    with Store(path, create=True) as store:
        for name in CHANNELS:
            readings.register_channel(store, name, "pressure")
        recorder, longest = Recorder(store), 0.0
        began = committed = time.perf_counter()
        for step in range(count // len(CHANNELS)):
            now = 1.7e9 + step * interval
            for name in CHANNELS:
                recorder.add_reading(name, now, random.random())
            # As often as the service commits, and at least every 50,000 readings.
            if time.perf_counter() - committed >= COMMIT_INTERVAL or recorder.in_memory >= 50_000:
                recorder.commit(Live(time=now))
                longest, committed = max(longest, time.perf_counter() - committed), time.perf_counter()
        recorder.commit(Live(time=now))
        rate = count / (time.perf_counter() - began)
    return rate, longest, path.stat().st_size / count


def qcodes(path, count):
    initialise_or_create_database_at(path)
    measurement = Measurement(load_or_create_experiment("benchmark", "none"))
    measurement.register_custom_parameter("time")
    measurement.register_custom_parameter("value", setpoints=["time"])
    with measurement.run() as saver:
        began = time.perf_counter()
        for step in range(count):
            saver.add_result(("time", 1.7e9 + step), ("value", random.random()))
        saver.flush_data_to_database(block=True)
        return count / (time.perf_counter() - began)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        theirs = qcodes(folder / "qcodes.db", 100_000)
        print(f"QCoDeS, with its 5 s buffer: {theirs:,.0f} readings/s")
        for interval in (0.1, 1.0, 10.0):
            ours, longest, size = tieline(folder / f"{interval}.db", 1_000_000, interval)
            print(
                f"Tieline, polls {interval:g} s apart: {ours:,.0f} readings/s, "
                f"{ours / theirs:.1f} × (target 3), "
                f"commits at most {longest:.2f} s apart, {size:.1f} bytes a reading (target 40)"
            )
