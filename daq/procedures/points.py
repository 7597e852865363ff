"""Making points from their evidence, and what can be done to them later. A point is never deleted."""

from analysis.errors import InputError
from analysis.notices import Notice
from daq.procedures.derivation import Reader, derive, in_force, system_target
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Evidence
from daq.store.records import Mark, Point, PointChange, Run


def record(
    workbench: Workbench,
    run: Run,
    kind: str,
    at: float,
    evidence: Evidence,
    point_id: int | None,
    why: Notice | None,
) -> Point:
    """Makes a point, or recomputes the one named from new evidence and says why in its history."""
    store = workbench.store
    with store.transaction():
        # Standards are often measured after their samples. Each sensor's reading knows its own calibration.
        composition = {name: number for name, number in in_force(store).items() if name == system_target(run)}
        if point_id is None:
            columns = derive(Reader(store, composition, run, at), evidence).columns()
            return Point.add(store, run=run.id, time=at, kind=kind, **columns)
        point = Point.get(store, point_id)
        return recompute(workbench, point, evidence, composition | point.calibrations, why or Notice.of(""))


def recompute(
    workbench: Workbench, point: Point, evidence: Evidence, calibrations: dict[str, int], why: Notice
) -> Point:
    derived = derive(reader_for(workbench, point, calibrations), evidence)
    return _change(workbench, point.id, why, **derived.columns())


def reader_for(workbench: Workbench, point: Point, calibrations: dict[str, int]) -> Reader:
    store = workbench.store
    applied = queries.calibrations_applied_to(store, point.id)
    return Reader(store, calibrations, Run.get(store, point.run), point.time, applied)


def exclude(workbench: Workbench, point_id: int, reason: str) -> Point:
    if not reason.strip():
        raise InputError("procedures.exclusion-needs-reason")
    return _change(
        workbench,
        point_id,
        Notice("procedures.excluded", reason=reason.strip()),
        excluded=True,
        reason=reason.strip(),
    )


def restore(workbench: Workbench, point_id: int) -> Point:
    store = workbench.store
    with store.transaction():
        # Where its only mark was undone, the point still holds that mark's values.
        if not Mark.where(store, point=point_id, discarded=""):
            held = Point.get(store, point_id).evidence
            for mark in Mark.where(store, point=point_id):
                if held and (mark.kink or mark.pressure) in held.repeats["P"]:
                    mark.change(store, discarded="")
        return _change(workbench, point_id, Notice("procedures.restored"), excluded=False, reason="")


def annotate(workbench: Workbench, point_id: int, note: str) -> Point:
    return _change(workbench, point_id, Notice("procedures.noted", note=note), note=note)


def _change(workbench: Workbench, point_id: int, why: Notice, **columns: object) -> Point:
    store = workbench.store
    with store.transaction():
        point = Point.get(store, point_id).change(store, **columns)
        PointChange.add(store, point=point_id, time=workbench.now(), text=why, notice=why.to_dict())
        return point
