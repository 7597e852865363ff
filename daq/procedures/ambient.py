"""Correcting the ambient pressure that made a gauge's readings absolute. The raw readings stay."""

from collections import defaultdict
from collections.abc import Callable, Collection
from datetime import date
from typing import NamedTuple

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.bench.channel import check_room_pressure
from daq.procedures import points, sensors
from daq.procedures.rig import update_point
from daq.procedures.runs import note_change
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Observation
from daq.store.records import Mark, Point, Setup


class AmbientUse(NamedTuple):
    """One barometer reading, or one day of a fixed value, and what was measured with it."""

    ambient: Observation
    time: float  # of its first use
    users: list[Mark | Point]  # a cell's density has a pressure, but no mark


def uses(workbench: Workbench) -> list[AmbientUse]:
    """Oldest first."""
    found: dict[object, AmbientUse] = {}
    for user in _users(workbench):
        if (pressure := _pressure_of(user)) and (ambient := workbench.ambient_in(pressure)):
            key = ambient.end or date.fromtimestamp(user.time), round(ambient.value, 3)
            found.setdefault(key, AmbientUse(ambient, user.time, [])).users.append(user)
    return list(found.values())


def _users(workbench: Workbench) -> list[Mark | Point]:
    store = workbench.store
    users: list[Mark | Point] = [*Mark.where(store, discarded=""), *queries.measured_points(store, "density")]
    return sorted(users, key=lambda user: user.time)


def _pressure_of(user: Mark | Point) -> Observation | None:
    if isinstance(user, Mark):
        return user.pressure
    return next(iter(user.evidence.repeats.get("P", [])), None) if user.evidence else None


def correct_ambient(workbench: Workbench, use: AmbientUse, value: float) -> None:
    """`value` is what the barometer should have shown, in Pa, before its calibration."""
    check_room_pressure(value)
    before, after = (Amount(number, "pressure") for number in (use.ambient.value, value))
    why = Notice("sensors.ambient-corrected", before=before, after=after)

    def moved(read: Observation) -> Observation:
        if (ambient := workbench.ambient_in(read)) is None:
            return read
        if (absolute := read.value - ambient.value + value) <= 0:
            raise InputError("procedures.not-above-zero", name="pressure")
        right = ambient.model_copy(update={"value": value, "typed": True})
        return read.model_copy(update={"value": absolute, "ambient": right})

    _move(workbench, use.users, moved, why)


def under_other_answer(workbench: Workbench) -> dict[int, list[Mark | Point]]:
    """By run: what was taken as a gauge pressure though the bench now reads absolute ones, or the reverse.

    Not another sensor's, and nothing calibrated: a calibration may have made up for the wrong answer.
    """
    store, found = workbench.store, defaultdict(list)
    if (now := workbench.bench.channels.get("pressure")) is None:
        return {}
    described = [setup.bench.channels.get("pressure", now) for setup in Setup.where(store)]
    if all(then.gauge == now.gauge for then in described):
        return {}
    for user in _users(workbench):
        read = _pressure_of(user)
        if read is None or (workbench.ambient_in(read) is not None) == now.gauge:
            continue
        label = sensors.sensor_at(store, "pressure", user.time).get("label")
        point = user if isinstance(user, Point) else Point.get(store, user.point) if user.point else None
        is_calibrated = "pressure" in point.calibrations if point else sensors.standing_for(store, read)
        if label in (None, now.sensor.strip()) and not is_calibrated:
            found[user.run].append(user)
    return dict(found)


def correct_answer(workbench: Workbench, run_ids: Collection[int], room: float | None = None) -> int:
    """Reads those of these runs as the bench now does, and says how many. A gauge needs `room`, in Pa."""
    channel, ambient = workbench.bench.channels["pressure"], None
    why = Notice("sensors.was-absolute")
    if channel.gauge:
        check_room_pressure(room := room or 0.0)
        parts = {"calibration": channel.ambient_uncertainty} if channel.ambient_uncertainty else {}
        ambient = Observation(quantity="pressure", value=room, parts=parts, typed=True, standing=[])
        why = Notice("sensors.was-gauge", room=Amount(room, "pressure"))

    def moved(read: Observation) -> Observation:
        before = workbench.ambient_in(read)
        absolute = read.value - (before.value if before else 0.0) + (ambient.value if ambient else 0.0)
        if absolute <= 0:
            raise InputError("sensors.was-no-absolute")
        # Without `standing`, the ambient pressure of release 0.1.0 would be looked up again.
        standing = read.standing or []
        return read.model_copy(update={"value": absolute, "ambient": ambient, "standing": standing})

    with workbench.store.transaction():
        found = under_other_answer(workbench)
        if not (users := [user for number in run_ids for user in found.get(number, [])]):
            raise InputError("sensors.choose-runs")
        _move(workbench, users, moved, why)
    return len(users)


def _move(
    workbench: Workbench, users: list[Mark | Point], moved: Callable[[Observation], Observation], why: Notice
) -> None:
    store = workbench.store
    with store.transaction():
        for user in (user.get(store, user.id) for user in users):
            if isinstance(user, Mark):
                user.change(store, pressure=moved(user.pressure), kink=user.kink and moved(user.kink))
                if user.point is None:
                    note_change(workbench, user.run, why)
                elif update_point(workbench, user.id, why) is None:
                    raise InputError("procedures.sample-waiting")
            elif user.evidence is not None:
                user.evidence.repeats["P"] = [moved(read) for read in user.evidence.repeats["P"]]
                points.recompute(workbench, user, user.evidence, user.calibrations, why)
