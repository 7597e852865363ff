"""Raw readings, and the envelopes that let a plot of months cost no more than a plot of hours."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from analysis.errors import InputError
from analysis.points import Array
from daq.store.database import Store

# Each envelope row holds a channel's lowest and highest reading over this many seconds.
ENVELOPE_WIDTHS = tuple(64 * 4**level for level in range(7))
PLOTTED_BUCKETS = 300
_PAGE = 50_000

# Channel, time and value; for a gauge pressure, also the ambient pressure that was added to make the value.
StoredReading = tuple[str, float, float] | tuple[str, float, float, float | None]


class Readings(NamedTuple):
    times: Array
    values: Array

    @classmethod
    def of(cls, rows: list[tuple[float, float]]) -> "Readings":
        return cls(*np.array(rows, dtype=float).reshape(-1, 2).T)


def _microseconds(time: float) -> int:
    return round(time * 1e6)


def quantities(store: Store) -> dict[str, str]:
    return dict(store.rows("SELECT name, quantity FROM channels ORDER BY id"))


def other_quantity(store: Store, name: str, quantity: str) -> str | None:
    """That of the readings which the channel already has, unless it is this one."""
    known = quantities(store).get(name)
    return known if known != quantity and latest(store, name) is not None else None


def register_channel(store: Store, name: str, quantity: str) -> None:
    """A channel may change its quantity until it has a reading."""
    if known := other_quantity(store, name, quantity):
        raise InputError("store.channel-quantity", path=store.path, known=known, name=name, quantity=quantity)
    with store.transaction() as db:
        db.conn.execute(
            "INSERT INTO channels (name, quantity) VALUES (?, ?) "
            "ON CONFLICT (name) DO UPDATE SET quantity = excluded.quantity",
            (name, quantity),
        )


def append(store: Store, readings: Sequence[StoredReading]) -> None:
    """Storing the same reading twice changes nothing."""
    with store.transaction(revises=False) as db:
        ids = dict(store.rows("SELECT name, id FROM channels"))
        rows = [(ids[r[0]], round(r[1] * 1e6), r[2], r[3] if len(r) == 4 else None) for r in readings]
        db.conn.executemany("INSERT OR IGNORE INTO raw_readings VALUES (?, ?, ?, ?)", rows)
        db.conn.executemany(
            "INSERT INTO envelopes VALUES (?, ?, ?, ?, ?) ON CONFLICT (width, bucket, channel) DO UPDATE "
            "SET low = min(low, excluded.low), high = max(high, excluded.high) "
            "WHERE excluded.low < low OR excluded.high > high",
            _envelopes(rows),
        )


def _envelopes(
    rows: list[tuple[int, int, float, float | None]],
) -> Iterator[tuple[int, int, int, float, float]]:
    finest = ENVELOPE_WIDTHS[0]
    buckets: dict[tuple[int, int], list[float]] = {}
    for channel, microseconds, value, _ in rows:
        buckets.setdefault((microseconds // (finest * 10**6), channel), []).append(value)
    for (bucket, channel), values in buckets.items():
        low, high = min(values), max(values)
        for width in ENVELOPE_WIDTHS:
            yield width, bucket * finest // width, channel, low, high


_OF_CHANNEL = "channel = (SELECT id FROM channels WHERE name = ?)"
_READINGS = f"SELECT microseconds / 1e6, value FROM raw_readings WHERE {_OF_CHANNEL}"


def between(store: Store, channel: str, start: float, end: float) -> Readings:
    sql = f"{_READINGS} AND microseconds BETWEEN ? AND ?"
    return Readings.of(
        store.rows(f"{sql} ORDER BY microseconds", channel, _microseconds(start), _microseconds(end))
    )


def latest(store: Store, channel: str, until: float = 1e12) -> tuple[float, float] | None:
    """The time and value of the last reading at or before `until`."""
    rows = store.rows(
        f"{_READINGS} AND microseconds <= ? ORDER BY microseconds DESC LIMIT 1",
        channel,
        _microseconds(until),
    )
    return rows[0] if rows else None


def mean_ambient(store: Store, channel: str, start: float, end: float) -> float | None:
    """Of the ambient pressures that were added to a gauge's readings. Release 0.1.0 did not keep them."""
    sql = f"SELECT avg(ambient) FROM raw_readings WHERE {_OF_CHANNEL} AND microseconds BETWEEN ? AND ?"
    mean: float | None = store.scalar(sql, channel, _microseconds(start), _microseconds(end))
    return mean


def extent(store: Store) -> tuple[float, float] | None:
    """The times of the first and the last reading of any channel."""
    first, last = store.rows(
        "SELECT min((SELECT min(microseconds) FROM raw_readings WHERE channel = id)) / 1e6, "
        "max((SELECT max(microseconds) FROM raw_readings WHERE channel = id)) / 1e6 FROM channels"
    )[0]
    return None if first is None else (first, last)


def for_plot(store: Store, channel: str, start: float, end: float) -> Readings:
    """A bounded number of values that keep every spike, with NaN where readings are missing."""
    wanted = (end - start) / PLOTTED_BUCKETS
    width = max((w for w in ENVELOPE_WIDTHS if w <= wanted), default=None)
    if width is None:
        times, values = _thinned(between(store, channel, start, end), wanted)
    else:
        rows = store.rows(
            f"SELECT (bucket + 0.5) * width, low, high FROM envelopes WHERE width = ? AND {_OF_CHANNEL} "
            "AND bucket BETWEEN ? AND ? ORDER BY bucket",
            *(width, channel, int(start // width), int(end // width)),
        )
        table = np.array(rows, dtype=float).reshape(-1, 3)
        # High before low where the value is falling, or a smooth fall would be drawn as a saw.
        ends, level = table[:, 1:], table[:, 1:].sum(axis=1)
        falling = np.gradient(level) < 0 if len(level) > 1 else np.zeros(len(level), dtype=bool)
        times, values = np.repeat(table[:, 0], 2), np.where(falling[:, None], ends[:, ::-1], ends).ravel()
    breaks = store.rows(
        "SELECT (start + end) / 2 FROM gaps WHERE channel = ? AND start <= ? AND end - start >= ? "
        "AND start >= coalesce((SELECT max(start) FROM gaps WHERE channel = ? AND start <= ?), 0) "
        "ORDER BY start LIMIT ?",
        *(channel, end, 2 * width if width else 0, channel, start, PLOTTED_BUCKETS),
    )
    middles = [middle for (middle,) in breaks if start <= middle <= end]
    places = np.searchsorted(times, middles)
    return Readings(np.insert(times, places, middles), np.insert(values, places, np.nan))


def _thinned(trace: Readings, width: float) -> Readings:
    """Each bucket's lowest and highest reading, and the newest of all."""
    if len(trace.times) <= 2 * PLOTTED_BUCKETS:
        return trace
    bucket = trace.times // width
    order = np.lexsort((trace.values, bucket))
    firsts = np.flatnonzero(np.diff(bucket, prepend=-np.inf))
    keep = np.unique(np.concatenate([order[firsts], order[firsts - 1], [len(order) - 1]]))
    return Readings(trace.times[keep], trace.values[keep])


def stream(store: Store, channel: str) -> Iterator[tuple[float, float]]:
    """Every reading of a channel, a page at a time, so that no long read holds up the log."""
    after = -1
    while rows := store.rows(
        f"SELECT microseconds, value FROM raw_readings WHERE {_OF_CHANNEL} AND microseconds > ? "
        "ORDER BY microseconds LIMIT ?",
        *(channel, after, _PAGE),
    ):
        yield from ((microseconds / 1e6, value) for microseconds, value in rows)
        after = rows[-1][0]
