"""Applying a calibration to old points, from their raw readings, and undoing that."""

from typing import Any, NamedTuple

from analysis.errors import InputError
from analysis.notices import Notice
from analysis.points import VARIABLES
from daq.procedures import points
from daq.procedures.derivation import Reader, derive
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.records import Calibration, Point, Recalibration, Run


class Move(NamedTuple):
    point: Point
    changes: dict[str, tuple[float, float]]  # by variable: before, after
    refusal: str = ""  # why the point has to stay as it is
    flagged: bool = False  # it stays uncalibrated, and gets a flag that says so

    @property
    def is_recomputed(self) -> bool:
        return self.flagged or not self.refusal


def preview(workbench: Workbench, calibration_id: int, since: float = 0.0) -> list[Move]:
    store = workbench.store
    calibration, moves = Calibration.get(store, calibration_id), []
    for point in queries.points_since(store, since):
        if point.evidence is None or point.calibrations.get(calibration.target) == calibration.id:
            continue
        reader = Reader(
            store,
            point.calibrations | {calibration.target: calibration.id},
            Run.get(store, point.run),
            point.time,
        )
        try:
            columns: dict[str, Any] = derive(reader, point.evidence)
        except InputError as error:
            moves.append(Move(point, {}, error.notice))
            continue
        if calibration.target not in reader.used:
            continue
        if _is_out_of_range(reader.flags, calibration.target):
            # With an earlier calibration it keeps that. With none, it must not pass for calibrated.
            bare = calibration.target not in point.calibrations or _is_out_of_range(
                point.flags, calibration.target
            )
            refusal = Notice("procedures.outside-range", target=calibration.target, label=calibration.label)
            moves.append(Move(point, {}, refusal, flagged=bare))
            continue
        pairs = {name: (getattr(point, name), columns[name]) for name in VARIABLES if name in columns}
        moves.append(Move(point, {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}))
    return moves


def _is_out_of_range(flags: list[Notice], channel: str) -> bool:
    return any(flag.code == "flags.uncalibrated" and flag.values["channel"] == channel for flag in flags)


def apply(workbench: Workbench, calibration_id: int, since: float = 0.0) -> Recalibration:
    store = workbench.store
    with store.transaction():
        calibration = Calibration.get(store, calibration_id)
        moved = [move.point for move in preview(workbench, calibration_id, since) if move.is_recomputed]
        if not moved:
            raise InputError("procedures.nothing-to-apply", label=calibration.label)
        for point in moved:
            _switch(
                workbench,
                point,
                calibration.target,
                calibration.id,
                Notice("procedures.applied", label=calibration.label),
            )
        previous = {point.id: point.calibrations.get(calibration.target) for point in moved}
        return Recalibration.add(store, time=workbench.now(), calibration=calibration.id, previous=previous)


def undo(workbench: Workbench, recalibration_id: int) -> None:
    store = workbench.store
    with store.transaction():
        applied = Recalibration.get(store, recalibration_id)
        calibration = Calibration.get(store, applied.calibration)
        if applied.undone is not None:
            raise InputError("procedures.already-undone")
        for point_id, before in applied.previous.items():
            point = Point.get(store, point_id)
            if point.calibrations.get(calibration.target, calibration.id) != calibration.id:
                raise InputError("procedures.undo-order", point_id=point_id)
            _switch(
                workbench,
                point,
                calibration.target,
                before,
                Notice("procedures.undone", label=calibration.label),
            )
        applied.change(store, undone=workbench.now())


def _switch(workbench: Workbench, point: Point, target: str, calibration_id: int | None, why: Notice) -> None:
    calibrations = {name: number for name, number in point.calibrations.items() if name != target}
    if calibration_id is not None:
        calibrations[target] = calibration_id
    if point.evidence is not None:
        points.recompute(workbench, point, point.evidence, calibrations, why)
