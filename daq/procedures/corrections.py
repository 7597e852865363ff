"""Correcting what a person mistyped. Each point is recomputed, and its history keeps the old value."""

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.procedures import points
from daq.procedures.rig import update_point
from daq.procedures.runs import Weighings, weighed
from daq.procedures.workbench import Workbench
from daq.store.records import Mark, Observation, Point, Run, Sample


def weighings_notice(weighings: Weighings) -> Notice:
    pairs = [[Amount(mass, "mass", uncertainty=1e-6) for mass in pair] for pair in weighings]
    return Notice(
        "general.text",
        text=[Notice("procedures.weighing", before=before, after=after) for before, after in pairs],
    )


def correct_loading(workbench: Workbench, run_id: int, weighings: Weighings) -> Run:
    store = workbench.store
    composition = weighed(workbench, Run.get(store, run_id).components, weighings)
    with store.transaction():
        run = Run.get(store, run_id)
        if run.composition is None:
            raise InputError("procedures.not-a-loading", run_id=run_id)
        if composition.weighings == run.composition.weighings:
            raise InputError("procedures.same-weighings")
        before, after = (weighings_notice(own.weighings) for own in (run.composition, composition))
        why = Notice("procedures.weighings-corrected", before=before, after=after)
        for point in Point.where(store, run=run_id):
            if point.evidence is not None:
                point.evidence.repeats["x1"] = [composition]
                points.recompute(workbench, point, point.evidence, point.calibrations, why)
        for sample in Sample.where(store, run=run_id, role="cell"):
            sample.change(store, composition=composition)
        return run.change(store, composition=composition)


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
        why = Notice(
            "procedures.mark-corrected",
            mark=mark_id,
            name=name,
            before=Amount(before.value, name),
            after=Amount(value, name),
        )
        if update_point(workbench, mark_id, why) is None and mark.point is not None:
            raise InputError("procedures.sample-waiting")
