"""The view cell: weigh in a loading, wait, mark the first bubble, repeat."""

from collections.abc import Sequence

from analysis.errors import InputError
from analysis.phrasing import readers_units
from daq.procedures import points
from daq.procedures.marks import NOT_AT_EQUILIBRIUM, add_mark
from daq.procedures.runs import Weighings, current_run, resolve_components, start_run
from daq.procedures.workbench import Workbench
from daq.store.records import Evidence, Mark, Observation, Point, Run, Setup

SAME_TEMPERATURE = 0.5  # K; marks further apart belong to different points
SAME_SITTING = 7200.0  # seconds; a later mark begins a new point instead of joining a finished one


def enter_loading(
    workbench: Workbench, components: Sequence[str], weighings: Weighings, note: str = ""
) -> Run:
    resolve_components(workbench, components)  # the first look-up is slow, and must not hold the lock
    with workbench.store.transaction():
        left_over = open_marks(workbench)
        run = start_run(workbench, components, weighings, note)
        if left_over:
            _make_point(workbench, left_over, None, "")
        return run


def open_marks(workbench: Workbench) -> list[Mark]:
    """The repeats that are not yet a point."""
    run = current_run(workbench)
    return Mark.where(workbench.store, "run = ? AND point IS NULL AND discarded = ''", run.id) if run else []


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
            _make_point(workbench, earlier, None, "")
            earlier = []
        if not earlier and (joined := _point_to_join(workbench, mark)) is not None:
            _make_point(workbench, [*repeats_of(workbench, joined), mark], joined, f"mark {mark.id} joined")
        elif len(earlier) + 1 >= workbench.bench.view_cell.repeats:
            _make_point(workbench, [*earlier, mark], None, "")
        return Mark.get(store, mark.id)


def finish_point(workbench: Workbench) -> Point:
    """Makes a point of fewer repeats than the bench file asks for."""
    with workbench.store.transaction():
        if not (marks := open_marks(workbench)):
            raise InputError("There is no mark waiting. Mark a first bubble.")
        return _make_point(workbench, marks, None, "")


def discard_mark(workbench: Workbench, mark_id: int, reason: str) -> None:
    if not reason.strip():
        raise InputError("Give a reason for setting the mark aside.")
    revise_mark(workbench, mark_id, f"mark {mark_id} set aside: {reason}", discarded=reason.strip())


def restore_mark(workbench: Workbench, mark_id: int) -> None:
    if Mark.get(workbench.store, mark_id).point is None:
        raise InputError("Only a mark that was part of a point can be restored. Mark the bubble again.")
    revise_mark(workbench, mark_id, f"mark {mark_id} restored", discarded="")


def use_kink(workbench: Workbench, mark_id: int, kink: Observation | None) -> None:
    """Lets the kink of the P-V trace stand in for the operator's mark; None goes back to the mark."""
    choice = "its kink" if kink else "the operator's value"
    revise_mark(workbench, mark_id, f"mark {mark_id} now uses {choice}", kink=kink or "null")


def repeats_of(workbench: Workbench, point_id: int) -> list[Mark]:
    return Mark.where(workbench.store, "point = ? AND discarded = ''", point_id)


def revise_mark(workbench: Workbench, mark_id: int, why: str, **columns: object) -> None:
    store = workbench.store
    with store.transaction():
        mark = Mark.get(store, mark_id).change(store, **columns)
        if mark.point is None:
            return
        if not (repeats := repeats_of(workbench, mark.point)):
            raise InputError("That is the point's only mark. Exclude the point instead.")
        _make_point(workbench, repeats, mark.point, why)


def _same_temperature(first: Mark, second: Mark) -> bool:
    return abs(first.temperature.value - second.temperature.value) <= SAME_TEMPERATURE


def _point_to_join(workbench: Workbench, mark: Mark) -> int | None:
    before = Mark.last(workbench.store, "run = ? AND id < ? AND point IS NOT NULL", mark.run, mark.id)
    if before is None or before.point is None or Point.get(workbench.store, before.point).excluded:
        return None
    first = repeats_of(workbench, before.point)[0]
    return before.point if _same_temperature(first, mark) and mark.time - before.time < SAME_SITTING else None


def _make_point(workbench: Workbench, marks: list[Mark], point_id: int | None, why: str) -> Point:
    store = workbench.store
    run = Run.get(store, marks[0].run)
    pressures = [mark.kink or mark.pressure for mark in marks]
    repeats = {"T": [mark.temperature for mark in marks], "P": pressures}
    if run.composition is not None:
        repeats["x1"] = [run.composition]
    evidence = Evidence(repeats=repeats, flags=_flags(Setup.get(store, marks[0].setup), marks, pressures))
    point = points.record(workbench, run, "bubble", marks[-1].time, evidence, point_id, why)
    for mark in marks:
        store.update("marks", mark.id, point=point.id)
    return point


def _flags(setup: Setup, marks: list[Mark], pressures: list[Observation]) -> list[str]:
    bench, flags = setup.bench, []
    if not all(mark.ready for mark in marks):
        flags.append(NOT_AT_EQUILIBRIUM)
    spread = max(p.value for p in pressures) - min(p.value for p in pressures)
    if spread > bench.view_cell.agreement * (1 + 1e-9):
        flags.append(f"repeats disagree by {readers_units().difference(spread, 'pressure')}")
    if len(marks) < bench.view_cell.repeats:
        flags.append(f"only {len(marks)} of {bench.view_cell.repeats} repeats")
    return flags
