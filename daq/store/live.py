"""The service's latest word: the bench's time, each channel's state and the rig's verdict."""

import time
from typing import Literal

from pydantic import BaseModel, Field

from analysis.equilibrium import Status
from daq.bench.schema import Bench
from daq.store.database import Store
from daq.store.documents import Document

SILENT_AFTER = 4.0  # real seconds without a commit


class ChannelState(BaseModel):
    time: float | None = None  # of the last good reading
    value: float | None = None
    error: str | None = None  # why the last poll failed
    on_request: bool = False
    status: Status | None = None  # for a channel with a tolerance


class RigState(BaseModel):
    state: Literal["waiting", "holding", "ready"] = "waiting"
    waiting_for: list[str] = []  # channel names
    margin: float | None = None  # of the still's vapour space above its liquid
    time_left: float | None = None


class Live(Document):
    time: float
    running: bool = True
    speed: float = 1.0  # bench seconds per real second
    channels: dict[str, ChannelState] = {}
    rig: RigState = RigState()
    wall: float = Field(default_factory=lambda: _wall())
    monotonic: float = Field(default_factory=lambda: _monotonic())

    @property
    def age(self) -> float:
        """Real seconds since this was written. Either clock alone can be fooled, by sleep or by a reboot."""
        return max(abs(_monotonic() - self.monotonic), abs(_wall() - self.wall))

    @property
    def alive(self) -> bool:
        return self.running and self.age < SILENT_AFTER

    def is_current(self, bench: Bench, channel: str) -> bool:
        """Whether the channel's last reading may be shown as its present value."""
        read_at = self.channels[channel].time
        return self.alive and read_at is not None and self.time - read_at <= bench.lifetime(channel)

    def now(self) -> float:
        """The bench's time, on the scale of the stored readings."""
        if self.alive:
            return self.time + (_monotonic() - self.monotonic) * self.speed
        return max(_wall(), self.time + self.age if self.time > self.wall + 1 else self.time)


def _wall() -> float:
    return time.time()


def _monotonic() -> float:
    return time.monotonic()


def read_live(store: Store) -> Live | None:
    return store.document(Live, "live")


def is_logging(store: Store) -> bool:
    """The last word of a service that was killed stays fresh for a while, but its lock goes at once."""
    return (live := read_live(store)) is not None and live.alive and store.has_service()
