"""Carries out the latest order for one instrument, on that instrument's thread, and reads it back."""

import math
from contextlib import suppress
from typing import NamedTuple

from analysis.notices import Notice
from daq.bench.control import Settable
from daq.service.bath_unit import BathUnit
from daq.service.clock import Clock
from instruments.control import Controller, Limits, State
from instruments.errors import InstrumentError, NoValue, OutOfLimits, Refused
from instruments.instrument import Instrument

_LONGEST_BACK_OFF = 120.0  # seconds between writes that are refused
_UNGUARDED_FOR = 30.0  # seconds, or three polls if that is longer


class Order(NamedTuple):
    number: int
    set_point: float | None  # None stops the instrument
    safe: bool = False  # it then starts nothing
    fallback: float | None = None  # the safe state, for when the guards have stopped
    starts: bool = False  # only the first order does, so that a stop at the panel is not undone
    or_lower: bool = False  # a lower set point that the instrument holds is left alone
    after_crash: bool = False  # the earlier service may have left the watchdog armed


class ReadBack(NamedTuple):
    time: float
    quantity: str
    order: Order
    state: State | None  # None if it did not answer
    problem: str  # empty if it does what was ordered
    written: bool = False  # in this poll
    watchdog: bool | None = None  # None if none was asked for


class Setter:
    def __init__(self, instrument: Instrument, table: Settable, clock: Clock, interval: float) -> None:
        self.controller = Controller(instrument, Limits(table.lowest, table.highest))
        self.table, self._clock = table, clock
        self.unit = BathUnit(self.controller, table, clock)
        self.order: Order | None = None  # set by the service's thread
        self._current: Order | None = None
        self._accepted: State | None = None
        self._refusal = ""
        self._refusals, self._retry_at = 0, -math.inf
        self._armed: tuple[float | None, bool] | None = None  # its fallback, and whether it took that
        self._patience = max(_UNGUARDED_FOR, 3 * interval)
        self._guarded, self._abandoned = clock.monotonic(), False

    def note_guarded(self) -> None:
        """The service's thread calls it each time that it has tested the guards."""
        self._guarded = self._clock.monotonic()

    def look(self) -> None:
        """While no series has the instrument, since one may be started at any moment."""
        if self.order is None or self.order.safe:
            self.unit.look()

    def poll(self) -> list[ReadBack]:
        """If the service's thread hangs, this one would go on feeding the watchdog. So it acts as one."""
        order = self.order
        if order is None or order.safe:
            self._abandoned = False
        elif self._abandoned or self._clock.monotonic() - self._guarded > self._patience:
            self._abandoned = True  # until the service has halted the series
            why = Notice("control.unguarded", seconds=self._patience)
            reads = self._carry_out(Order(0, order.fallback, safe=True))
            return [read._replace(order=order, problem=why) for read in reads]
        return self._carry_out(order)

    def _carry_out(self, order: Order | None) -> list[ReadBack]:
        if order != self._current:
            self._current, self._accepted, self._refusals, self._retry_at = order, None, 0, -math.inf
        if order is None:
            with suppress(InstrumentError):
                self._disarm()
            return []
        state, written = None, self._accepted is None and self._clock.monotonic() >= self._retry_at
        try:
            state = (self._write(order) if written else None) or self.controller.state()
            problem = self._problem(order, state)
            if order.safe and problem:
                self._accepted = None
            elif order.safe:
                self._disarm()
                if written and order.after_crash and self.table.watchdog:
                    with suppress(NoValue):  # not every model has one
                        self.controller.disarm_watchdog(inherited=True)
        except InstrumentError as error:
            state, problem = None, str(error)
        except Exception as error:  # another package's driver must not end the thread unseen
            state, problem = None, f"the driver failed: {error!r}"
        if problem and not problem.endswith((".", "?")):  # other sentences follow it
            problem += "."
        armed = self._armed[1] if self._armed is not None and self.controller.has_watchdog else None
        return [ReadBack(self._clock.now(), self.table.quantity, order, state, problem, written, armed)]

    def _write(self, order: Order) -> State | None:
        controller = self.controller
        try:
            if order.set_point is None:
                state = controller.stop()
            elif not order.or_lower or (state := controller.state()).set_point > order.set_point:
                state = controller.set(order.set_point)
            confirmed = state  # a later read-back may already show another set point
            if not order.safe:
                # One that has stopped may have been restarted, and has then forgotten its watchdog.
                is_armed = self._armed is not None and self._armed[0] == order.fallback and state.running
                if self.table.watchdog and not is_armed:
                    self._armed = order.fallback, controller.arm_watchdog(self.table.watchdog, order.fallback)
                if order.starts and controller.can_stop and not state.running:
                    state = controller.start()
            self._accepted, latest = confirmed, state
        except (Refused, NoValue, OutOfLimits) as error:
            latest, self._refusal = None, str(error)
            if order.safe and order.set_point is not None and controller.can_stop:
                controller.stop()  # the next best thing
        self._refusals += 1
        self._retry_at = self._clock.monotonic() + min(2.0 ** min(self._refusals, 10), _LONGEST_BACK_OFF)
        return latest

    def _problem(self, order: Order, state: State) -> str:
        if self._accepted is None:
            return self._refusal or "it has left its safe state."
        if order.set_point is None:
            return "" if state.running is False else "it is running again."
        if state.manual and not order.safe:
            return Notice("control.manual")
        if not state.holds(self._accepted.set_point):
            return "its set point has changed. Was it restarted, or set at its panel?"
        if not order.safe and (state.running is False or (self.controller.can_stop and not state.may_run)):
            return "it has stopped. Was it restarted, or stopped at its panel?"
        return ""

    def _disarm(self) -> None:
        if self._armed is not None:
            self.controller.disarm_watchdog()
            self._armed = None
