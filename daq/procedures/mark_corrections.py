"""Correcting a mark, or undoing it. Its point is recomputed, and the point's history keeps what was."""

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.procedures import points
from daq.procedures.rig import update_point
from daq.procedures.runs import note_change
from daq.procedures.workbench import Workbench
from daq.store import queries, readings
from daq.store.evidence import Observation
from daq.store.records import Mark, Run, Sample

_CORRECTED_WITHIN = 9e-4  # seconds after a typed reading, in which its corrections are logged
_NEXT_CORRECTION = 1e-5


def correct_mark(workbench: Workbench, mark_id: int, name: str, value: float) -> None:
    """`name` is "pressure" or "temperature". `value` is absolute and uncalibrated, as the mark's own is."""
    store = workbench.store
    with store.transaction():
        mark = Mark.get(store, mark_id)
        before: Observation = {"pressure": mark.pressure, "temperature": mark.temperature}[name]
        if not before.typed:
            raise InputError("procedures.not-typed", name=name)
        if not value > 0:
            raise InputError("procedures.not-above-zero", name=name)
        mark.change(store, **{name: before.model_copy(update={"value": value})})
        if (struck := _strike(workbench, mark, before)) is not None:
            ambient = before.ambient.value if before.ambient else None
            readings.append(store, [(name, struck + _NEXT_CORRECTION, value, ambient)])
        why = Notice(
            "procedures.mark-corrected",
            mark=mark_id,
            name=name,
            before=Amount(before.value, name),
            after=Amount(value, name),
        )
        if mark.point is None:
            note_change(workbench, mark.run, why)
        if update_point(workbench, mark_id, why) is None and mark.point is not None:
            raise InputError("procedures.sample-waiting")


def repeats_typed_alike(workbench: Workbench, mark: Mark) -> list[Mark]:
    """The other repeats of its point that have the same typed temperature, and so most likely its slip."""
    if not Run.get(workbench.store, mark.run).is_loading:
        return []
    return [
        other
        for other in Mark.where(workbench.store, run=mark.run, point=mark.point, discarded="")
        if other.id != mark.id and other.temperature.typed
        if other.temperature.value == mark.temperature.value
    ]


def undo_mark(workbench: Workbench, mark_id: int) -> None:
    """Sets it aside, with its samples and what was typed for it. A point that had no other is excluded."""
    store, reason = workbench.store, Notice("procedures.undone-at-bench")
    with store.transaction():
        mark = Mark.get(store, mark_id)
        if mark.discarded:
            raise InputError("procedures.already-undone")
        for record in (mark, *Sample.where(store, mark=mark_id, point=None)):
            record.change(store, discarded=str(reason))
        for observation in (mark.pressure, mark.temperature):
            if observation.typed and observation.start == mark.time:
                _strike(workbench, mark, observation)
        why = Notice("procedures.mark-undone", mark=mark_id)
        if mark.point is None:
            note_change(workbench, mark.run, why)
        elif Mark.where(store, point=mark.point, discarded=""):
            update_point(workbench, mark_id, why)
        else:
            points.exclude(workbench, mark.point, str(reason))


def _strike(workbench: Workbench, mark: Mark, typed: Observation) -> float | None:
    """Strikes out the reading that a typed value also became, if it did. Gives that reading's time."""
    if typed.start is None or not workbench.as_it_was(mark.setup).bench.is_manual(typed.channel):
        return None
    times = readings.between(
        workbench.store, typed.channel, typed.start, typed.start + _CORRECTED_WITHIN
    ).times
    queries.strike_readings(workbench.store, typed.channel, times.tolist())
    return float(times[-1]) if len(times) else None
