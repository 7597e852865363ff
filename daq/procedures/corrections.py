"""Correcting what a person mistyped. Each point is recomputed, and its history keeps the old value."""

from analysis.errors import InputError
from analysis.phrasing import readers_units
from daq.procedures import points
from daq.procedures.runs import Weighings, weighed
from daq.procedures.still import complete_draw
from daq.procedures.view_cell import revise_mark
from daq.procedures.workbench import Workbench
from daq.store.records import Mark, Observation, Point, Run, Sample
from daq.wording import weighings_text


def correct_loading(workbench: Workbench, run_id: int, weighings: Weighings) -> Run:
    store, units = workbench.store, readers_units()
    composition = weighed(workbench, Run.get(store, run_id).components, weighings)
    with store.transaction():
        run = Run.get(store, run_id)
        if run.composition is None:
            raise InputError(f"Run {run_id} is not a loading, and has no weighings.")
        if composition.weighings == run.composition.weighings:
            raise InputError("Those are the weighings already recorded.")
        before, after = (weighings_text(own.weighings, units) for own in (run.composition, composition))
        why = f"weighings corrected from {before} to {after}"
        for point in Point.where(store, "run = ?", run_id):
            if point.evidence is not None:
                point.evidence.repeats["x1"] = [composition]
                points.recompute(workbench, point, point.evidence, point.calibrations, why)
        for sample in Sample.where(store, "run = ? AND role = 'cell'", run_id):
            sample.change(store, composition=composition)
        return run.change(store, composition=composition)


def correct_mark(workbench: Workbench, mark_id: int, name: str, value: float) -> None:
    """`name` is "pressure" or "temperature". `value` is absolute and uncalibrated, as the mark's own is."""
    store, units = workbench.store, readers_units()
    with store.transaction():
        mark = Mark.get(store, mark_id)
        before: Observation = {"pressure": mark.pressure, "temperature": mark.temperature}[name]
        if not before.typed:
            raise InputError(
                f"That {name} was read from its instrument. Only a typed value can be corrected."
            )
        if not value > 0:
            raise InputError(f"That {name} is not above absolute zero. Check the value and its unit.")
        column = {name: before.model_copy(update={"value": value})}
        why = f"{name} corrected from {units.text(before.value, name)} to {units.text(value, name)}"
        if Run.get(store, mark.run).kind == "bubble":
            revise_mark(workbench, mark_id, f"mark {mark_id}: {why}", **column)
            return
        mark.change(store, **column)
        if complete_draw(workbench, mark_id, why) is None and mark.point is not None:
            raise InputError("A sample of this draw is waiting in the queue. Deal with that first.")
