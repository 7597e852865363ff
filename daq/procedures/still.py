"""The still: draw a liquid and a condensate sample; their compositions come later, in any order."""

from analysis.errors import InputError
from daq.procedures import points
from daq.procedures.derivation import Reader, in_force, system_target
from daq.procedures.marks import NOT_AT_EQUILIBRIUM, add_mark
from daq.procedures.workbench import Workbench
from daq.store.records import Calibration, Evidence, Mark, Observation, Point, Run, Sample

VARIABLES = {"liquid": "x1", "condensate": "y1"}


def draw_samples(
    workbench: Workbench,
    pressure: float | None = None,
    temperature: float | None = None,
    at: float | None = None,
) -> Mark:
    """Fixes T and P from the readings before the draw, which itself disturbs them."""
    store = workbench.store
    at = workbench.now() if at is None else at
    live = workbench.live_at(at)
    with store.transaction():
        draw = add_mark(workbench, at, live, pressure, temperature, instant_pressure=False)
        calibration = Calibration.last(
            store, "target = ? AND withdrawn IS NULL", system_target(Run.get(store, draw.run))
        )
        measure_at = (
            calibration and calibration.basis.temperature
        ) or workbench.bench.densitometer.temperature
        for role in VARIABLES:
            Sample.add(store, run=draw.run, mark=draw.id, time=at, role=role, temperature=measure_at)
        return draw


def composition_of(workbench: Workbench, sample: Sample) -> Observation | None:
    """None until it is measured. Raises InputError if the calibration cannot give it."""
    raw = sample.composition or sample.reading
    if raw is None or sample.run is None:
        return None
    store = workbench.store
    kept = Point.get(store, sample.point).calibrations if sample.point else {}
    return Reader(store, in_force(store) | kept, Run.get(store, sample.run)).composition(raw)


def complete_draw(workbench: Workbench, draw_id: int, why: str) -> Point | None:
    """Makes or updates the draw's point, once both its samples have a composition."""
    store = workbench.store
    draw = Mark.get(store, draw_id)
    repeats = {"T": [draw.temperature], "P": [draw.pressure]}
    samples = Sample.where(store, "mark = ? AND discarded = ''", draw_id)
    for sample in samples:
        if (raw := sample.composition or sample.reading) is not None:
            repeats[VARIABLES[sample.role]] = [raw]
    # A lost condensate leaves a T-P-x point, which Barker's method can still use.
    if "x1" not in repeats or len(repeats) < 2 + len(samples):
        return None
    flags = [] if draw.ready else [NOT_AT_EQUILIBRIUM]
    evidence = Evidence(repeats=repeats, flags=flags + ([] if "y1" in repeats else ["no condensate sample"]))
    try:
        point = points.record(
            workbench, Run.get(store, draw.run), "vle", draw.time, evidence, draw.point, why
        )
    except InputError:
        return None  # the sample stays pending, and `composition_of` says why
    store.update("marks", draw.id, point=point.id)
    for sample in samples:
        store.update("samples", sample.id, point=point.id)
    return point


def complete_waiting_draws(workbench: Workbench) -> None:
    waiting = "role IN ('liquid', 'condensate') AND point IS NULL AND discarded = ''"
    for draw_id in dict.fromkeys(sample.mark for sample in Sample.where(workbench.store, waiting)):
        if draw_id is not None:
            complete_draw(workbench, draw_id, "completed with a new calibration")
