"""Recomputing old points from their raw readings: for a calibration, or an answer about a sensor."""

from typing import NamedTuple

from analysis.errors import InputError
from analysis.notices import Notice
from analysis.points import VARIABLES
from daq.procedures import points, samples, sensors
from daq.procedures.derivation import derive
from daq.procedures.runs import AlreadyRecorded
from daq.procedures.workbench import Workbench
from daq.store import events, queries
from daq.store.evidence import Observation
from daq.store.records import Calibration, Point, Recalibration, SensorAnswer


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
        read = _readings(point, sensors.channel_of(calibration))
        has_it = point.calibrations.get(calibration.target) == calibration.id
        # The repeats of one point may lie on both sides of a calibration.
        if point.evidence is None or (has_it and all(one.standing == read[0].standing for one in read)):
            continue
        if read and not any(sensors.holds(store, calibration, sensors.time_of(one)) for one in read):
            if calibration.target == read[0].channel:
                moves.append(Move(point, {}, Notice("sensors.other-sensor")))
            continue
        reader = points.reader_for(
            workbench, point, point.calibrations | {calibration.target: calibration.id}
        )
        reader.applied = {*reader.applied, calibration.id}
        try:
            values = derive(reader, point.evidence).values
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
        pairs = {
            name: (getattr(point, name), new) for name in VARIABLES if (new := values.get(name)) is not None
        }
        changes = {name: pair for name, pair in pairs.items() if pair[0] != pair[1]}
        moves += [Move(point, changes)] if changes or not has_it else []
    return moves


def _readings(point: Point, channel: str) -> list[Observation]:
    repeats = [one for own in point.evidence.repeats.values() for one in own] if point.evidence else []
    return [one for repeat in repeats for one in (repeat, repeat.ambient) if one and one.channel == channel]


def _is_out_of_range(flags: list[Notice], channel: str) -> bool:
    return any(flag.code == "flags.uncalibrated" and flag.values["channel"] == channel for flag in flags)


def apply(workbench: Workbench, calibration_id: int, since: float = 0.0) -> Recalibration:
    store = workbench.store
    with store.transaction():
        calibration = Calibration.get(store, calibration_id)
        moved = [move.point for move in preview(workbench, calibration_id, since) if move.is_recomputed]
        if not moved:
            raise InputError("procedures.nothing-to-apply", label=calibration.label)
        previous = {point.id: point.calibrations.get(calibration.target) for point in moved}
        applied = Recalibration.add(
            store, time=workbench.now(), calibration=calibration.id, previous=previous
        )
        for point in moved:
            _switch(
                workbench,
                point,
                calibration.target,
                calibration.id,
                Notice("procedures.applied", label=calibration.label),
            )
        return applied


def undo(workbench: Workbench, recalibration_id: int) -> None:
    store = workbench.store
    with store.transaction():
        applied = Recalibration.get(store, recalibration_id)
        calibration = Calibration.get(store, applied.calibration)
        if applied.undone is not None:
            raise InputError("procedures.already-undone")
        applied.change(store, undone=workbench.now())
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


def _switch(workbench: Workbench, point: Point, target: str, calibration_id: int | None, why: Notice) -> None:
    calibrations = {name: number for name, number in point.calibrations.items() if name != target}
    if calibration_id is not None:
        calibrations[target] = calibration_id
    if point.evidence is not None:
        points.recompute(workbench, point, point.evidence, calibrations, why)


def answer(workbench: Workbench, question: sensors.Question, *, same: bool) -> int:
    """Says whether the sensor is the calibrated one. Gives the number of points that this changed."""
    store, now = workbench.store, workbench.now()
    if same and not question.may_be_same:
        raise InputError("sensors.never-same")
    with store.transaction():
        if question not in sensors.questions(store):
            raise AlreadyRecorded("sensors.answered")
        same_as = question.then if same else None
        given = SensorAnswer.add(
            store, time=now, channel=question.channel, sensor=question.now, same_as=same_as
        )
        events.acknowledge_alarm(store, "sensor", question.channel, now)
        return _follow(workbench, given.channel, said(given))


def undo_answer(workbench: Workbench, answer_id: int) -> None:
    with workbench.store.transaction():
        given = SensorAnswer.get(workbench.store, answer_id).change(workbench.store, undone=workbench.now())
        _follow(workbench, given.channel, Notice("sensors.answer-undone", channel=given.channel))


def said(given: SensorAnswer) -> Notice:
    return Notice("sensors.is-new" if given.same_as is None else "sensors.is-same", channel=given.channel)


def _follow(workbench: Workbench, channel: str, why: Notice) -> int:
    """The points of release 0.1.0 keep their results."""
    changed = 0
    for point in Point.where(workbench.store):
        if point.evidence is None or all(one.standing is None for one in _readings(point, channel)):
            continue
        try:
            now = derive(points.reader_for(workbench, point, point.calibrations), point.evidence)
        except InputError as error:  # without the calibration it has no value at all
            if not point.excluded:
                points.exclude(workbench, point.id, str(error))
            continue
        if (now.calibrations, now.flags) != (point.calibrations, point.flags):
            points.recompute(workbench, point, point.evidence, point.calibrations, why)
            changed += 1
    samples.complete_waiting(workbench)
    return changed
