"""A scripted operator works a rig through a person's own actions, and resumes where the database stands."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator
from typing import ClassVar, Generic, TypeVar

from analysis.components import resolve
from daq.procedures import measuring, runs, samples, series
from daq.procedures.weighings import Weighings
from daq.procedures.workbench import Workbench
from daq.service.core import Service
from daq.simulation.apparatus import SimulatedRig
from daq.store import queries, requests
from daq.store.records import Point, Role, Run, Sample
from daq.store.series import Step, read_series

Script = Iterator[float]  # yields the seconds to wait before going on
Apparatus = TypeVar("Apparatus", bound=SimulatedRig)

_PATIENCE = 6 * 3600.0


class ScriptStuck(RuntimeError):
    """The rig never got to where the script was waiting for it."""


class Operator(ABC, Generic[Apparatus]):
    rig_class: ClassVar[type[SimulatedRig]]
    watchable_speed: ClassVar[float]  # a point every quarter of a minute or so
    looks_every: ClassVar[float] = 60.0  # seconds, while a series runs
    opening_points: ClassVar[int]  # enough for a first curve

    def __init__(self, rig: Apparatus, service: Service, sync: Callable[[], None]) -> None:
        self.rig, self.service, self._sync = rig, service, sync
        self.narration = ""

    @abstractmethod
    def script(self) -> Script: ...

    def desk(self) -> Workbench:
        """The bench with everything up to now stored, as a person at the dashboard has it."""
        self._sync()
        return self.service.workbench

    def wait_until(self, condition: Callable[[], bool], every: float) -> Script:
        for _ in range(int(_PATIENCE / every)):
            if condition():
                return
            yield every
        raise ScriptStuck(f"The scripted operator gave up on: {self.narration}")

    def wait_until_ready(self) -> Script:
        yield 60.0  # until the verdict on the state before is gone
        yield from self.wait_until(lambda: self.service.rig.state.state == "ready", 10.0)

    def run_series(self, steps: list[Step], *, trim: bool) -> Script:
        yield from self._await_readings()
        yield from self._follow_series(series.start(self.desk(), steps, trim))

    def finish_series(self) -> Script:
        """One that a restart or a person has left under way."""
        if (left := read_series(self.desk().store)) is not None and not left.over:
            yield from self._await_readings()
            yield from self._follow_series(
                None if left.running else series.change(self.desk(), "resume", left)
            )

    def _await_readings(self) -> Script:
        yield max(poller.interval for poller in self.service.pollers)

    def _follow_series(self, request: int | None) -> Script:
        store = self.desk().store
        if request is not None and (refusal := requests.get(store, request).message):
            raise ScriptStuck(refusal)
        while (now := read_series(self.desk().store)) is not None and not now.over:
            if not now.running:
                raise ScriptStuck(now.note)
            self.narration = f"Tieline is at step {now.index + 1} of {len(now.steps)} of a series"
            if now.phase == "calling":
                yield from self.answer_call(now.step)
            yield self.looks_every

    def answer_call(self, step: Step) -> Script:
        raise NotImplementedError("this rig records its points by itself")

    def measured_points(self, kind: str) -> list[Point]:
        return queries.measured_points(self.service.store, kind)

    def weigh(self, x1: float, total: float) -> Weighings:
        """Balance readings, to 0.1 mg, for `total` kg of this mixture."""
        first, second = resolve(self.rig.components)
        shares = x1 * first.molar_mass, (1 - x1) * second.molar_mass
        weighings = []
        for share in shares:
            tare = round(self.rig.noise.uniform(0.02, 0.04), 7)
            weighings.append((tare, round(tare + total * share / sum(shares), 7)))
        return weighings

    def own_run(self) -> Run:
        run = runs.current_run(self.desk())
        if run is None or tuple(run.components) != self.rig.components:
            if (left := read_series(self.desk().store)) is not None and not left.over:
                series.change(self.desk(), "stop", left)  # a person's, on another run
            run = runs.start_run(self.desk(), self.rig.components)
        return run

    def finish_pending(self) -> Script:
        measuring.cancel_measurement(self.desk())
        for sample in measuring.unmeasured(self.desk()):
            yield from self.measure(sample)

    def prepare_and_measure(self, role: Role, x1: float, temperature: float | None = None) -> Script:
        self.narration = f"Weighing a {role} of x1 = {x1:.3f}"
        yield 60.0
        yield from self.measure(samples.add_weighed(self.desk(), role, self.weigh(x1, 0.01), temperature))

    def measure(self, sample: Sample) -> Script:
        self.narration = f"Measuring the {sample.label}"
        measuring.request_measurement(self.desk(), sample.id)
        yield from self.wait_until(lambda: not requests.pending(self.desk().store, "measure"), 20.0)
        if (
            request := requests.last(self.service.store, "measure")
        ) is not None and request.state == "failed":
            raise ScriptStuck(
                f"The scripted operator could not measure the {sample.label}: {request.message}"
            )
