"""What is done on a rig. The defaults suit one whose settled pressure and temperature are the point."""

from collections.abc import Callable
from typing import ClassVar, NamedTuple, cast

from analysis.notices import Notice
from analysis.units import DisplayUnits
from daq.bench.rigs import RIGS, RigDescription
from daq.bench.schema import Bench
from daq.procedures import points
from daq.procedures.marks import add_mark, equilibrium_flags
from daq.procedures.runs import composition_repeats
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Evidence, Observation
from daq.store.live import Live, RigState
from daq.store.records import Mark, Point, Run, Setup


class Usual(NamedTuple):
    """What a kind of rig shows, in SI. A typed value outside it is asked about, and never refused."""

    low: float
    typical: float
    high: float


class Result(NamedTuple):
    """What the bench was needed for at one step of a series."""

    time: float
    values: dict[str, Observation]  # by quantity; each must be near the step's target
    label: Notice
    trusted: bool  # at equilibrium, by Tieline's word or the operator's


class Rig(RigDescription):
    usual: ClassVar[dict[str, Usual]] = {
        "pressure": Usual(5e4, 5e6, 4e7),
        "temperature": Usual(230.0, 320.0, 500.0),
    }
    has_loadings: ClassVar[bool] = False  # a run is one weighed mixture, not a series
    swept: ClassVar[tuple[str, ...]] = ()  # channels that the operator moves, whose typed values are no trend
    marks_disturb: ClassVar[bool] = False  # the hold starts again after each
    needs_a_person: ClassVar[bool] = True  # to take a point
    samples_come_first: ClassVar[bool] = False  # even at equilibrium, a waiting sample is the next step

    def __init__(self, bench: Bench) -> None:
        self.bench = bench

    @staticmethod
    def mark(
        workbench: Workbench,
        pressure: float | None = None,
        temperature: float | None = None,
        at: float | None = None,
        *,
        vouched: bool = False,
    ) -> Mark:
        """The rig's main action. A value given (Pa or K) was typed; the others come from the readings."""
        at = workbench.now() if at is None else at
        live = workbench.live_at(at)
        with workbench.store.transaction():
            mark = add_mark(
                workbench, at, live, pressure, temperature, instant_pressure=False, vouched=vouched
            )
            rig_of(workbench.bench).make_point(workbench, mark.id, Notice.of(""))
            return Mark.get(workbench.store, mark.id)

    @staticmethod
    def make_point(workbench: Workbench, mark_id: int, why: Notice) -> Point | None:
        """Makes a mark's point, or makes it again after a change. None while something is still missing."""
        mark = Mark.get(workbench.store, mark_id)
        run = Run.get(workbench.store, mark.run)
        repeats = {"T": [mark.temperature], "P": [mark.pressure]} | composition_repeats(run, run.kind)
        evidence = Evidence(repeats=repeats, flags=equilibrium_flags([mark]))
        point = points.record(workbench, run, run.kind, mark.time, evidence, mark.point, why)
        mark.change(workbench.store, point=point.id)
        return point

    def records_by_itself(self) -> bool:
        return not self.needs_a_person and not any(map(self.bench.is_manual, self.required))

    def latest_result(self, workbench: Workbench) -> Result | None:
        if (mark := queries.last_finished_mark(workbench.store)) is None:
            return None
        label = Notice("series.point" if mark.point else "series.drawn", number=mark.point or mark.id)
        read = {"temperature": mark.temperature, "pressure": mark.pressure}
        values = {quantity: one for quantity, one in read.items() if self.followers.get(quantity)}
        return Result(mark.time, values, label, mark.ready or mark.vouched)

    def findings(self, workbench: Workbench, run: Run) -> list[Notice]:
        """What the run's points show to be wrong with the apparatus."""
        return []

    def readiness(self, now: float, current: Callable[[str], float | None]) -> RigState:
        """What it waits for besides steady channels. `current` gives a channel's present value."""
        return RigState()

    def criteria(self) -> list[Notice]:
        """What `readiness` asks, as sentences for a paper's methods."""
        return []

    def why_waiting(self, channel: str, state: RigState, units: DisplayUnits) -> str | None:
        """For a channel that `readiness` waits for."""
        return None

    def while_waiting(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        return Notice("guidance.wait")

    def when_ready(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        return Notice("guidance.record")


def rig_of(bench: Bench) -> Rig:
    return cast(type[Rig], RIGS[bench.rig])(bench)


def update_point(workbench: Workbench, mark_id: int, why: Notice) -> Point | None:
    """By the rig on which the mark was made: a database may have served another since."""
    setup = Setup.get(workbench.store, Mark.get(workbench.store, mark_id).setup)
    return rig_of(setup.bench).make_point(workbench, mark_id, why)
