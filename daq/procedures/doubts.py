"""Typed values that are probably slips: far from what the rig usually shows, or from their neighbours."""

import math
from typing import NamedTuple

from analysis.notices import Amount, Notice
from analysis.units import STANDARD_ATMOSPHERE, DisplayUnits, units_of
from daq.bench.rigs import channel_title
from daq.procedures.rig import Usual, rig_of
from daq.procedures.runs import current_run
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.records import Mark, Run

# How far from its nearest neighbour a value may lie, inside the usual range and outside it.
_NEAR = {"pressure": (math.log(5), math.log(2)), "temperature": (80.0, 30.0)}
_ON_DIALS = ("K", "°C", "°F", "MPa", "bar", "psi", "kPa", "Torr", "mbar")
_BAROMETER = Usual(6e4, STANDARD_ATMOSPHERE, 1.1e5)
_LOOKS_ABSOLUTE = (1e4, _BAROMETER.high)  # Pa, on a dial that is said to show zero in the room
_MOST_OFFERED = 2
_READING_COUNTS_FOR = 86400.0  # seconds


class Likely(NamedTuple):
    text: str  # as "451 psi"
    value: float  # SI, and gauge if the channel is


class Doubt(NamedTuple):
    question: Notice
    likely: list[Likely]  # the likeliest first


def doubt_about(
    workbench: Workbench, name: str, value: float, units: DisplayUnits, *, marks: bool, but: int | None = None
) -> Doubt | None:
    """Of what a channel's dial is said to show, in SI. `marks`: it is for a mark. `but`: a mark to ignore."""
    bench, rig = workbench.bench, rig_of(workbench.bench)
    channel = bench.channels[name]
    quantity = channel.quantity
    if quantity not in _NEAR:
        return None
    is_barometer = name == "barometer" or any(other.barometer == name for other in bench.channels.values())
    usual = _BAROMETER if is_barometer else rig.usual[quantity]
    low, high = min(usual.low, channel.alarm_below or math.inf), max(usual.high, channel.alarm_above or 0.0)
    offset = (channel.ambient or STANDARD_ATMOSPHERE) if channel.gauge else 0.0
    sweeping = name in rig.swept and not marks  # the operator may take it anywhere within the range
    neighbours = _marked(workbench, name, but)
    if but is None and (sweeping or name not in rig.swept or not bench.is_manual(name)):
        last = queries.latest_reading(workbench.store, name, now := workbench.now())
        neighbours += [last[1]] if last and now - last[0] < _READING_COUNTS_FOR else []

    def distance(shown: float, other: float) -> float:
        if shown + offset <= 0:
            return math.inf
        return abs(math.log((shown + offset) / other) if quantity == "pressure" else shown - other)

    def nearest(shown: float) -> float:
        return min(neighbours or [usual.typical], key=lambda other: distance(shown, other))

    def is_plausible(shown: float) -> bool:
        inside = low <= shown + offset <= high
        if not neighbours or (inside and sweeping):
            return inside
        return distance(shown, nearest(shown)) <= _NEAR[quantity][not inside]

    typed, title = Amount(value, quantity), channel_title(name)
    if channel.gauge and _LOOKS_ABSOLUTE[0] < value < _LOOKS_ABSOLUTE[1]:
        absolute = value - offset
        is_nearer = distance(absolute, nearest(absolute)) < distance(value, nearest(value))
        if is_nearer if neighbours else usual.typical <= STANDARD_ATMOSPHERE:
            total = Amount(value + offset, quantity)
            return Doubt(Notice("loadings.looks-absolute", name=title, typed=typed, total=total), [])
    if is_plausible(value):
        return None
    likely = [
        one for one in _readings_of(value, quantity, units, bool(neighbours)) if is_plausible(one.value)
    ]
    likely.sort(key=lambda one: round(distance(one.value, nearest(one.value)), 9))
    distinct = {f"{one.value:.9g}": one for one in reversed(likely)}
    question = (
        Notice(
            "loadings.far-from-others",
            name=title,
            typed=typed,
            other=Amount(nearest(value) - offset, quantity),
        )
        if neighbours
        else Notice(
            "loadings.far-from-usual", name=title, typed=typed, usual=Amount(low, quantity, up_to=high)
        )
    )
    return Doubt(question, [one for one in likely if one in distinct.values()][:_MOST_OFFERED])


def _readings_of(value: float, quantity: str, units: DisplayUnits, with_points: bool) -> list[Likely]:
    """The same digits with the decimal point a place away, and in each other unit."""
    number = units.from_si(value, quantity)
    moved = [number / 10, number * 10] if with_points else []
    return [Likely(f"{n:.10g} {units.unit(quantity)}", units.to_si(n, quantity)) for n in moved] + [
        Likely(f"{number:.10g} {unit.name}", unit.to_si(number))
        for unit in units_of(quantity)
        if unit.name in _ON_DIALS
    ]


def _marked(workbench: Workbench, name: str, but: int | None) -> list[float]:
    """The channel's values in this run's marks; before it has any, in those of the same components."""
    store = workbench.store
    run = current_run(workbench) if but is None else Run.get(store, Mark.get(store, but).run)
    if run is None or name not in ("pressure", "temperature"):
        return []
    alike = [
        other.id for other in Run.where(store, source="") if set(other.identifiers) == set(run.identifiers)
    ]
    for numbers in ([run.id], alike[-3:]):
        if marks := [mark for mark in Mark.where(store, run=tuple(numbers), discarded="") if mark.id != but]:
            return [getattr(mark, name).value for mark in marks]
    return []
