"""What the service notes beside the readings: gaps, changes of state, alarms, and a series' log."""

from collections.abc import Iterable
from typing import Literal

from pydantic import BaseModel

from daq.store.database import Store
from daq.store.documents import NoticeColumn

RIG = ""  # the "channel" of what concerns the whole rig


class Gap(BaseModel):
    channel: str
    start: float
    end: float
    cause: str


class StateChange(BaseModel):
    time: float
    channel: str
    state: str


class Alarm(BaseModel):
    time: float
    kind: Literal[
        "limit",
        "lost-sensor",
        "sensor",
        "leak",
        "equilibrium",
        "storage",
        "clock",
        "notification",
        "guard",
        "series",
    ]
    channel: str
    message: str  # as it was worded when it was raised
    notice: NoticeColumn = None
    cleared: float | None = None
    acknowledged: float | None = None


class SeriesEvent(BaseModel):
    time: float
    series: int  # 0 before the first
    step: int
    kind: Literal["command", "read-back", "decision", "person"]
    quantity: str
    value: float | None  # the set point, of a command or a read-back
    message: str
    notice: NoticeColumn


Event = Gap | StateChange | Alarm | SeriesEvent

# An event may be stored again, in any order: a gap only grows, and a cleared alarm stays cleared.
_UPSERTS = {
    Gap: "INSERT INTO gaps VALUES (:channel, :start, :end, :cause) "
    "ON CONFLICT (channel, start) DO UPDATE SET end = max(end, excluded.end)",
    StateChange: "INSERT OR IGNORE INTO state_changes VALUES (:time, :channel, :state)",
    Alarm: "INSERT INTO alarms VALUES (:time, :kind, :channel, :message, :cleared, :acknowledged, :notice) "
    "ON CONFLICT (time, kind, channel) DO UPDATE SET cleared = coalesce(cleared, excluded.cleared)",
    SeriesEvent: "INSERT OR IGNORE INTO series_log "
    "VALUES (:time, :series, :step, :kind, :quantity, :value, :message, :notice)",
}


def append(store: Store, events: Iterable[Event]) -> None:
    with store.transaction(revises=False) as db:
        for event in events:
            db.conn.execute(_UPSERTS[type(event)], event.model_dump())


def gaps(store: Store, channel: str, start: float = 0.0, end: float = 1e12) -> list[Gap]:
    sql = "SELECT * FROM gaps WHERE channel = ? AND start BETWEEN ? AND ? ORDER BY start"
    return store.records(Gap, sql, channel, start, end)


def recent_gaps(store: Store, limit: int = 200) -> list[Gap]:
    return store.records(Gap, "SELECT * FROM gaps ORDER BY start DESC LIMIT ?", limit)


def recent_state_changes(store: Store, limit: int = 200) -> list[StateChange]:
    return store.records(StateChange, "SELECT * FROM state_changes ORDER BY time DESC LIMIT ?", limit)


def recent_alarms(store: Store, limit: int = 200) -> list[Alarm]:
    return store.records(Alarm, "SELECT * FROM alarms ORDER BY time DESC LIMIT ?", limit)


def standing_alarms(store: Store) -> list[Alarm]:
    """Those still true, and those that passed while nobody was looking."""
    sql = "SELECT * FROM alarms WHERE cleared IS NULL OR acknowledged IS NULL ORDER BY time DESC LIMIT 50"
    return store.records(Alarm, sql)


def acknowledge_alarms(store: Store, until: float) -> None:
    with store.transaction() as db:
        db.execute(
            "UPDATE alarms SET acknowledged = ? WHERE acknowledged IS NULL AND time <= ?", [until, until]
        )


def acknowledge_alarm(store: Store, kind: str, channel: str, time: float) -> None:
    sql = "UPDATE alarms SET acknowledged = ? WHERE acknowledged IS NULL AND kind = ? AND channel = ?"
    with store.transaction() as db:
        db.execute(sql, [time, kind, channel])


def clear_alarms(store: Store, time: float) -> None:
    with store.transaction() as db:
        db.execute("UPDATE alarms SET cleared = ? WHERE cleared IS NULL", [time])
