"""Correcting the ambient pressure that made a gauge's readings absolute. The raw readings stay."""

from datetime import date
from typing import NamedTuple

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.bench.channel import check_room_pressure
from daq.procedures import points
from daq.procedures.rig import update_point
from daq.procedures.runs import note_change
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Observation
from daq.store.records import Mark, Point


class AmbientUse(NamedTuple):
    """One barometer reading, or one day of a fixed value, and what was measured with it."""

    ambient: Observation
    time: float  # of its first use
    users: list[Mark | Point]  # a cell's density has a pressure, but no mark


def uses(workbench: Workbench) -> list[AmbientUse]:
    """Oldest first."""
    store = workbench.store
    users: list[Mark | Point] = [*Mark.where(store, discarded=""), *queries.measured_points(store, "density")]
    found: dict[object, AmbientUse] = {}
    for user in sorted(users, key=lambda user: user.time):
        if (pressure := _pressure_of(user)) and (ambient := workbench.ambient_in(pressure)):
            key = ambient.end or date.fromtimestamp(user.time), round(ambient.value, 3)
            found.setdefault(key, AmbientUse(ambient, user.time, [])).users.append(user)
    return list(found.values())


def _pressure_of(user: Mark | Point) -> Observation | None:
    if isinstance(user, Mark):
        return user.pressure
    return next(iter(user.evidence.repeats.get("P", [])), None) if user.evidence else None


def correct_ambient(workbench: Workbench, use: AmbientUse, value: float) -> None:
    """`value` is what the barometer should have shown, in Pa, before its calibration."""
    check_room_pressure(value)
    store = workbench.store
    before, after = (Amount(number, "pressure") for number in (use.ambient.value, value))
    why = Notice("sensors.ambient-corrected", before=before, after=after)

    def moved(read: Observation) -> Observation:
        if (ambient := workbench.ambient_in(read)) is None:
            return read
        if (absolute := read.value - ambient.value + value) <= 0:
            raise InputError("procedures.not-above-zero", name="pressure")
        right = ambient.model_copy(update={"value": value, "typed": True})
        return read.model_copy(update={"value": absolute, "ambient": right})

    with store.transaction():
        for user in (user.get(store, user.id) for user in use.users):
            if isinstance(user, Mark):
                user.change(store, pressure=moved(user.pressure), kink=user.kink and moved(user.kink))
                if user.point is None:
                    note_change(workbench, user.run, why)
                elif update_point(workbench, user.id, why) is None:
                    raise InputError("procedures.sample-waiting")
            elif user.evidence is not None:
                user.evidence.repeats["P"] = [moved(read) for read in user.evidence.repeats["P"]]
                points.recompute(workbench, user, user.evidence, user.calibrations, why)
