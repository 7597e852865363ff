"""One instrument on its own schedule."""

import math
import threading
import time
from collections.abc import Callable
from typing import NamedTuple

from analysis.errors import InputError
from analysis.notices import Notice
from daq.bench.channel import Channel
from daq.bench.control import Settable
from daq.bench.files import BenchFile
from daq.bench.schema import MANUAL, Bench
from daq.service.clock import Clock
from daq.service.setting import Order, ReadBack, Setter
from instruments import Reading
from instruments.errors import InstrumentError, SettingsError
from instruments.instrument import DensityResult, Instrument
from instruments.links.addresses import port_key

_ORDERS_NOTICED_WITHIN = 0.25  # seconds
LISTENED_FOR = 10.0  # seconds, for an instrument that prints at its own pace
LONGEST_MEASUREMENT = 3600.0  # a tube may need a long time to reach a new temperature


class Polled(NamedTuple):
    time: float
    channel: str
    value: float | None
    error: str | None = None
    beyond: float | None = None  # ± infinity, if there is no value because it has left the range


class Measured(NamedTuple):
    time: float
    request: int
    result: DensityResult | None
    error: str = ""


Result = Polled | Measured | ReadBack


class Job(NamedTuple):
    request: int
    temperature: float
    deadline: float


class Poller:
    def __init__(self, name: str, bench: Bench, clock: Clock) -> None:
        entry = bench.instruments[name]
        self.name, self.interval, self._clock = name, entry.interval, clock
        try:
            self.instrument = Instrument(entry.driver, entry.port, entry.options, monotonic=clock.monotonic)
            self.setter = self._setter(bench)
        except SettingsError as error:
            raise InputError("bench.bad-instrument", name=name, error=error) from None
        self._tables = {
            channel: table for channel, table in bench.channels.items() if table.instrument == name
        }
        self.channels = {
            channel: self._output_for(
                channel, table.signal.quantity if table.signal else table.quantity, table.input
            )
            for channel, table in self._tables.items()
        }
        # An instrument that says whether it reads gauge pressure must agree with its channel.
        pressures = [
            self._tables[channel] for channel, (given, _) in self.channels.items() if given == "pressure"
        ]
        self.instrument.driver.gauge = pressures[0].gauge if pressures else None
        self.due = clock.monotonic()
        self.took = 0.0  # seconds, for the last poll
        self.missed = 0  # polls skipped because the one before was still running
        self._wanted: Job | None = None  # set by the service's thread
        self._started: Job | None = None
        self._finished: Job | None = None
        self._ordered = threading.Event()
        self._polling = threading.Lock()  # the service polls too, as it ends

    def _setter(self, bench: Bench) -> Setter | None:
        setter = None
        for quantity, table in bench.control.tables.items():
            if table.instrument == self.name:
                setter = Setter(self.instrument, table, self._clock, self.interval)
                controller = setter.controller
                if controller.quantity != quantity:
                    raise InputError(
                        "control.other-quantity", quantity=quantity, name=self.name, given=controller.quantity
                    )
                if table.safe is None and not controller.can_stop:
                    raise InputError("control.cannot-stop", quantity=quantity, name=self.name)
                if controller.has_watchdog and 0 < table.watchdog <= 3 * self.interval:
                    raise InputError("control.watchdog-short", quantity=quantity, shortest=3 * self.interval)
        return setter

    def command(self, order: Order | None) -> None:
        """It is carried out at once, ahead of the next poll."""
        assert self.setter is not None
        self.setter.order = order
        self._ordered.set()

    @property
    def is_due(self) -> bool:
        return self.due <= self._clock.monotonic() or self._ordered.is_set()

    def read_back(self) -> list[ReadBack]:
        with self._polling:
            self._ordered.clear()
            return self.setter.poll() if self.setter else []

    def _output_for(self, channel: str, quantity: str, wanted: str) -> tuple[str, str]:
        outputs = self.instrument.outputs
        inputs = [name for measured, name in outputs if measured == quantity]
        if not inputs:
            measured = ", ".join(dict.fromkeys(measured for measured, _ in outputs))
            raise InputError(
                "bench.quantity-not-given",
                channel=channel,
                name=self.name,
                measured=measured,
                quantity=quantity,
            )
        if wanted in inputs or (not wanted and len(inputs) == 1):
            return quantity, wanted or inputs[0]
        choices = [f'"{name}"' for name in inputs if name]
        code = "bench.no-such-input" if choices else "bench.no-inputs"
        raise InputError(code, channel=channel, name=self.name, choices=choices)

    def measure(self, request: int | None, temperature: float = 0.0) -> None:
        """Starts a densitometer on a sample at the next poll; None gives up the one in hand."""
        deadline = self._clock.monotonic() + LONGEST_MEASUREMENT
        self._wanted = None if request is None else Job(request, temperature, deadline)

    def poll(self) -> list[Result]:
        started, ordered = self._clock.monotonic(), self._ordered.is_set()
        results: list[Result] = [*self.read_back()]
        if ordered and started < self.due:
            return results
        with self._polling:
            results += self._advance_measurement() if self.instrument.on_request else self._read()
            if self.setter is not None:
                self.setter.look()
        self.took = self._clock.monotonic() - started
        late = max(0, math.floor((self._clock.monotonic() - self.due) / self.interval) - 1)
        self.missed += late
        self.due += (1 + late) * self.interval
        return results

    def first_readings(self) -> list[Polled]:
        """For trying an instrument out: waits for one that prints at its own pace."""
        deadline = time.monotonic() + LISTENED_FOR
        while time.monotonic() < deadline:
            if readings := [result for result in self.poll() if isinstance(result, Polled)]:
                return readings
            time.sleep(0.1)
        silence = Notice("setup.no-line", seconds=LISTENED_FOR)
        return [Polled(self._clock.now(), channel, None, silence) for channel in self.channels]

    def _read(self) -> list[Polled | Measured]:
        try:
            readings = self.instrument.poll() if self.channels else []
        except Exception as error:  # another package's driver must not end the thread unseen
            readings = [
                Reading(q, None, f"the driver failed: {error!r}", i) for q, i in self.channels.values()
            ]
        now = self._clock.now()
        return [
            self._polled(now, channel, reading)
            for reading in readings
            for channel, output in self.channels.items()
            if (reading.quantity, reading.input) == output
        ]

    def _polled(self, now: float, channel: str, reading: Reading) -> Polled:
        table = self._tables[channel]
        if reading.value is None or table.signal is None or table.range is None:
            return Polled(now, channel, reading.value, reading.error)
        if (fault := table.signal.fault(reading.value)) is not None:
            return Polled(now, channel, None, fault, table.signal.beyond(reading.value, table.range))
        return Polled(now, channel, table.signal.value(reading.value, table.range))

    def _advance_measurement(self) -> list[Polled | Measured]:
        job = self._wanted
        if self._started is not None and self._started != job:
            self._release()
        if job is None or job == self._finished:
            return []
        result, failure = None, ""
        try:
            if self._started is None:
                self._started = job
                self.instrument.begin_density(job.temperature)
                return []
            result = self.instrument.collect_density()
            if result is None and self._clock.monotonic() < job.deadline:
                return []
            failure = "" if result else "The densitometer gave no result within an hour. Look at its display."
        except Exception as error:
            failure = str(error) if isinstance(error, InstrumentError) else f"The driver failed: {error!r}"
        self._finished = job
        self._release()
        return [Measured(self._clock.now(), job.request, result, failure)]

    def _release(self) -> None:
        self._started = None
        self.instrument.close()  # so that another bench can use the same densitometer

    def run(self, deliver: Callable[[Result], None], stop: threading.Event) -> None:
        self.due = self._clock.monotonic()
        longest = _ORDERS_NOTICED_WITHIN if self.setter else math.inf
        while not stop.wait(min(max(0.0, self.due - self._clock.monotonic()), longest)):
            for result in self.poll() if self.is_due else []:
                deliver(result)


def pollers_for(source: BenchFile, clock: Clock) -> list[Poller]:
    try:
        return _pollers(source.bench, clock)
    except InputError as error:
        raise InputError("general.at", place=source.path, cause=error) from None


def _pollers(bench: Bench, clock: Clock) -> list[Poller]:
    pollers: list[Poller] = []
    first_on: dict[str, Poller] = {}
    users: list[Channel | Settable] = [*bench.channels.values(), *bench.control.tables.values()]
    for name, entry in bench.instruments.items():
        if entry.driver == MANUAL:
            continue
        if not any(user.instrument == name for user in users):
            raise InputError("bench.feeds-no-channel", name=name)
        pollers.append(poller := Poller(name, bench, clock))
        if not poller.instrument.driver.needs_port:
            continue
        if (first := first_on.setdefault(port_key(entry.port), poller)) is not poller:
            try:
                poller.instrument.share_port_with(first.instrument)
            except SettingsError as error:
                raise InputError(
                    "bench.shared-port", other=first.name, name=name, port=entry.port, error=error
                ) from None
    return pollers
