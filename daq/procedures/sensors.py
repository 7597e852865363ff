"""Which sensor a channel had at each time, and so which calibrations hold for its readings.

A sensor is known by what its setup says of it. Where any of that changes, only a person can tell whether it
is still the same one.
"""

import json
import math
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from analysis.notices import Notice
from analysis.units import unit_named
from daq.bench.schema import MANUAL
from daq.store import queries, readings
from daq.store.database import Store
from daq.store.evidence import Observation
from daq.store.records import Calibration, Sensor, SensorAnswer, Setup

# The instrument's keys that choose a sensor, or turn its signal into a value.
_SETTINGS = ("address", "gpib_address", "register", "profile", "query", "unit", "scale", "decimals", "r0")
_MISREAD = "misread as"


class Question(NamedTuple):
    """Whether a channel's sensor is the one that its calibration was made for."""

    channel: str
    calibration: Calibration
    then: Sensor
    now: Sensor

    @property
    def may_be_same(self) -> bool:
        return self.then.get(_MISREAD) == self.now.get(_MISREAD)

    @property
    def notice(self) -> Notice:
        channel, label = self.channel, self.calibration.label
        if not self.may_be_same:
            unit = self.then.get(_MISREAD) or self.now[_MISREAD]
            return Notice("sensors.misread", channel=channel, label=label, unit=unit)
        changed = [key for key in self.then | self.now if self.then.get(key) != self.now.get(key)]
        changes = [
            Notice("sensors.change", key=key, then=_shown(self.then, key), now=_shown(self.now, key))
            for key in changed
        ]
        return Notice("sensors.changed", channel=channel, label=label, changes=changes)


def _shown(sensor: Sensor, key: str) -> Notice:
    return Notice("sensors.value", value=sensor[key]) if key in sensor else Notice("sensors.not-given")


def name_of(sensor: Sensor) -> str:
    return sensor.get("label") or sensor.get("identity", "")


def channel_of(calibration: Calibration) -> str:
    return calibration.target if calibration.kind in ("pressure", "rtd") else "density"


def sensor_at(store: Store, channel: str, time: float = math.inf) -> Sensor:
    """Empty if the bench had no such channel."""
    setup = queries.setup_at(store, time) or next(iter(Setup.where(store)), None)
    if setup is None:
        return {}
    facts, instrument = _in_bench_file(json.dumps(setup.document), channel)
    identity = _identity(store, setup, instrument, channel) if instrument else ""
    return facts | ({"identity": identity} if identity else {})


@lru_cache(maxsize=256)
def _in_bench_file(text: str, channel: str) -> tuple[Sensor, str]:
    """What a setup's document says of the sensor, and the name of its instrument unless it is typed."""
    document = json.loads(text)
    bench = Setup.model_construct(document=document).bench
    if (table := bench.channels.get(channel)) is None:
        return {}, ""
    entry = bench.instruments.get(table.instrument)
    options = entry.options if entry else {}
    inputs = options.get("inputs")
    facts = {
        "label": table.sensor.strip(),
        "driver": entry.driver if entry else MANUAL,
        "input": table.input or (inputs[0] if isinstance(inputs, list) and inputs else inputs),
        "range": table.range and " to ".join(f"{end:.9g}" for end in table.range),
        "signal": table.signal and document["channels"][channel].get("signal"),
        "gauge": "true" if table.gauge else "",
        **{key: options.get(key) for key in _SETTINGS},
    }
    # A DXD answers in psi, but release 0.1.0 took its numbers to be in the bench file's unit.
    if facts["driver"] == "heise-dxd" and (unit := facts.pop("unit")) and "version" not in document:
        is_psi = unit_named(unit, "pressure", rare=True) == unit_named("psi", "pressure")
        facts[_MISREAD] = "" if is_psi else unit
    known = {key: str(value) for key, value in facts.items() if value not in (None, "")}
    return known, "" if bench.is_manual(channel) else table.instrument


def _identity(store: Store, setup: Setup, instrument: str, channel: str) -> str:
    """An instrument that has not answered yet is taken to be the one that last did."""
    if instrument in setup.identities:
        return setup.identities[instrument]
    last = readings.latest(store, channel, queries.end_of_setup(store, setup))
    if channel != "density" and last is not None and last[0] >= setup.time:  # a density may be typed
        return ""
    return queries.identity_before(store, setup, instrument)


def _answer(store: Store, channel: str, sensor: Sensor) -> SensorAnswer | None:
    answers = SensorAnswer.where(store, channel=channel, undone=None)
    return next((answer for answer in reversed(answers) if answer.sensor == sensor), None)


def first_known_as(store: Store, channel: str, sensor: Sensor) -> Sensor:
    """The same for all that people have said to be one sensor."""
    seen = [sensor]
    while (answer := _answer(store, channel, seen[-1])) and answer.same_as not in (None, *seen):
        seen.append(answer.same_as or {})
    return seen[-1]


def key_at(store: Store, channel: str, time: float) -> str:
    """The same for all of one sensor's readings."""
    sensor = first_known_as(store, channel, sensor_at(store, channel, time))
    return " ".join([channel, *sorted(sensor.values())])


def is_one_sensor(store: Store, channel: str, *times: float) -> bool:
    return queries.is_one_setup(store, *times) or len({key_at(store, channel, time) for time in times}) == 1


def holds(store: Store, calibration: Calibration, time: float = math.inf) -> bool:
    """Whether it was made for the sensor that its channel had at that time."""
    if queries.is_one_setup(store, calibration.time, time):
        return True
    channel = channel_of(calibration)
    then, now = (sensor_at(store, channel, moment) for moment in (calibration.time, time))
    return then == now or first_known_as(store, channel, then) == first_known_as(store, channel, now)


def was_replaced_since(store: Store, channel: str, time: float) -> bool:
    """By a person's word. A changed label alone may be the same sensor's, and is only asked about."""
    answered = _answer(store, channel, sensor_at(store, channel)) is not None
    return answered and key_at(store, channel, time) != key_at(store, channel, math.inf)


def holding(store: Store, among: Iterable[Calibration], time: float = math.inf) -> dict[str, Calibration]:
    """By target, the latest of these that belongs to the sensor of that time."""
    found: dict[str, Calibration] = {}
    for calibration in sorted(among, key=lambda calibration: -calibration.id):
        if calibration.target not in found and holds(store, calibration, time):
            found[calibration.target] = calibration
    return found


def standing_now(store: Store, channel: str) -> list[int]:
    return [one.id for one in Calibration.where(store, withdrawn=None) if channel_of(one) == channel]


def standing_for(store: Store, raw: Observation) -> list[Calibration]:
    """The calibrations that its channel had when it was read, whichever sensor they were made for."""
    if raw.standing is not None:
        return [Calibration.get(store, number) for number in raw.standing]
    time = time_of(raw)
    made = (one for one in Calibration.where(store) if one.time < time <= (one.withdrawn or math.inf))
    return [one for one in made if channel_of(one) == raw.channel]


def is_calibrated(store: Store, raw: Observation) -> bool:
    """Whether its own sensor, or the barometer behind it, had a calibration when it was read."""
    own = raw.standing and holding(store, standing_for(store, raw), time_of(raw))
    return bool(own) or (raw.ambient is not None and is_calibrated(store, raw.ambient))


def time_of(raw: Observation) -> float:
    return math.inf if raw.end is None else raw.end


def questions(store: Store, among: list[Calibration] | None = None, time: float = math.inf) -> list[Question]:
    """One for each channel whose sensor lacks a calibration that another had, until a person has answered."""
    among = Calibration.where(store, withdrawn=None) if among is None else among
    served = holding(store, among, time)
    orphans = {channel_of(one): one for one in among if one.target not in served}
    found = []
    for channel, calibration in orphans.items():
        now = sensor_at(store, channel, time)
        if now and _answer(store, channel, now) is None:
            found.append(Question(channel, calibration, sensor_at(store, channel, calibration.time), now))
    return found
