"""The service's state, and the steps that a real or a simulated clock drives it through."""

import logging
import math
from collections.abc import Callable
from contextlib import ExitStack
from importlib.metadata import version
from typing import Self

from analysis.errors import InputError
from analysis.notices import Notice
from daq.bench.files import BenchFile
from daq.display.status import chosen_units
from daq.procedures.workbench import Workbench
from daq.service.alarms import AlarmWatch
from daq.service.clock import Clock, SteppedClock, bench_clock
from daq.service.lost_time import LostTime
from daq.service.measurements import Measurements
from daq.service.monitor import ChannelMonitor, RigMonitor
from daq.service.notifier import Notifier
from daq.service.polling import Measured, Result, pollers_for
from daq.service.recorder import Recorder
from daq.service.sensor_watch import SensorWatch
from daq.service.series.journal import Journal
from daq.service.series.outputs import Outputs, read_back_channel
from daq.service.series.sequencer import Sequencer
from daq.service.setting import ReadBack
from daq.store import events, readings
from daq.store.database import Store
from daq.store.events import RIG, Alarm
from daq.store.health import StorageError, location_warning
from daq.store.live import Live, read_live
from daq.store.records import Mark, Sample, Setup
from daq.store.series import read_series
from instruments.errors import InstrumentError

_UNWRITTEN_FOR = 5.0  # seconds before that is an alarm; an import may hold the lock for a moment
_LOCK_PATIENCE = 0.3  # then the readings go to the spool file instead


class Service:
    closing_patience = 3.0  # seconds that the last commit waits for a lock

    def __init__(
        self,
        source: BenchFile,
        *,
        simulated: bool = False,
        clock_from: Callable[[float], Clock] = bench_clock,
        connect: bool = True,
    ) -> None:
        """`clock_from` is given the last stored time. With `connect`, every instrument must answer first.

        That is not asked while a series waits for its safe state, which no other instrument may hold up.
        """
        self.bench, self.simulated = source.bench, simulated
        self.on_alarm: Callable[[Alarm], None] = lambda alarm: None
        self.on_measure: Callable[[Sample], None] = lambda sample: None
        self.warning = location_warning(source.database)
        self._running, self._entries_failed = True, False
        with ExitStack() as cleanup:
            self._open(source, cleanup, clock_from, connect)
            self._cleanup = cleanup.pop_all()

    def _open(
        self, source: BenchFile, cleanup: ExitStack, clock_from: Callable[[float], Clock], connect: bool
    ) -> None:
        pollers_for(source, SteppedClock(0.0))  # a mistake in the file must not leave a database behind
        constants = source.constants
        self.notifier = Notifier(self.bench.alarms.notify, f"Tieline: {self.bench.title}")
        cleanup.callback(self.notifier.close)
        self.store = cleanup.enter_context(Store(source.database, create=True, logging=True))
        _refuse_mixing(self.store, self.simulated)
        before, stored = read_live(self.store), readings.extent(self.store)
        self._watched_until = before.time if before else 0.0
        self.clock = clock_from(max(before.time if before else 0.0, stored[1] if stored else 0.0) + 1e-3)
        self.pollers = pollers_for(source, self.clock)
        if (series := read_series(self.store)) is not None and series.left_unsafe:
            connect = False
        for poller in self.pollers:
            cleanup.callback(poller.instrument.close)
            if connect and not poller.instrument.on_request:
                try:
                    poller.instrument.connect()
                except InstrumentError as error:
                    raise InputError(
                        "service.instrument-silent", path=source.path, poller=poller.name, error=error
                    ) from None
        now = self._written = self.clock.now()
        with self.store.transaction():
            for name, channel in self.bench.channels.items():
                readings.register_channel(self.store, name, channel.quantity)
            for quantity in filter(self.bench.sets, self.bench.control.tables):
                readings.register_channel(self.store, read_back_channel(quantity), quantity)
            setup = Setup.add(
                self.store,
                time=now,
                version=version("tieline"),
                simulated=self.simulated,
                document=source.document,
                constants=constants,
            )
            self._build(setup, now)
            self._measurements.abandon_earlier()
        self.recorder.commit(self.live(now))  # takes in what an earlier service spooled, its alarms too
        events.clear_alarms(self.store, now)
        if before is not None:
            self.rig.interrupt(before.time, now, Notice("gaps.crashed" if before.running else "gaps.stopped"))
        self.sequencer.recover(now)
        self.store.patience = _LOCK_PATIENCE

    def _build(self, setup: Setup, now: float) -> None:
        self.recorder = Recorder(self.store)
        self.workbench = Workbench(self.store, self.clock.now)
        self.channels = {
            name: ChannelMonitor(name, self.bench, self.recorder, now) for name in self.bench.channels
        }
        for poller in self.pollers:
            for name in poller.channels:
                self.channels[name].on_request = poller.instrument.on_request
        self.rig = RigMonitor(self.bench, self.channels, self.recorder)
        self.alarms = AlarmWatch(self.bench, self.channels, self.recorder, self._announce, lambda: self.units)
        self.units = chosen_units(self.store, self.bench)
        self._sensors = SensorWatch(self.store, setup, self.pollers, self.alarms)
        intervals = [poller.interval for poller in self.pollers]
        self._lost_time = LostTime(self.clock, self.rig, self.alarms, now, intervals)
        journal = Journal(self.store, self.recorder)
        outputs = Outputs(self.bench, self.pollers, self.channels, journal)
        self.sequencer = Sequencer(self.workbench, self.channels, self.rig, self.alarms, outputs, journal)
        densitometer = next((poller for poller in self.pollers if "density" in poller.channels), None)
        self._measurements = Measurements(
            self.workbench, densitometer, lambda sample: self.on_measure(sample)
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._running = False
        self.store.patience = self.closing_patience
        with self._cleanup:
            self.make_safe_to_stop()
            self.sync()  # first, since Windows may end the process during the wait
            if unsent := self.notifier.finish():
                self._record_unsent(self.clock.now(), unsent)
                self.sync()
            if self.recorder.in_memory:
                raise StorageError("service.readings-lost", in_memory=self.recorder.in_memory)

    def make_safe_to_stop(self) -> None:
        self.sequencer.shut_down(self.clock.now)

    @property
    def stop_message(self) -> str:
        stored = f"Everything is in {self.store.path}."
        if self.recorder.behind:
            stored = "The last readings wait in a spool file, and are stored at the next start."
        return " ".join(["Stopped.", *map(self.alarms.say, self.sequencer.outputs.safe_states()), stored])

    def _announce(self, alarm: Alarm) -> None:
        if alarm.kind != "notification":
            self.notifier.send(alarm)
        self.on_alarm(alarm)

    def poll_due(self) -> None:
        """For a stepped clock: polls, in this thread, the instruments whose time has come."""
        if due := [poller for poller in self.pollers if poller.is_due]:
            for poller in due:
                for result in poller.poll():
                    self.take(result)
            self.judge()

    def take(self, result: Result) -> None:
        if isinstance(result, ReadBack):
            self.sequencer.outputs[result.quantity].take(result)
            return
        if isinstance(result, Measured):
            self._take_measurement(result)
            return
        self._lost_time.step(result.time)
        time, name, value, error, beyond = result
        channel, ambient = self.channels[name], None
        if value is not None and channel.table.gauge:
            ambient = (
                self.channels[channel.table.barometer].current(time) if channel.table.barometer else None
            )
            ambient = channel.table.ambient or ambient
            value, error = (None, Notice("gaps.no-barometer")) if ambient is None else (value + ambient, None)
        if value is None or not math.isfinite(value):
            channel.fail(time, error or Notice("gaps.not-a-number"), beyond)
            if beyond is not None:
                self.sequencer.check_level(time, name, beyond)
            return
        self.recorder.add_reading(name, time, value, ambient)
        channel.accept(time, value)
        self.alarms.check_limits(channel, time, value)
        self.sequencer.check_level(time, name, value)
        if name == "density":
            self._measurements.take_reading(result)

    def _take_measurement(self, outcome: Measured) -> None:
        channel = self.channels["density"]
        if outcome.result is None:
            channel.fail(outcome.time, outcome.error)
        else:
            self.recorder.add_reading("density", outcome.time, outcome.result.density)
            channel.accept(outcome.time, outcome.result.density)
        self._measurements.take(outcome)

    def judge(self) -> float:
        """Brings verdicts and alarms up to the present, without touching the database."""
        now = self.clock.now()
        self._lost_time.step(now)
        for channel in self.channels.values():
            channel.refresh(now)
        self.rig.refresh(now)
        self.sequencer.watch(now)
        self.alarms.refresh(now, self.rig.state, in_series=self.sequencer.under_way)
        return now

    def live(self, now: float) -> Live:
        channels = {name: channel.state() for name, channel in self.channels.items()}
        return Live(
            time=now, running=self._running, speed=self.clock.speed, channels=channels, rig=self.rig.state
        )

    def sync(self) -> None:
        """Reads what people have entered, judges, and commits."""
        try:
            self._sensors.record_identities()  # before the commit, so that no reading is stored without them
            self._follow_people()
            self._sensors.check(self.clock.now())
        except StorageError:
            pass  # the commit below reports it
        except Exception:  # whatever has been entered, the logging goes on
            if not self._entries_failed:
                logging.getLogger(__name__).exception("reading what was entered failed")
            self._entries_failed = True
        now = self.judge()
        self._record_unsent(now, self.notifier.take_failures())
        try:
            self.recorder.commit(self.live(now))
            self._measurements.sync(now)
            self.sequencer.sync(now)
            self._written = now
        except StorageError as error:
            if now - self._written >= _UNWRITTEN_FOR:
                self.alarms.raise_(now, "storage", RIG, Notice("alarms.storage", error=error))

    def _record_unsent(self, now: float, unsent: list[Alarm]) -> None:
        for alarm in unsent:
            notice = Notice("alarms.not-sent", alarm=alarm.notice)
            self.alarms.record(now, "notification", f"{alarm.kind} {alarm.channel} {alarm.time}", notice)

    def _follow_people(self) -> None:
        now = self.clock.now()
        self.units = chosen_units(self.store, self.bench)
        for name, channel in self.channels.items():
            if channel.manual:
                if channel.time is None:
                    after = self.workbench.counts_from(name, now, 2 * channel.lifetime)
                else:
                    after = channel.time + 2e-6
                for time, value in zip(*readings.between(self.store, name, after, now), strict=True):
                    channel.accept(float(time), float(value))
                    if time > self._watched_until:  # an earlier service has judged the older ones
                        self.alarms.check_limits(channel, now, float(value))
                        self.sequencer.check_level(now, name, float(value))
        if self.rig.kind.marks_disturb and (mark := Mark.last(self.store, discarded="")):
            self.rig.restart_hold(mark.time)


def _refuse_mixing(store: Store, simulated: bool) -> None:
    if Setup.last(store, simulated=not simulated) is not None:
        held, new = ("real", "simulated") if simulated else ("simulated", "real")
        raise InputError("service.real-and-simulated", path=store.path, held=held, new=new)
