"""The series' state machine.

`watch` keeps the limits and never touches the database. `sync` follows people, records, and stores.
"""

import logging
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from analysis.errors import InputError
from analysis.notices import Notice
from daq.display.status import duration
from daq.procedures.runs import AlreadyRecorded, current_run, required_run
from daq.procedures.series import ACTIONS, amounts, check_steps
from daq.procedures.workbench import Workbench
from daq.service.alarms import AlarmWatch
from daq.service.monitor import ChannelMonitor, RigMonitor
from daq.service.series.approach import Approach
from daq.service.series.arrival import Arrival
from daq.service.series.guards import Guards, tripped
from daq.service.series.journal import Journal
from daq.service.series.outputs import Outputs, read_back_channel
from daq.store import queries, requests
from daq.store.events import RIG
from daq.store.health import StorageError
from daq.store.series import Phase, Series

_COOLS_WITHIN = 12 * 3600.0  # seconds, for a bath that a series has left hot and stopped


class Sequencer:
    def __init__(
        self,
        workbench: Workbench,
        channels: dict[str, ChannelMonitor],
        rig: RigMonitor,
        alarms: AlarmWatch,
        outputs: Outputs,
        journal: Journal,
    ) -> None:
        self._bench, self._workbench, self._channels, self._rig = workbench.bench, workbench, channels, rig
        self._alarms, self.outputs, self._journal = alarms, outputs, journal
        self._guards = Guards(self._bench, channels)
        self._arrival = Arrival(workbench, rig, journal)
        self._closing = False
        self._approaches: list[Approach] = []
        self._answers: dict[int, str] = {}  # to requests that are carried out, but not yet stored as done

    @property
    def series(self) -> Series | None:
        return self._journal.series

    @property
    def under_way(self) -> bool:
        return self.series is not None and not self.series.over

    def recover(self, now: float) -> None:
        """At the start of the service. Nothing that was asked of an earlier one is carried out."""
        for request in requests.pending(self._workbench.store, "series"):
            requests.finish(self._workbench.store, request, Notice("series.needs-service"))
        if (series := self.series) is not None and (series.left_unsafe or series.phase == "halted"):
            self._make_safe(series, now, series.set_points)
            self.halt(now, Notice("series.crashed"))

    def shut_down(self, clock: Callable[[], float]) -> None:
        if not self._closing:
            self._closing = True
            self.halt(clock(), Notice("series.service-stopped"))
            self.outputs.confirm_now()
            for notice in self.outputs.safe_states():
                if notice.severity == "alarm":
                    self._alarms.record(clock(), "guard", RIG, notice)

    def check_level(self, time: float, name: str, value: float) -> None:
        """For every reading, with or without a series."""
        if cause := tripped(self._bench, name, value):
            self._alarms.raise_(time, "guard", name, cause)
            self.halt(time, cause)
            self.outputs.make_safe(time)

    def halt(self, now: float, cause: Notice) -> None:
        if (series := self.series) is not None and series.in_control:
            halted = Notice("series.halted", cause=cause)
            self._end(series, now, "halted", halted)
            then = self.outputs.what_follows(series.step)
            self._alarms.record(now, "series", RIG, Notice("series.then", first=halted, then=then))

    def watch(self, now: float) -> None:
        self.outputs.note_guarded()
        series = self.series
        if series is not None and series.in_control:
            try:
                self._keep_control(series, now)
            except InputError as error:
                self.halt(now, error.notice)
            except Exception as error:
                self._fail(now, error)
        held = (series is not None and series.phase == "halted") or self._guards.any_tripped(now)
        if overdue := self.outputs.keep_safe(now, held=bool(held)):
            self._alarms.raise_(now, "guard", RIG, overdue)
        if series is not None:
            series.set_points = self.outputs.set_points or series.set_points
            if series.safe in ("pending", "confirmed"):
                series.safe = "pending" if self.outputs.not_yet_safe else "confirmed"

    def _keep_control(self, series: Series, now: float) -> None:
        heading_for = series.step.get("temperature") if series.running else None
        cause = self._guards.lost(now) or self.outputs.trouble(now) or self._guards.foreseen(now, heading_for)
        cause = cause or next(filter(None, (one.strayed(now) for one in self._approaches)), None)
        late = duration(self._bench.series.deadline)
        if cause is not None:
            self.halt(now, cause)
        elif now > series.deadline and series.running:
            self.halt(now, Notice("series.deadline", number=series.index + 1, time=late, note=series.note))
        elif now > series.deadline:
            self._alarms.raise_(now, "series", "pause", Notice("series.long-pause", time=late))
        elif series.running and self._journal.stored_in_control:  # or a crash would leave no trace of it
            for approach in self._approaches:
                if approach.drive(now):
                    self._rig.begin_step(now)
                    self._ask_to_dial(now, approach.quantity)

    def _ask_to_dial(self, now: float, quantity: str) -> None:
        if not self._bench.sets(quantity):
            by_hand = {n: value for n, value in self.outputs.set_points.items() if not self._bench.sets(n)}
            self._call(now, Notice("series.dial", values=amounts(by_hand)))

    def _call(self, now: float, notice: Notice) -> None:
        self._journal.decide(now, notice)
        self._alarms.record(now, "equilibrium", "series", notice)  # the kind that is no trouble

    def _fail(self, now: float, error: Exception) -> None:
        logging.getLogger(__name__).exception("the series failed")
        self.halt(now, Notice("series.failed", error=repr(error)))

    def sync(self, now: float) -> None:
        """Call it after a commit, so that the stored readings and verdict are those of `now`."""
        pending = requests.pending(self._workbench.store, "series")
        try:
            for request in pending:
                if request.id not in self._answers:
                    self._answers[request.id] = self._answer(now, request.details)
            if (series := self.series) is not None and series.running:
                self._progress(series, now)
        except StorageError:
            raise  # and tried again; the deadline still holds
        except InputError as error:
            self.halt(now, error.notice)
        except Exception as error:
            self._fail(now, error)
        self._journal.store([(request, self._answers.get(request.id, "failed")) for request in pending])
        self._answers.clear()

    def _answer(self, now: float, details: dict[str, Any]) -> str:
        try:
            if details["action"] == "start":
                self._start(now, details["steps"], details["trim"])
            else:
                self._change(now, details["action"], details["number"], details["index"])
        except StorageError:
            raise
        except InputError as error:
            return self._alarms.say(error.notice)
        return ""

    def _start(self, now: float, steps: list[dict[str, float]], trim: bool) -> None:
        if self.series is not None and not self.series.over:
            raise InputError("series.one-at-a-time")
        self._check_fit_to_run(now, steps)
        series = self._journal.begin(now, steps, trim)
        self._rig.forget_lags()
        self._take_control(series, now)
        self._begin_step(series, now)

    def _check_fit_to_run(self, now: float, steps: list[dict[str, float]]) -> None:
        check_steps(self._bench, steps)
        required_run(self._workbench)
        if self._closing:
            raise InputError("series.needs-service")
        if cause := self._guards.any_tripped(now) or self._guards.lost(now) or self._unit_doubt(now, steps):
            raise InputError("series.not-now", cause=cause)

    def _unit_doubt(self, now: float, steps: list[dict[str, float]]) -> Notice | None:
        bath, name = self.outputs["temperature"], self._bench.cell_in_bath
        if "temperature" not in steps[0] or bath.active or not (bath.poller and bath.poller.setter):
            return None
        last_set = queries.latest_reading(self._workbench.store, read_back_channel("temperature"), now)
        rested = last_set is None or now - last_set[0] > _COOLS_WITHIN
        return bath.poller.setter.unit.doubt(
            self._channels[name].current(now) if name else None, rested=rested
        )

    def _take_control(self, series: Series, now: float) -> None:
        self._approaches = [
            Approach(self._bench, self.outputs[quantity], self._channels, series.trim)
            for quantity in series.step
        ]
        series.safe = ""

    def _change(self, now: float, action: str, number: int, index: int) -> None:
        series = self.series
        if series is None or series.number != number or series.phase not in ACTIONS[action]:
            raise InputError("series.moved-on")
        if action == "skip" and series.index != index:
            raise InputError("series.moved-on")
        if action == "resume":
            self._check_fit_to_run(now, series.steps[series.index :])
        self._journal.log(now, "person", Notice("series.asked", action=action))
        if action == "stop":
            self._end(series, now, "stopped", Notice("series.stopped"))
        elif action == "pause":
            series.phase, series.deadline = "paused", now + self._bench.series.deadline
            self._journal.decide(now, Notice("series.paused"))
        elif action == "skip":
            self._close_step(series, now, Notice("series.skipped"))
        else:
            if series.phase == "halted":
                self._take_control(series, now)
            self._begin_step(series, now)

    def _begin_step(self, series: Series, now: float) -> None:
        """Also on resuming: whatever was known of equilibrium must be shown again."""
        series.phase, series.deadline = "settling", now + self._bench.series.deadline
        for approach in self._approaches:
            approach.aim(series.step[approach.quantity])
        self._rig.begin_step(now)
        self._journal.decide(now, Notice("series.settling", targets=amounts(series.step)))

    def _close_step(self, series: Series, now: float, outcome: Notice) -> None:
        self._journal.log(now, "decision", outcome)
        series.outcomes, series.step_began = [*series.outcomes, outcome], now
        series.lag = self._rig.lag or series.lag
        if len(series.outcomes) < len(series.steps):
            if series.running:
                self._begin_step(series, now)
            return
        self._end(series, now, "finished", Notice("series.finished"))
        then = self.outputs.what_follows(series.step)
        self._call(now, Notice("series.then", first=series.note, then=then))
        if (run := current_run(self._workbench)) is not None:
            for finding in self._rig.kind.findings(self._workbench, run):
                self._alarms.record(now, "leak", finding.code, finding)

    def _end(self, series: Series, now: float, phase: Phase, why: Notice) -> None:
        if series.in_control:
            self._make_safe(series, now)
        series.phase = phase
        self._journal.decide(now, why)

    def _make_safe(self, series: Series, now: float, held: dict[str, float] | None = None) -> None:
        self.outputs.make_safe(now, series.step, held)
        series.safe = "pending" if any(map(self._bench.sets, series.step)) else "by hand"

    def _progress(self, series: Series, now: float) -> None:
        if self._close_if_taken(series, now) or series.phase == "calling":
            return
        if not self._arrival.has_arrived(now, self._approaches):
            return
        if self._rig.kind.records_by_itself():
            with suppress(AlreadyRecorded):  # too soon after another mark, so it is tried again
                self._rig.kind.mark(self._workbench, at=now)
            self._close_if_taken(series, now)
        else:
            series.phase, series.deadline = "calling", now + self._bench.series.deadline
            self._call(now, Notice("series.call", targets=amounts(series.step)))

    def _close_if_taken(self, series: Series, now: float) -> bool:
        if (result := self._arrival.result(now, series, self._approaches)) is not None:
            self._close_step(series, now, result)
        return result is not None
