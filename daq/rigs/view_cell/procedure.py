"""The view cell: weigh in a loading, wait, mark the transition that is seen, repeat."""

from collections.abc import Sequence
from functools import partial
from itertools import takewhile
from typing import Annotated

from pydantic import Field

from analysis.errors import InputError, suggest
from analysis.kinds import POINT_KINDS
from analysis.notices import Amount, Notice
from analysis.points import TRANSITIONS
from daq.bench.schema import Bench
from daq.bench.sections import Pascals, Section
from daq.procedures import points, sensors
from daq.procedures.marks import add_mark, equilibrium_flags
from daq.procedures.runs import composition_repeats, current_run, note_change, resolve_components, start_run
from daq.procedures.weighings import Weighings
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Evidence, Observation
from daq.store.records import Mark, Point, Run, Setup

SAME_TEMPERATURE = 0.5  # K; marks further apart belong to different points
SAME_SITTING = 7200.0  # seconds; a later mark begins a new point instead of joining the earlier ones
_FAR_AGREEMENTS, _FAR_SHARE = 5, 0.02  # beyond both, a pressure is no repeat of another


class Settings(Section):
    repeats: Annotated[int, Field(ge=1)] = 2
    agreement: Pascals = 2e4


def settings_of(bench: Bench) -> Settings:
    return bench.section("view_cell", Settings)


def enter_loading(
    workbench: Workbench,
    components: Sequence[str],
    weighings: Weighings,
    note: str = "",
    *,
    added_to: int | None = None,
    by_mass: bool = False,
    with_marks: Sequence[int] = (),
) -> Run:
    """`with_marks` are open marks that were made on this loading before it was entered."""
    resolve_components(workbench, components)  # the first look-up is slow, and must not hold the lock
    with workbench.store.transaction():
        left_over = open_marks(workbench)
        run = start_run(workbench, components, weighings, note, added_to=added_to, by_mass=by_mass)
        close_marks(workbench, [mark for mark in left_over if mark.id not in with_marks])
        for mark in (mark for mark in left_over if mark.id in with_marks):
            place(workbench, mark.change(workbench.store, run=run.id))
            note_change(
                workbench, run.id, Notice("view-cell.moved", marks=[mark.id], source=mark.run, target=run.id)
            )
        return run


def open_marks(workbench: Workbench, run: Run | None = None) -> list[Mark]:
    """The repeats that are not yet a point, of the loading in the cell unless another is given."""
    run = run or current_run(workbench)
    return Mark.where(workbench.store, run=run.id, point=None, discarded="") if run else []


def check_kind(kind: str) -> None:
    if kind not in TRANSITIONS:
        raise InputError("view-cell.unknown-kind", kind=kind, suggestion=suggest(kind, TRANSITIONS))
    POINT_KINDS[kind]  # slow to load the first time, which must not happen under the lock


def mark_transition(
    workbench: Workbench,
    pressure: float | None = None,
    temperature: float | None = None,
    at: float | None = None,
    *,
    kind: str,
    vouched: bool = False,
) -> Mark:
    """`kind` is what was seen. With `vouched`, the operator says that the cell was at equilibrium."""
    at = workbench.now() if at is None else at
    check_kind(kind)
    live = workbench.live_at(at)
    with workbench.store.transaction():
        mark = add_mark(
            workbench, at, live, pressure, temperature, instant_pressure=True, kind=kind, vouched=vouched
        )
        place(workbench, mark)
        return Mark.get(workbench.store, mark.id)


mark_bubble = partial(mark_transition, kind="bubble")


def place(workbench: Workbench, mark: Mark) -> None:
    """Enough marks of one kind at one temperature become a point; further ones near it join it."""
    others = [
        other for other in open_marks(workbench, Run.get(workbench.store, mark.run)) if other.id != mark.id
    ]
    close_marks(workbench, [other for other in others if not _same_sitting(workbench, other, mark)])
    earlier = [other for other in others if _same_sitting(workbench, other, mark) and other.kind == mark.kind]
    if (
        not _is_near(workbench, mark, _pressures(earlier))
        and (point_id := _point_to_join(workbench, mark)) is not None
    ):
        join(workbench, mark.id, point_id)
    elif len(earlier) + 1 >= settings_of(workbench.bench).repeats and (
        earlier or not rival_of(workbench, mark)
    ):
        _make_point(workbench, [*earlier, mark])


def rival_of(workbench: Workbench, mark: Mark) -> Point | None:
    """An earlier point of the same loading, kind and temperature, if every such point is far from the mark.

    Most likely a new loading was not entered, so the mark waits until a person has said what it is.
    """
    rivals = queries.pressures_before(workbench.store, mark, SAME_TEMPERATURE)
    if not rivals or _is_near(workbench, mark, [P for _, P in rivals]):
        return None
    return Point.get(workbench.store, rivals[-1][0])


def join(workbench: Workbench, mark_id: int, point_id: int) -> Point:
    with workbench.store.transaction():
        mark = Mark.get(workbench.store, mark_id)
        if mark.point is not None or mark.discarded:
            raise InputError("procedures.no-open-mark")
        why = Notice("view-cell.joined", mark=mark_id)
        return _make_point(workbench, [*repeats_of(workbench, point_id), mark], point_id, why)


def close_marks(workbench: Workbench, marks: list[Mark]) -> list[Point]:
    """Makes a point of each kind among open marks, although they are fewer than the bench file asks for."""
    kinds = dict.fromkeys(mark.kind for mark in marks)
    return [_make_point(workbench, [mark for mark in marks if mark.kind == kind]) for kind in kinds]


def finish_point(workbench: Workbench) -> Point:
    """Closes the open marks of the latest one's kind."""
    with workbench.store.transaction():
        if not (marks := open_marks(workbench)):
            raise InputError("procedures.no-open-mark")
        return _make_point(workbench, [mark for mark in marks if mark.kind == marks[-1].kind])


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


def follow_correction(workbench: Workbench, mark_id: int, why: Notice) -> Point | None:
    """An open mark joins the point that only its wrong value had kept it from."""
    mark = Mark.get(workbench.store, mark_id)
    if mark.point is None and not mark.discarded and (point_id := _point_to_join(workbench, mark)):
        return join(workbench, mark_id, point_id)
    return remake_point(workbench, mark_id, why)


def _same_temperature(first: Mark, second: Mark) -> bool:
    return abs(first.temperature.value - second.temperature.value) <= SAME_TEMPERATURE


def takes_repeats(workbench: Workbench, mark: Mark, at: float) -> bool:
    """Not once a sensor has been replaced, which is mostly done because it was wrong."""
    return abs(at - mark.time) < SAME_SITTING and all(
        sensors.is_one_sensor(workbench.store, name, mark.time, at) for name in ("pressure", "temperature")
    )


def _same_sitting(workbench: Workbench, first: Mark, second: Mark) -> bool:
    return _same_temperature(first, second) and takes_repeats(workbench, first, second.time)


def _pressures(marks: list[Mark]) -> list[float]:
    return [mark.pressure.value for mark in marks]


def _is_near(workbench: Workbench, mark: Mark, pressures: list[float]) -> bool:
    P = mark.pressure.value
    allowed = max(_FAR_AGREEMENTS * settings_of(workbench.bench).agreement, _FAR_SHARE * P)
    return any(abs(other - P) <= allowed for other in pressures)


def _point_to_join(workbench: Workbench, mark: Mark) -> int | None:
    """Among those made since the temperature last changed."""
    marks = queries.marks_backwards(workbench.store, mark.run)
    for other in takewhile(partial(_same_sitting, workbench, mark), marks):
        if other.point and other.kind == mark.kind and not Point.get(workbench.store, other.point).excluded:
            repeats = repeats_of(workbench, other.point)
            if _same_temperature(repeats[0], mark) and _is_near(workbench, mark, _pressures(repeats)):
                return other.point
    return None


def _make_point(
    workbench: Workbench, marks: list[Mark], point_id: int | None = None, why: Notice | None = None
) -> Point:
    store = workbench.store
    run = Run.get(store, marks[0].run)
    pressures = [mark.kink or mark.pressure for mark in marks]
    kind, flags = marks[0].kind, _flags(Setup.get(store, marks[0].setup), marks, pressures)
    # One mixture can have two dew pressures at one temperature.
    if kind != "dew" and (rival := rival_of(workbench, marks[0])) is not None:
        flags.append(Notice("flags.far-from-point", point=rival.id))
    repeats = {"T": [mark.temperature for mark in marks], "P": pressures} | composition_repeats(run, kind)
    point = points.record(
        workbench, run, kind, marks[-1].time, Evidence(repeats=repeats, flags=flags), point_id, why
    )
    for mark in marks:
        mark.change(store, point=point.id)
    return point


def _flags(setup: Setup, marks: list[Mark], pressures: list[Observation]) -> list[Notice]:
    settings, flags = settings_of(setup.bench), equilibrium_flags(marks)
    spread = max(p.value for p in pressures) - min(p.value for p in pressures)
    if spread > settings.agreement * (1 + 1e-9):
        flags.append(Notice("flags.repeats-disagree", spread=Amount(spread, "pressure", difference=True)))
    temperatures = [mark.temperature.value for mark in marks]
    # Each is near one of the others when it is made, so only a correction takes them this far apart.
    if (apart := max(temperatures) - min(temperatures)) > 2 * SAME_TEMPERATURE:
        flags.append(Notice("flags.repeats-disagree", spread=Amount(apart, "temperature", difference=True)))
    if len(marks) < settings.repeats:
        flags.append(Notice("flags.too-few-repeats", count=len(marks), repeats=settings.repeats))
    return flags
