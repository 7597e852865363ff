"""The questions that `Record.where` cannot ask, since they need more than equal values."""

import math
from collections.abc import Iterable, Iterator

import numpy as np

from daq.store import readings
from daq.store.database import Store
from daq.store.readings import Readings
from daq.store.records import Mark, Point, Run, Sample, Setup


def points_since(store: Store, time: float) -> list[Point]:
    return Point.select(store, "time >= ?", time)


def measured_points(store: Store, kind: str) -> list[Point]:
    """Those made at the bench, as against imported."""
    return Point.select(store, "kind = ? AND evidence != 'null'", kind)


def count_measured_points(store: Store) -> int:
    return int(store.scalar("SELECT count(*) FROM point_records WHERE evidence != 'null'"))


def runs_by_kind(store: Store) -> list[tuple[str, Run]]:
    """Each kind of point that a run has, oldest run first. A cell's loading can have densities too."""
    runs = {run.id: run for run in Run.where(store)}
    pairs = store.rows("SELECT kind, run FROM point_records GROUP BY run, kind ORDER BY run, min(id)")
    return [(kind, runs[number]) for kind, number in pairs if number in runs]


def last_mark_in_a_point(store: Store, run: int) -> Mark | None:
    return Mark.select_last(store, "run = ? AND point IS NOT NULL AND discarded = ''", run)


def marks_backwards(store: Store, run: int) -> Iterator[Mark]:
    """Those that count, the latest first. Each is loaded only when it is asked for."""
    before = math.inf
    while mark := Mark.select_last(store, "run = ? AND discarded = '' AND id < ?", run, before):
        yield mark
        before = mark.id


def pressures_before(store: Store, mark: Mark, kelvins: float) -> list[tuple[int, float]]:
    """Point and pressure of each repeat in the other points of the mark's run and kind, oldest point first.

    Only of points that count, and whose first repeat came earlier and within `kelvins` of the mark.
    """
    sql = """
        SELECT marks.point, json_extract(pressure, '$.value') FROM marks JOIN (
            SELECT point, min(id) AS id, json_extract(temperature, '$.value') AS T
            FROM marks WHERE run = ?1 AND discarded = '' GROUP BY point
        ) AS first USING (point) JOIN point_records AS p ON p.id = first.point
        WHERE marks.run = ?1 AND discarded = '' AND p.kind = ?2 AND NOT p.excluded AND p.id IS NOT ?3
            AND first.id < ?4 AND abs(first.T - ?5) <= ?6
        ORDER BY p.id"""
    return store.rows(sql, mark.run, mark.kind, mark.point, mark.id, mark.temperature.value, kelvins)


def last_finished_mark(store: Store) -> Mark | None:
    """One that needs no more from the bench: it is in a point, or its samples are drawn."""
    return Mark.select_last(
        store, "discarded = '' AND (point IS NOT NULL OR id IN (SELECT mark FROM samples))"
    )


def last_mark_since(store: Store, time: float) -> Mark | None:
    return Mark.select_last(store, "time >= ? AND discarded = ''", time)


def marked_values(store: Store, channel: str, start: float, end: float) -> Readings:
    """The pressures or temperatures of the latest marks in a stretch of time."""
    value = "json_extract(CASE ? WHEN 'pressure' THEN pressure ELSE temperature END, '$.value')"
    latest = "time BETWEEN ? AND ? AND discarded = '' ORDER BY id DESC LIMIT 200"
    return Readings.of(store.rows(f"SELECT time, {value} FROM marks WHERE {latest}", channel, start, end))


def samples_that_may_be_stuck(store: Store) -> list[Sample]:
    """Measured, but in no point yet, or measured again since."""
    unused = "(point IS NULL OR json_array_length(readings) > 1)"
    return Sample.select(store, f"readings != '[]' AND discarded = '' AND {unused}")


def setup_at(store: Store, time: float) -> Setup | None:
    return Setup.select_last(store, "time <= ?", time)


def end_of_setup(store: Store, setup: Setup) -> float:
    return float(store.scalar("SELECT coalesce(min(time), 1e12) FROM setups WHERE id > ?", setup.id))


def is_one_setup(store: Store, *times: float) -> bool:
    """Whether the service was not started between these times."""
    return not store.rows("SELECT 1 FROM setups WHERE time > ? AND time <= ? LIMIT 1", min(times), max(times))


def identity_before(store: Store, setup: Setup, instrument: str) -> str:
    sql = "SELECT value FROM setups, json_each(identities) WHERE setups.id < ? AND key = ?"
    rows = store.rows(f"{sql} ORDER BY setups.id DESC LIMIT 1", setup.id, instrument)
    return str(rows[0][0]) if rows else ""


def calibrations_applied_to(store: Store, point: int) -> set[int]:
    """Those that someone asked for, after the point was made."""
    sql = "SELECT calibration FROM recalibrations, json_each(previous) WHERE undone IS NULL AND key = ?"
    return {number for (number,) in store.rows(sql, str(point))}


def strike_readings(store: Store, channel: str, times: Iterable[float]) -> None:
    """Notes that these were mistyped. They stay among the raw readings."""
    with store.transaction() as db:
        rows = [(channel, round(time * 1e6)) for time in times]
        db.conn.executemany("INSERT OR IGNORE INTO struck_readings VALUES (?, ?)", rows)


def struck_times(store: Store, channel: str, start: float, end: float) -> list[float]:
    sql = "SELECT microseconds / 1e6 FROM struck_readings WHERE channel = ? AND microseconds BETWEEN ? AND ?"
    return [time for (time,) in store.rows(sql, channel, round(start * 1e6), round(end * 1e6))]


def kept_readings(store: Store, channel: str, start: float, end: float) -> Readings:
    """Without those that were struck out."""
    times, values = readings.between(store, channel, start, end)
    kept = ~np.isin(times, struck_times(store, channel, start, end))
    return Readings(times[kept], values[kept])


def latest_reading(store: Store, channel: str, until: float) -> tuple[float, float] | None:
    """Its time and value. If it was struck out, nobody knows what the channel showed."""
    found = readings.latest(store, channel, until)
    return None if found is None or struck_times(store, channel, found[0], found[0]) else found
