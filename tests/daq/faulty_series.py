"""A series on a closed cell, with a fault at a random moment. The service and the drivers are the real ones.

The physics is not the demo's: a saturating PI bath that winds up, a wall, the contents and a thermometer.
Call `use_wired_emulators` first.
"""

import math
import random
from contextlib import ExitStack
from dataclasses import dataclass, field

from daq.bench.files import parse_bench
from daq.procedures import runs, series
from daq.service.clock import SteppedClock
from daq.service.core import Service
from daq.store import events
from daq.store.records import Point
from instruments import emulators

FAULTS = ("none", "silence", "clipping", "restart", "alarm", "gauge", "thermometer", "liquid-full", "killed")
BATHS = ("julabo", "lauda", "huber", "neslab", "polyscience", "fluke-bath")
ROOM, LOWEST, HIGHEST, SAFE = 295.0, 283.15, 333.15, 293.15
TOLERANCE, TICK = 0.05, 10.0


class Cell:
    def __init__(self, rng):
        self.bath = self.wall = self.contents = self.thermometer = ROOM
        self.lags = rng.uniform(10, 60), rng.uniform(10, 50), rng.uniform(2, 20)
        self.power = rng.uniform(0.01, 0.08)  # K/s
        self.loss = rng.uniform(0, 0.03)
        self.full_at, self.stiffness = math.inf, rng.uniform(0.5e6, 1e6)
        self._integral = 0.0

    def settles_at(self, set_point):
        return set_point - self.loss * (set_point - ROOM)

    def advance(self, seconds, set_point, running):
        error = set_point - self.bath
        self._integral = min(max(self._integral + error * seconds / 4000, -0.01), 0.01) if running else 0.0
        heat = min(max(error / 30 + self._integral, -self.power / 2), self.power) if running else 0.0
        self.bath += (heat - (self.bath - ROOM) / 8000) * seconds
        for name, source, lag in zip(
            ("wall", "contents", "thermometer"),
            (self.settles_at(self.bath), self.wall, self.wall),
            self.lags,
            strict=True,
        ):
            setattr(self, name, source + (getattr(self, name) - source) * math.exp(-seconds / lag))

    @property
    def pressure(self):
        T = min(self.contents, self.full_at)
        return 4e5 * math.exp(0.025 * (T - ROOM)) + self.stiffness * (self.contents - T)


class SeriesBench(ExitStack):
    """A static cell in an emulated bath, on a clock that `run` moves."""

    def __init__(self, folder, seed=0, driver="julabo", limit=1e7, safe=f"{SAFE} K", **more):
        super().__init__()
        self.rng, self.clock = random.Random(seed), SteppedClock(1.7e9)
        self.cell, self.highest_pressure, self.service = Cell(self.rng), 0.0, None
        sources = {
            "gauge": ("druck-pace", lambda _: self.cell.pressure + self.rng.gauss(0, 50)),
            "thermometer": ("scpi-dmm", lambda _: self.cell.thermometer + self.rng.gauss(0, 0.003)),
            "bath": (driver, lambda _: self.cell.bath),
        }
        self.emulators, instruments = {}, {}
        for name, (kind, source) in sources.items():
            self.emulators[name] = one = self.enter_context(emulators.emulate(kind, source, self.clock.now))
            instruments[name] = {"driver": kind, "port": one.port, "interval": f"{TICK} s", **one.options}
        self.bath = self.emulators["bath"].device
        settling, limits = {"window": "120 s"}, {"lowest": f"{LOWEST} K", "highest": f"{HIGHEST} K"}
        self.document = {
            "rig": "static",
            "instruments": instruments,
            "channels": {
                "pressure": {"instrument": "gauge", "guard_above": f"{limit} Pa", **settling},
                "temperature": {"instrument": "thermometer", "tolerance": f"{TOLERANCE} K", **settling},
            },
            "equilibrium": {"channels": ["temperature"]},
            "control": {"temperature": {"instrument": "bath", "safe": safe, **limits}},
            "series": {"deadline": "2 h"},
        } | more
        self.path = folder / "bench.toml"
        self.callback(self.stop_service)
        self.start_service()
        runs.start_run(self.workbench, ["propane"] if runs.is_pure(self.workbench) else ["propane", "CO2"])
        self.run(TICK)

    def start_service(self, connect=False):
        source = parse_bench(self.document, self.path)
        self.service = Service(source, clock_from=lambda _: self.clock, connect=connect)
        self.store, self.workbench = self.service.store, self.service.workbench

    def stop_service(self):
        if (service := self.service) is not None:
            self.service = None
            service.__exit__()
            self.last_words = service.stop_message

    def kill_service(self):
        self.service._cleanup.close()
        self.service = None

    @property
    def series(self):
        return self.service.sequencer.series

    def ask(self, action, *arguments):
        """Gives the service's refusal, if it has one."""
        self.service.sync()
        if action == "start":
            request = series.start(self.workbench, series.steps_of(arguments[0], ()), *arguments[1:])
        else:
            request = series.change(self.workbench, action, arguments[0] if arguments else self.series)
        self.service.sync()
        return series.requests.get(self.store, request).message

    def run(self, seconds, until=lambda: False):
        for tick in range(round(seconds / TICK)):
            for _ in range(4):
                self.cell.advance(TICK / 4, self.bath.set_point, self.bath.running)
                self.highest_pressure = max(self.highest_pressure, self.cell.pressure)
            self.clock.time += TICK
            if self.service is not None:
                self.service.poll_due()
                self.service.poll_due()  # what it has just ordered
                if self.service.rig.state.state == "ready" or tick % 30 == 0:
                    self.service.sync()
                if until():
                    break
        if self.service is not None:
            self.service.sync()

    def alarms(self, *kinds):
        return [alarm for alarm in events.recent_alarms(self.store) if alarm.kind in kinds]


@dataclass
class Outcome:
    fault: str
    phase: str = ""
    points: int = 0
    worst_miss: float = 0.0  # K, between the contents at a point and where that step should have put them
    pressure_share: float = 0.0  # of the limit, at any time
    wrongs: list = field(default_factory=list)


def faulty_series(folder, seed):
    rng = random.Random(f"plan {seed}")
    outcome = Outcome(fault := FAULTS[seed % len(FAULTS)])
    driver, limit, trim = rng.choice(BATHS), rng.uniform(3e6, 2e7), rng.random() < 0.5
    safe = "off" if driver != "fluke-bath" and rng.random() < 0.3 else f"{SAFE} K"
    targets = [round(ROOM + rng.uniform(1, 6), 1)]
    for _ in range(2):
        targets.append(round(targets[-1] + rng.choice([-3, -0.5, 0.5, 3, 6]) * rng.uniform(0.6, 1), 1))
    with SeriesBench(folder, seed, driver, limit, safe) as bench:
        if fault == "liquid-full" or (fault != "none" and rng.random() < 0.4):
            targets[-1] = round(min(targets[-1] + limit / 6e5, HIGHEST - 2), 1)
            bench.cell.full_at = rng.uniform(ROOM + 0.5, ROOM + 8)
        assert bench.ask("start", targets, trim) == ""

        def has_ended():
            while outcome.points < len(bench.series.outcomes):
                target = targets[outcome.points]
                miss = abs(bench.cell.contents - (target if trim else bench.cell.settles_at(target)))
                outcome.points, outcome.worst_miss = outcome.points + 1, max(outcome.worst_miss, miss)
            return not bench.series.running

        bench.run(rng.uniform(10, 2000), has_ended)
        if bench.series.running and fault not in ("none", "liquid-full"):
            _strike(bench, outcome, rng, has_ended)
        bench.run(4 * 3600, has_ended)
        bench.run(400)  # heat goes on arriving
        outcome.phase, outcome.pressure_share = bench.series.phase, bench.highest_pressure / limit
        is_safe = not bench.bath.running or bench.bath.set_point <= SAFE + 0.06
        checks = {
            "a set point left its limits": all(
                LOWEST - 1e-6 <= T <= HIGHEST + 1e-6 for T in bench.bath.written
            ),
            "a point is at a wrong temperature": outcome.worst_miss <= 2 * TOLERANCE,
            "a point belongs to no step": len(Point.where(bench.store)) == outcome.points,
            "the pressure passed its limit": outcome.pressure_share <= 1,
            "it did not end safe": is_safe and bench.series.safe == "confirmed",
            "it halted without an alarm": outcome.phase != "halted" or bench.alarms("series"),
            "it halted without a fault": outcome.phase == "finished" or fault != "none",
        }
        outcome.wrongs += [wrong for wrong, holds in checks.items() if not holds]
    return outcome


def _strike(bench, outcome, rng, has_ended):
    """The fault lasts for a while. Then a person mends it and, half of the time, resumes."""
    fault, lasts = outcome.fault, rng.uniform(60, 900)
    if fault == "killed":
        bench.kill_service()
        bench.run(lasts)
        bench.start_service()
        written = len(bench.bath.written)
        bench.run(200, lambda: has_ended() and False)
        if bench.series.phase != "halted" or any(T > SAFE + 0.06 for T in bench.bath.written[written:]):
            outcome.wrongs.append("it went on after a crash")
    else:
        victim = bench.emulators.get(fault, bench.emulators["bath"])
        bench.bath.power_up_set_point = rng.uniform(LOWEST, HIGHEST)
        victim.inject(rng.choice(["silence", "unplug", "garbage"]) if fault in bench.emulators else fault)
        bench.run(lasts, lambda: has_ended() and False)
        # Clipping shows only at the next write, and a write just after a restart undoes the restart.
        obeys = bench.bath.running and abs(bench.bath.set_point - bench.bath.written[-1]) < 0.06
        doubted = not bench.service.sequencer.outputs["temperature"].confirmed  # just now, so not yet halted
        if bench.series.running and not (fault in ("clipping", "restart") and (obeys or doubted)):
            outcome.wrongs.append("it did not notice the fault")
        victim.clear()
    if not has_ended() or bench.series.over or rng.random() < 0.5:
        return
    bench.run(60)
    bench.emulators["bath"].device.restart()  # a watchdog that has fired is reset at the panel
    bench.ask("resume")
