"""The still: draw a liquid and a condensate sample; their compositions come later, in any order."""

from analysis.errors import InputError
from analysis.notices import Notice
from daq.procedures import points
from daq.procedures.derivation import system_target
from daq.procedures.marks import add_mark, equilibrium_flags
from daq.procedures.runs import note_change
from daq.procedures.workbench import Workbench
from daq.store.evidence import Evidence
from daq.store.records import Calibration, Mark, Point, Run, Sample

VARIABLES = {"liquid": "x1", "condensate": "y1"}


def draw_samples(
    workbench: Workbench,
    pressure: float | None = None,
    temperature: float | None = None,
    at: float | None = None,
    *,
    vouched: bool = False,
) -> Mark:
    """Fixes T and P from the readings before the draw, which itself disturbs them."""
    store = workbench.store
    at = workbench.now() if at is None else at
    live = workbench.live_at(at)
    with store.transaction():
        draw = add_mark(workbench, at, live, pressure, temperature, instant_pressure=False, vouched=vouched)
        calibration = Calibration.last(store, target=system_target(Run.get(store, draw.run)), withdrawn=None)
        usual = workbench.bench.densitometer.temperature
        measure_at = (calibration.basis.temperature or usual) if calibration else usual
        for role in VARIABLES:
            Sample.add(store, run=draw.run, mark=draw.id, time=at, role=role, temperature=measure_at)
        return draw


def swap_samples(workbench: Workbench, mark_id: int) -> None:
    """For a liquid that was measured as the condensate, and the reverse. Each keeps its readings."""
    store, why = workbench.store, Notice("procedures.swapped", mark=mark_id)
    with store.transaction():
        draw, samples = Mark.get(store, mark_id), Sample.where(store, mark=mark_id, discarded="")
        if len(samples) != 2:
            raise InputError("procedures.one-sample")
        for sample, other in zip(samples, reversed(samples), strict=True):
            sample.change(store, role=other.role)
        if draw.point is None:
            note_change(workbench, draw.run, why)
        if complete_draw(workbench, mark_id, why) is None and draw.point is not None:
            raise InputError("procedures.sample-waiting")


def complete_draw(workbench: Workbench, mark_id: int, why: Notice) -> Point | None:
    """Makes or updates the draw's point, once both its samples have a composition."""
    store = workbench.store
    draw = Mark.get(store, mark_id)
    repeats = {"T": [draw.temperature], "P": [draw.pressure]}
    samples = Sample.where(store, mark=mark_id, discarded="")
    for sample in samples:
        if (raw := sample.composition or sample.reading) is not None:
            repeats[VARIABLES[sample.role]] = [raw]
    # A lost condensate leaves a T-P-x point, which Barker's method can still use.
    if "x1" not in repeats or len(repeats) < 2 + len(samples):
        return None
    flags = equilibrium_flags([draw]) + ([] if "y1" in repeats else [Notice("flags.no-condensate")])
    evidence = Evidence(repeats=repeats, flags=flags)
    try:
        point = points.record(
            workbench, Run.get(store, draw.run), "vle", draw.time, evidence, draw.point, why
        )
    except InputError:
        return None  # the sample stays pending, and `composition_of` says why
    for record in (draw, *samples):
        record.change(store, point=point.id)
    return point
