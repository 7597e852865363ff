"""A bench of emulated instruments, with the real service, on a clock that the test moves."""

import json
import random
from contextlib import ExitStack

from daq.bench.files import parse_bench
from daq.procedures import calibrations, runs, samples
from daq.service.clock import SteppedClock
from daq.service.core import Service
from instruments.emulators import emulate

START = 1.7e9
SETTLING = {"window": "60 s"}

PRESSURE = {"instrument": "gauge", "tolerance": "0.01 MPa", "uncertainty": "0.05 MPa", **SETTLING}
TEMPERATURE = {"instrument": "thermometer", "tolerance": "0.05 K", "uncertainty": "0.1 K", **SETTLING}
INSTRUMENTS = {
    "gauge": {"driver": "heise-dxd", "interval": "2 s"},
    "thermometer": {"driver": "scpi-dmm", "interval": "4 s"},
}
DENSITOMETER = {"densitometer": {"driver": "anton-paar-dma", "interval": "5 s"}}
DENSITY = {"instrument": "densitometer", "uncertainty": "0.00005 g/cm3"}

VIEW_CELL = {
    "rig": "view-cell",
    "instruments": INSTRUMENTS,
    "channels": {"pressure": PRESSURE, "temperature": TEMPERATURE},
}
STILL = {
    "rig": "still",
    "instruments": INSTRUMENTS | DENSITOMETER | {"jacket": {"driver": "fluke-1502", "interval": "4 s"}},
    "channels": {
        "pressure": PRESSURE | {"tolerance": "0.1 kPa", "uncertainty": "0.05 kPa"},
        "temperature": TEMPERATURE,
        "vapor_temperature": {"instrument": "jacket"},
        "density": DENSITY,
    },
    "equilibrium": {"hold": "2 min"},
}
DENSITY_BENCH = {"rig": "density", "instruments": DENSITOMETER, "channels": {"density": DENSITY}}


def all_manual(document):
    channels = {name: table | {"instrument": "manual"} for name, table in document["channels"].items()}
    return document | {"instruments": {}, "channels": channels}


def with_channels(document, **changes):
    channels = document["channels"]
    return document | {"channels": channels | {n: channels.get(n, {}) | c for n, c in changes.items()}}


class Emulated(ExitStack):
    """`truth[instrument]` is what it senses: a number, or a function of the clock's time."""

    def __init__(self, document, clock, **truth):
        super().__init__()
        self.truth = {"gauge": 5e6, "thermometer": 313.15, "jacket": 317.15, "densitometer": 844.5} | truth
        self.tube_temperature = 293.15
        self._clock, self._noise = clock, random.Random(1)
        self.emulators, instruments = {}, {}
        for name, entry in document.get("instruments", {}).items():
            options = {key: value for key, value in entry.items() if key not in ("driver", "interval")}
            emulator = self.enter_context(emulate(entry["driver"], self._source(name), clock, **options))
            self.emulators[name] = emulator
            settings = {key: value for key, value in emulator.options.items() if value is not None}
            instruments[name] = entry | {"port": emulator.port} | settings
        self.document = document | {"instruments": instruments}

    def _source(self, name):
        def sense(quantity):
            if name == "densitometer" and quantity == "temperature":
                return self.tube_temperature
            true = self.truth[name]
            true = true(self._clock()) if callable(true) else true
            return true * (1 + self._noise.gauss(0, {"pressure": 4e-5, "temperature": 5e-6}.get(quantity, 0)))

        return sense


class SteppedBench(Emulated):
    def __init__(self, document, folder, **truth):
        self.clock = SteppedClock(START)
        super().__init__(document, self.clock.now, **truth)
        self.source = parse_bench(self.document, folder / "bench.toml")
        self._running = self.enter_context(ExitStack())
        self.start()

    def start(self):
        self.service = self._running.enter_context(Service(self.source, clock_from=lambda _: self.clock))
        self.store, self.workbench = self.service.store, self.service.workbench
        self.service.sync()

    def restart(self, after=60):
        self._running.close()
        self.clock.time += after
        self.start()

    def run(self, seconds, sync=True):
        if sync:
            self.service.sync()
        end = self.clock.time + seconds
        while self.clock.time < end:
            self.clock.time = min(end, self.clock.time + 10, *(p.due for p in self.service.pollers))
            self.service.poll_due()
            self.service.judge()
        if sync:
            self.service.sync()

    def run_until_ready(self, longest=3000):
        for _ in range(longest // 20):
            self.run(20)
            if self.service.rig.state.state == "ready":
                return
        raise AssertionError(f"never ready: {self.service.rig.state}")


def write_bench_file(document, path):
    def toml(value):
        if isinstance(value, dict):
            return "{" + ", ".join(f"{json.dumps(key)} = {toml(item)}" for key, item in value.items()) + "}"
        return json.dumps(value, ensure_ascii=False)

    path.write_text("\n".join(f"{key} = {toml(value)}" for key, value in document.items()), encoding="utf-8")


def calibrate(workbench, pairs, degree=2):
    run = runs.current_run(workbench) or runs.start_run(workbench, ["1-propanol", "propyl acetate"])
    for x1, reading in pairs:
        samples.type_reading(workbench, samples.add_known(workbench, "standard", x1).id, reading, 293.15)
    return calibrations.save(workbench, calibrations.draft_composition(workbench, run, degree))
