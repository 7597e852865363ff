"""The keys of a bench file. Values with units are held in SI."""

from difflib import get_close_matches
from functools import cache
from typing import Annotated, Any, Self, TypeVar

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    create_model,
    field_validator,
    model_validator,
)

from analysis.equilibrium.detector import FEWEST_READINGS
from analysis.errors import InputError, suggest
from analysis.quantities import parse_quantity
from daq.bench.channel import Channel
from daq.bench.control import Control, SeriesSettings
from daq.bench.rigs import QUANTITIES, RIGS, ROLES
from daq.bench.sections import Densitometer, Seconds, Section, Weighing
from daq.bench.watching import Watching

MANUAL = "manual"
_DRIVERS_TIMES = ("timeout", "pause", "max_silence")
_LONGEST_USUAL_TIMEOUT = 5.0
TYPED_READINGS_LAST = 1800.0  # seconds, or two windows if that is longer


Own = TypeVar("Own", bound=Section)


class InstrumentEntry(BaseModel):
    """Keys beyond these are the driver's, and the driver checks them."""

    model_config = ConfigDict(extra="allow", frozen=True)

    driver: str
    port: str = ""
    interval: Annotated[Seconds, Field(gt=0)] = 1.0

    @model_validator(mode="after")
    def _no_slips(self) -> Self:
        for key in self.options:
            for meant in get_close_matches(key, ["port", "interval"], n=1, cutoff=0.75):
                raise InputError("bench.key-slip", key=key, meant=meant)
        return self

    @property
    def options(self) -> dict[str, Any]:
        """The drivers take seconds as bare numbers; here they may have a unit, like every other time."""
        given = dict(self.model_extra or {})
        times = [key for key in _DRIVERS_TIMES if isinstance(given.get(key), str)]
        return given | {key: parse_quantity(given[key], "time") for key in times}

    @property
    def longest_silence(self) -> float:
        """Of a healthy instrument, in seconds. One that only prints does so at its own pace."""
        listens = self.driver == "line" and "query" not in self.options
        return 3 * self.interval + 2 + (float(self.options.get("max_silence", 10.0)) if listens else 0.0)


class Equilibrium(Section):
    channels: tuple[str, ...] | None = None
    hold: Annotated[Seconds, Field(ge=0)] = 0.0


class Alarms(Section):
    notify: tuple[str, ...] = ()


class Bench(Section):
    rig: str
    name: str = ""
    database: str = "bench.db"
    constants: str | None = None
    instruments: dict[str, InstrumentEntry] = Field(default_factory=dict)
    channels: dict[str, Channel]
    equilibrium: Equilibrium = Equilibrium()
    densitometer: Densitometer = Densitometer()
    weighing: Weighing = Weighing()
    alarms: Alarms = Alarms()
    watching: Watching = Watching()
    control: Control = Control()
    series: SeriesSettings = SeriesSettings()

    @field_validator("rig")
    @classmethod
    def _known_rig(cls, rig: str) -> str:
        if rig not in RIGS:
            raise InputError("bench.unknown-rig", rig=rig, suggestion=suggest(rig, RIGS))
        return rig

    @field_validator("channels", mode="before")
    @classmethod
    def _quantity_from_name(cls, channels: Any) -> Any:
        if not isinstance(channels, dict):
            return channels
        return {
            name: {"quantity": ROLES[name][0], **table}
            if name in ROLES and isinstance(table, dict)
            else table
            for name, table in channels.items()
        }

    @model_validator(mode="after")
    def _names_resolve(self) -> Self:
        for name in RIGS[self.rig].required:
            if name not in self.channels:
                raise InputError("bench.channel-required", rig=self.rig, name=name)
        for name, channel in self.channels.items():
            self._check_channel(name, channel)
        for name in self.must_settle:
            if name not in self.channels:
                raise InputError("bench.no-such-channel", name=name, suggestion=suggest(name, self.channels))
            if self.channels[name].tolerance is None:
                raise InputError("bench.needs-tolerance", name=name)
        self._check_control()
        return self

    def _check_control(self) -> None:
        known = [*self.instruments, MANUAL]
        for quantity, table in self.control.tables.items():
            if quantity not in RIGS[self.rig].followers:
                raise InputError("control.not-settable", rig=self.rig, quantity=quantity)
            if (name := table.instrument) not in known:
                guess = suggest(name, known)
                raise InputError(
                    "control.no-such-instrument", quantity=quantity, instrument=name, suggestion=guess
                )
        if self.heats_closed_cell and self.channels["pressure"].guard_above is None:
            raise InputError("control.needs-pressure-limit")
        for name, channel in self.channels.items():
            guards = channel.is_guarded or (name == "temperature" and self.heats_closed_cell)
            if guards and self.is_manual(name) and any(map(self.sets, self.control.tables)):
                raise InputError("control.typed-guard", name=name)

    def _check_channel(self, name: str, channel: Channel) -> None:
        known = [*self.instruments, MANUAL]
        if channel.instrument not in known:
            raise InputError(
                "bench.no-such-instrument",
                name=name,
                instrument=channel.instrument,
                suggestion=suggest(channel.instrument, known),
            )
        if channel.quantity not in ROLES.get(name, QUANTITIES):
            raise InputError("bench.wrong-quantity", name=name, roles=list(ROLES[name]))
        if channel.tolerance is not None and not self.is_manual(name):
            shortest = FEWEST_READINGS * self.instruments[channel.instrument].interval
            if channel.window <= shortest:
                raise InputError("bench.window-too-short", name=name, shortest=shortest)
        if channel.signal is not None and self.is_manual(name):
            raise InputError("bench.signal-typed", name=name)
        if channel.barometer is not None:
            barometer = self.channels.get(channel.barometer)
            if barometer is None or barometer.quantity != "pressure" or barometer.gauge:
                raise InputError("bench.bad-barometer", name=name)

    @property
    def title(self) -> str:
        return self.name or RIGS[self.rig].title

    @property
    def must_settle(self) -> tuple[str, ...]:
        chosen = self.equilibrium.channels
        return RIGS[self.rig].must_settle if chosen is None else chosen

    @property
    def volume_channel(self) -> str | None:
        return next((name for name in ("volume", "piston") if name in self.channels), None)

    @property
    def heats_closed_cell(self) -> bool:
        return RIGS[self.rig].closed and self.sets("temperature")

    @property
    def cell_in_bath(self) -> str | None:
        """The channel that follows the bath, unless the bath itself reads it."""
        name, bath = RIGS[self.rig].followers.get("temperature"), self.control.temperature
        return name if name and bath and self.channels[name].instrument != bath.instrument else None

    def sets(self, quantity: str) -> bool:
        """Whether Tieline itself may set it, as against a person."""
        table = self.control.tables.get(quantity)
        entry = self.instruments.get(table.instrument) if table else None
        return entry is not None and entry.driver != MANUAL

    def section(self, name: str, kind: type[Own]) -> Own:
        """One of a rig's own tables."""
        table: Own = getattr(self, name)
        return table

    def is_manual(self, name: str) -> bool:
        entry = self.instruments.get(self.channels[name].instrument)
        return entry is None or entry.driver == MANUAL

    def lifetime(self, name: str) -> float:
        """How many seconds a reading of this channel still stands for its present value."""
        channel = self.channels[name]
        if not self.is_manual(name):
            own = self.instruments[channel.instrument]
            timeouts = [
                float(entry.options.get("timeout", _LONGEST_USUAL_TIMEOUT))
                for entry in self.instruments.values()
                if entry.port == own.port != "" and entry is not own
            ]
            # On a shared port it waits its turn: a second for each of the others, and longer for a hung one.
            return own.longest_silence + len(timeouts) + 3 * max(timeouts, default=0.0)
        if any(other.barometer == name for other in self.channels.values()):
            return 86400.0  # a wall barometer is read once a day
        return max(TYPED_READINGS_LAST, 2 * channel.window)


def bench_model() -> type[Bench]:
    """`Bench` with the tables of every rig, since a file may keep those of a rig that it no longer is."""
    return _with_sections(*(section for rig in RIGS.values() for section in rig.sections.items()))


@cache
def _with_sections(*sections: tuple[str, type[Section]]) -> type[Bench]:
    fields: dict[str, Any] = {name: (table, table()) for name, table in sections}
    return create_model("Bench", __base__=Bench, **fields)
