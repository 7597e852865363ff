"""Where a series stands, and everything that was commanded, read back and decided in it."""

from typing import Literal

from daq.store.database import Store
from daq.store.documents import Document, Flag
from daq.store.events import SeriesEvent
from daq.store.readings import Readings

Step = dict[str, float]  # the targets, by quantity
Phase = Literal["settling", "calling", "paused", "halted", "finished", "stopped"]


class Series(Document):
    number: int
    steps: list[Step]
    trim: bool
    phase: Phase = "settling"
    outcomes: list[Flag] = []  # of the steps that are over
    note: Flag | None = None  # what it waits for, or why it has halted
    step_began: float = 0.0
    deadline: float = 0.0
    set_points: dict[str, float] = {}
    safe: Literal["", "pending", "confirmed", "by hand"] = ""
    lag: float | None = None  # the rig's slowest, in seconds, for the next dry run

    @property
    def index(self) -> int:
        return min(len(self.outcomes), len(self.steps) - 1)

    @property
    def step(self) -> Step:
        return self.steps[self.index]

    @property
    def running(self) -> bool:
        return self.phase in ("settling", "calling")

    @property
    def in_control(self) -> bool:
        return self.running or self.phase == "paused"

    @property
    def left_unsafe(self) -> bool:
        """Of a series that an earlier service has stored."""
        return self.in_control or self.safe == "pending"

    @property
    def over(self) -> bool:
        return self.phase in ("finished", "stopped")


def read_series(store: Store) -> Series | None:
    """The latest."""
    return store.document(Series, "series")


def write_series(store: Store, series: Series, *, revises: bool) -> None:
    with store.transaction(revises=revises):
        store.set_state("series", series)


def recent_events(store: Store, limit: int = 500) -> list[SeriesEvent]:
    return store.records(SeriesEvent, "SELECT * FROM series_log ORDER BY time DESC LIMIT ?", limit)


def set_points(store: Store, quantity: str, start: float, end: float) -> Readings:
    """As ordered and as read back, from the one in force at `start`. NaN where Tieline held no set point."""
    changes = "FROM series_log WHERE (kind = 'command' OR value IS NOT NULL) AND quantity = ?"
    first = f"coalesce((SELECT max(time) {changes} AND time <= ?), 0)"
    sql = f"SELECT time, value {changes} AND time BETWEEN {first} AND ? ORDER BY time"
    return Readings.of(store.rows(sql, quantity, quantity, start, end))
