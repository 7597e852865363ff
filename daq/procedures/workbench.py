"""The bench as a person meets it: its time, its channels' values, and typed readings."""

import math
import time
from collections.abc import Callable
from functools import cached_property

from analysis.equilibrium import plateau_mean
from analysis.errors import InputError
from daq.bench.rigs import channel_title
from daq.bench.schema import Bench
from daq.procedures import sensors
from daq.store import queries, readings
from daq.store.database import Store
from daq.store.evidence import Observation
from daq.store.live import Live, read_live
from daq.store.records import Setup

_COMMIT_PATIENCE = 3.0  # real seconds
_NEXT_READING_PATIENCE = 10.0
_ABOVE_ZERO = ("pressure", "temperature", "density", "period", "resistance", "refractive_index")


class Workbench:
    def __init__(self, store: Store, now: Callable[[], float] | None = None) -> None:
        self.store, self._now = store, now

    @cached_property
    def setup(self) -> Setup:
        if (setup := Setup.last(self.store)) is None:
            raise InputError("procedures.no-bench")
        return setup

    @cached_property
    def bench(self) -> Bench:
        return self.setup.bench

    def as_it_was(self, setup_id: int) -> "Workbench":
        """Under an earlier bench file."""
        earlier = Workbench(self.store, self._now)
        earlier.setup = Setup.get(self.store, setup_id)
        return earlier

    def now(self) -> float:
        if self._now is not None:
            return self._now()
        live = read_live(self.store)
        return time.time() if live is None else live.now()

    def live_at(self, moment: float) -> Live | None:
        """The service's word once it has stored everything up to `moment`; None if it is not running."""
        deadline = time.monotonic() + _COMMIT_PATIENCE
        while (live := read_live(self.store)) is not None and live.alive:
            if live.time >= moment or time.monotonic() > deadline:
                return live
            time.sleep(0.02)
        return None

    def type_readings(self, values: dict[str, float], at: float | None = None) -> None:
        """Stores what manual channels show, in SI."""
        at = self.now() if at is None else at
        with self.store.transaction():
            for name in sorted(values, key=lambda name: self.bench.channels[name].gauge):  # barometers first
                if not self.bench.is_manual(name):
                    raise InputError("procedures.not-manual", name=name)
                value = self.absolute(name, values[name], at)
                readings.append(self.store, [(name, at, value, self._ambient_at(name, at))])

    def typed(self, name: str, value: float, at: float) -> Observation:
        """A value copied from the channel's own dial or display. On a manual channel it is also a reading."""
        if self.bench.is_manual(name):
            self.type_readings({name: value}, at)
        absolute, ambient = self.absolute(name, value, at), self._ambient_at(name, at)
        return self.observation(name, absolute, at, at, typed=True, ambient=ambient)

    def absolute(self, name: str, value: float, at: float) -> float:
        """Of what the channel's dial shows, which may be a gauge pressure."""
        channel = self.bench.channels[name]
        value += self._ambient_at(name, at) or 0.0
        if not math.isfinite(value) or (value <= 0 and channel.quantity in _ABOVE_ZERO):
            raise InputError("procedures.not-above-zero", name=channel_title(name))
        return value

    def _ambient_at(self, name: str, at: float) -> float | None:
        channel = self.bench.channels[name]
        if channel.barometer is None:
            return channel.ambient
        return self._recent(channel.barometer, at, self.bench.lifetime(channel.barometer))[1]

    def ambient_behind(self, name: str, start: float, end: float, value: float | None) -> Observation | None:
        """What made a gauge's readings absolute, with its own uncertainty. `value` is it, if it is known."""
        channel = self.bench.channels.get(name)
        if channel is None or not channel.gauge:
            return None
        value = value or readings.mean_ambient(self.store, name, start, end) or channel.ambient
        if channel.barometer is None:
            parts = {"calibration": channel.ambient_uncertainty} if channel.ambient_uncertainty else {}
            return Observation(quantity="pressure", value=value, parts=parts, standing=[]) if value else None
        if (read := readings.latest(self.store, channel.barometer, end)) is None:
            return None
        return self.observation(channel.barometer, value or read[1], read[0], read[0])

    def ambient_in(self, read: Observation) -> Observation | None:
        """Also for an observation of release 0.1.0, whose barometer's readings were logged."""
        if read.standing is not None or read.ambient is not None or read.end is None:
            return read.ambient
        setup = queries.setup_at(self.store, read.end) or self.setup
        found = self.as_it_was(setup.id).ambient_behind(read.channel, read.end, read.end, None)
        return found and found.model_copy(update={"standing": []})

    def counts_from(self, name: str, at: float, within: float) -> float:
        """The time of the oldest reading that may stand for `at`: none that was made absolute another way."""

        def offset(setup: Setup) -> object:
            channel = setup.bench.channels.get(name)
            return channel and (channel.ambient, channel.barometer)

        setup = self.setup
        while at - within < setup.time <= at and (before := queries.setup_at(self.store, setup.time - 1e-6)):
            if offset(before) != offset(setup):
                return setup.time
            setup = before
        return at - within

    def _recent(self, name: str, at: float, within: float) -> tuple[float, float]:
        found = queries.latest_reading(self.store, name, at)
        if found is None or found[0] < self.counts_from(name, at, within):
            raise InputError("procedures.no-recent-reading", name=channel_title(name))
        return found

    def at_instant(self, name: str, at: float) -> Observation:
        """The last reading before `at`. How far the value has moved since is part of its uncertainty."""
        lifetime = self.bench.lifetime(name)
        when, value = self._recent(name, at, lifetime)
        observation = self.observation(name, value, when, when)
        times, values = readings.between(self.store, name, when - lifetime, when)
        if len(times) > 1 and not self.bench.is_manual(name):
            rate = (values[-1] - values[0]) / (times[-1] - times[0])
            observation.parts["repeatability"] = float(abs(rate) * (at - when))
        return observation

    def settled(self, name: str, at: float, live: Live | None) -> Observation:
        """The mean over the window before `at` if the channel is steady, or else its last reading.

        Typed readings are never averaged: an earlier one may be a slip that the last corrects.
        """
        channel = self.bench.channels[name]
        status = live.channels[name].status if live and name in live.channels else None
        if status is not None and status.steady and not self.bench.is_manual(name):
            times, values = readings.between(self.store, name, at - channel.window, at)
            if len(times) > 1:
                mean = plateau_mean(times, values, channel.resolution)
                observation = self.observation(
                    name, mean.value, float(times[0]), float(times[-1]), count=len(times)
                )
                observation.parts |= {"repeatability": mean.scatter, "resolution": mean.resolution}
                return observation
        return self.at_instant(name, at)

    def observation(
        self,
        name: str,
        value: float,
        start: float,
        end: float,
        *,
        count: int = 1,
        typed: bool = False,
        ambient: float | None = None,
    ) -> Observation:
        channel = self.bench.channels[name]
        parts = {"calibration": channel.uncertainty, "resolution": (channel.resolution or 0) / math.sqrt(12)}
        return Observation(
            quantity=channel.quantity,
            value=value,
            parts={cause: part for cause, part in parts.items() if part},
            channel=name,
            start=start,
            end=end,
            count=count,
            typed=typed or self.bench.is_manual(name),
            ambient=self.ambient_behind(name, start, end, ambient),
            standing=sensors.standing_now(self.store, name),
        )

    def next_reading(self, name: str) -> float:
        """Waits for a reading made after this call, as from a balance once its pan is still."""
        asked, deadline = self.now(), time.monotonic() + _NEXT_READING_PATIENCE
        while (live := self.live_at(asked)) is not None:
            if (found := readings.latest(self.store, name)) is not None and found[0] > asked:
                return found[1]
            if time.monotonic() > deadline:
                raise InputError(
                    "procedures.no-reading", name=name, cause=live.channels[name].error or "it is silent"
                )
            time.sleep(0.05)
        raise InputError("procedures.reading-needs-service")
