"""The view cell: weigh in a loading, wait, mark the first bubble, repeat."""

from collections.abc import Sequence
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.bench.schema import Bench
from daq.bench.sections import Pascals, Section
from daq.procedures import points
from daq.procedures.marks import add_mark, equilibrium_flags
from daq.procedures.runs import Weighings, current_run, resolve_components, start_run
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.records import Evidence, Mark, Observation, Point, Run, Setup

SAME_TEMPERATURE = 0.5  # K; marks further apart belong to different points
SAME_SITTING = 7200.0  # seconds; a later mark begins a new point instead of joining a finished one


class Settings(Section):
    repeats: Annotated[int, Field(ge=1)] = 2
    agreement: Pascals = 2e4


def settings_of(bench: Bench) -> Settings:
    return bench.section("view_cell", Settings)


def enter_loading(
    workbench: Workbench, components: Sequence[str], weighings: Weighings, note: str = ""
) -> Run:
    resolve_components(workbench, components)  # the first look-up is slow, and must not hold the lock
    with workbench.store.transaction():
        left_over = open_marks(workbench)
        run = start_run(workbench, components, weighings, note)
        if left_over:
            _make_point(workbench, left_over)
        return run


def open_marks(workbench: Workbench) -> list[Mark]:
    """The repeats that are not yet a point."""
    run = current_run(workbench)
    return Mark.where(workbench.store, run=run.id, point=None, discarded="") if run else []


def mark_bubble(
    workbench: Workbench,
    pressure: float | None = None,
    temperature: float | None = None,
    at: float | None = None,
) -> Mark:
    """Enough marks at one temperature become a point; further ones there join it."""
    store = workbench.store
    at = workbench.now() if at is None else at
    live = workbench.live_at(at)
    with store.transaction():
        earlier = open_marks(workbench)
        mark = add_mark(workbench, at, live, pressure, temperature, instant_pressure=True)
        if earlier and not _same_temperature(earlier[0], mark):
            _make_point(workbench, earlier)
            earlier = []
        if not earlier and (joined := _point_to_join(workbench, mark)) is not None:
            _make_point(
                workbench,
                [*repeats_of(workbench, joined), mark],
                joined,
                Notice("view-cell.joined", mark=mark.id),
            )
        elif len(earlier) + 1 >= settings_of(workbench.bench).repeats:
            _make_point(workbench, [*earlier, mark])
        return Mark.get(store, mark.id)


def finish_point(workbench: Workbench) -> Point:
    """Makes a point of fewer repeats than the bench file asks for."""
    with workbench.store.transaction():
        if not (marks := open_marks(workbench)):
            raise InputError("procedures.no-open-mark")
        return _make_point(workbench, marks)


def discard_mark(workbench: Workbench, mark_id: int, reason: str) -> None:
    if not reason.strip():
        raise InputError("procedures.mark-needs-reason")
    _revise_mark(
        workbench,
        mark_id,
        Notice("view-cell.set-aside", mark_id=mark_id, reason=reason),
        discarded=reason.strip(),
    )


def restore_mark(workbench: Workbench, mark_id: int) -> None:
    if Mark.get(workbench.store, mark_id).point is None:
        raise InputError("procedures.cannot-restore-mark")
    _revise_mark(workbench, mark_id, Notice("view-cell.restored", mark_id=mark_id), discarded="")


def use_kink(workbench: Workbench, mark_id: int, kink: Observation | None) -> None:
    """Lets the kink of the P-V trace stand in for the operator's mark; None goes back to the mark."""
    why = Notice("view-cell.uses-kink" if kink else "view-cell.uses-mark", mark=mark_id)
    _revise_mark(workbench, mark_id, why, kink=kink)


def repeats_of(workbench: Workbench, point_id: int) -> list[Mark]:
    return Mark.where(workbench.store, point=point_id, discarded="")


def _revise_mark(workbench: Workbench, mark_id: int, why: Notice, **columns: object) -> None:
    with workbench.store.transaction():
        Mark.get(workbench.store, mark_id).change(workbench.store, **columns)
        remake_point(workbench, mark_id, why)


def remake_point(workbench: Workbench, mark_id: int, why: Notice) -> Point | None:
    if (point_id := Mark.get(workbench.store, mark_id).point) is None:
        return None
    if not (repeats := repeats_of(workbench, point_id)):
        raise InputError("procedures.only-mark")
    return _make_point(workbench, repeats, point_id, why)


def _same_temperature(first: Mark, second: Mark) -> bool:
    return abs(first.temperature.value - second.temperature.value) <= SAME_TEMPERATURE


def _point_to_join(workbench: Workbench, mark: Mark) -> int | None:
    before = queries.last_mark_in_a_point(workbench.store, mark.run)
    if before is None or before.point is None or Point.get(workbench.store, before.point).excluded:
        return None
    first = repeats_of(workbench, before.point)[0]
    return before.point if _same_temperature(first, mark) and mark.time - before.time < SAME_SITTING else None


def _make_point(
    workbench: Workbench, marks: list[Mark], point_id: int | None = None, why: Notice | None = None
) -> Point:
    store = workbench.store
    run = Run.get(store, marks[0].run)
    pressures = [mark.kink or mark.pressure for mark in marks]
    repeats = {"T": [mark.temperature for mark in marks], "P": pressures}
    if run.composition is not None:
        repeats["x1"] = [run.composition]
    evidence = Evidence(repeats=repeats, flags=_flags(Setup.get(store, marks[0].setup), marks, pressures))
    point = points.record(workbench, run, "bubble", marks[-1].time, evidence, point_id, why)
    for mark in marks:
        mark.change(store, point=point.id)
    return point


def _flags(setup: Setup, marks: list[Mark], pressures: list[Observation]) -> list[Notice]:
    settings, flags = settings_of(setup.bench), equilibrium_flags(marks)
    spread = max(p.value for p in pressures) - min(p.value for p in pressures)
    if spread > settings.agreement * (1 + 1e-9):
        flags.append(Notice("flags.repeats-disagree", spread=Amount(spread, "pressure", difference=True)))
    if len(marks) < settings.repeats:
        flags.append(Notice("flags.too-few-repeats", count=len(marks), repeats=settings.repeats))
    return flags
