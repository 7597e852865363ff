"""Runs a simulated rig, its emulators, the real service and the scripted operator on one stepped clock."""

import copy
import math
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path
from pkgutil import resolve_name
from typing import Any, Self

from analysis.json_object import JsonObject
from daq.bench.files import parse_bench
from daq.bench.rigs import RIGS
from daq.service.clock import SteppedClock
from daq.service.core import Service
from daq.service.realtime import COMMIT_INTERVAL
from daq.simulation.operator import Operator, Script
from daq.store import queries, requests
from daq.store.demo_panel import DemoPanel, read_panel
from daq.store.health import StorageError
from instruments.emulators import emulate


class Demo:
    def __init__(
        self, rig: str, database: Path, *, speed: float | None = None, seed: int = 0, series: bool = False
    ) -> None:
        """Without a speed, it hurries through the first few points and then slows down to be watched."""
        make_operator: type[Operator[Any]] = resolve_name(
            (series and RIGS[rig].series_demo) or RIGS[rig].demo
        )
        self.rig = make_operator.rig_class(seed)
        self.clock = SteppedClock(float(math.ceil(time.time())))
        with ExitStack() as cleanup:
            document: JsonObject = copy.deepcopy(self.rig.document) | {"database": database.name}
            self.emulators = {}
            for name, source in self.rig.sources().items():
                entry = document["instruments"][name]
                self.emulators[name] = emulator = cleanup.enter_context(
                    emulate(entry["driver"], source, self.clock.now, **entry.pop("emulator", {}))
                )
                entry |= {"port": emulator.port, **emulator.options}
                self.rig.devices[name] = emulator.device
            bench = parse_bench(document, database.with_suffix(".toml"))
            self.service = cleanup.enter_context(
                Service(bench, simulated=True, clock_from=self._continue_clock)
            )
            self.service.on_measure = self.rig.fill
            self.operator = make_operator(self.rig, self.service, self.sync)
            if (before := read_panel(self.service.store)) is not None and before.rig == rig:
                self.rig.drawn = before.drawn
            for request in requests.pending(self.service.store, "demo"):
                requests.finish(self.service.store, request, "The demo was restarted.")
            self._cleanup = cleanup.pop_all()
        self.paused = self.finished = False
        self._hurrying = speed is None
        self._scripted_speed = speed or self.operator.watchable_speed
        self._script: Script | None = None
        self._wake, self._requests_read = 0.0, -math.inf
        self._set_speed(math.inf if self._hurrying else self._scripted_speed)

    def _continue_clock(self, last_stored: float) -> SteppedClock:
        self.clock.time = max(self.clock.time, float(math.ceil(last_stored)))
        return self.clock

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._cleanup.close()

    def _set_speed(self, speed: float) -> None:
        self.speed, self._paced_from = speed, (time.monotonic(), self.clock.time)
        self.clock.speed = speed if speed < math.inf else 0.0

    def run(
        self, stop: threading.Event, *, linger: bool, after_commit: Callable[[], None] = lambda: None
    ) -> None:
        """With `linger`, the rig runs on for a person once the script has finished."""
        while not stop.is_set() and (linger or not self.finished):
            if time.monotonic() - self._requests_read >= COMMIT_INTERVAL:
                self.sync()
                self._follow_requests()
            self.step()
            after_commit()

    def step(self) -> None:
        pollers = self.service.pollers
        scripted = math.inf if self.paused else max(self._wake, self.clock.time)
        now = self._pace(min(scripted, *(poller.due for poller in pollers)))
        self.rig.advance(now - self.clock.time)
        self.clock.time = now
        self.service.poll_due()
        if scripted <= now:
            self._script = self._script or self.operator.script()
            if (wait := next(self._script, None)) is None:
                self.finished = True
                self._pause()
            self._wake = now + (wait or 0.0)

    def _pace(self, wanted: float) -> float:
        """How far simulated time may go now, after a short sleep if it is ahead of its speed."""
        if self.speed == math.inf:
            return wanted
        real, simulated = self._paced_from
        ahead = (wanted - simulated) / self.speed - (time.monotonic() - real)
        if ahead < -1:  # this computer cannot keep up; do not race to make up for it
            self._set_speed(self.speed)
            return wanted
        time.sleep(min(max(ahead, 0.0), 0.05))
        return max(self.clock.time, min(wanted, simulated + (time.monotonic() - real) * self.speed))

    def sync(self) -> None:
        with suppress(StorageError):  # the service raises the alarm
            self.rig.follow(self.service.workbench)
            self.service.store.set_state("demo", self.panel())
        self.service.sync()

    def panel(self) -> DemoPanel:
        idle = "The campaign is finished; the rig is yours" if self.finished else "Paused; the rig is yours"
        return DemoPanel(
            rig=self.service.bench.rig,
            paused=self.paused,
            finished=self.finished,
            speed=self.clock.speed or None,
            narration=idle if self.paused else self.operator.narration,
            appearance=self.rig.appearance(),
            controls=self.rig.controls,
            settings=self.rig.settings,
            drawn=self.rig.drawn,
        )

    def points_measured(self) -> int:
        return queries.count_measured_points(self.service.store)

    def _follow_requests(self) -> None:
        store, self._requests_read = self.service.store, time.monotonic()
        if self._hurrying and self.points_measured() >= self.operator.opening_points:
            self._hurrying = False
            self._set_speed(self._scripted_speed)
        with suppress(StorageError):
            for request in requests.pending(store, "demo"):
                self._operate(request.details["name"], request.details["value"])
                with store.transaction():
                    store.set_state("demo", self.panel())
                    requests.finish(store, request)

    def _operate(self, name: str, value: Any) -> None:
        if name == "paused" and value:
            self._pause()
        elif name == "paused":
            self.paused = self.finished = False
            self._set_speed(self._scripted_speed)
        elif name == "speed":
            self._set_speed(float(value))
        else:
            self.rig.settings[name] = value

    def _pause(self) -> None:
        # The person may change anything, so the script starts afresh from the database.
        self.paused, self._script, self._hurrying = True, None, False
        if "piston" in self.rig.settings:
            self.rig.settings["piston"] = "hold"
        self._set_speed(1.0)
