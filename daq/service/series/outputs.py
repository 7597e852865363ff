"""The bath and the pressure controller as the series sees them: orders, read-backs and the safe state."""

import math
from collections.abc import Iterable

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.bench.rigs import RIGS
from daq.bench.schema import Bench
from daq.procedures.series import outside_range
from daq.service.monitor import ChannelMonitor
from daq.service.polling import Poller
from daq.service.series.journal import Journal
from daq.service.setting import Order, ReadBack

SILENT_FOR = 30.0  # seconds without a read-back that agrees, or three polls if that is longer
_LAST_TRIES = 2
_WRONG_FOR = 5.0  # seconds, since an instrument may take a moment to start
_WATCHED_FOR = 60.0  # seconds after the safe state is confirmed; then the instrument is left alone
_AGREES = {None: "control.agrees", True: "control.watchdog", False: "control.no-watchdog"}
# A dial's smallest step, and one value on it.
_USUAL_DIAL = {"temperature": (0.1, 273.15), "pressure": (100.0, 0.0)}


def read_back_channel(quantity: str) -> str:
    return f"{quantity} set point"


class Output:
    """One quantity. Without a poller, a person turns the dial."""

    def __init__(self, quantity: str, bench: Bench, poller: Poller | None, journal: Journal) -> None:
        self.quantity, self.poller, self._bench, self._journal = quantity, poller, bench, journal
        self.table = bench.control.tables.get(quantity)
        self.device = Notice("control.bath" if quantity == "temperature" else "control.manostat")
        self.resolution, self.actual = _USUAL_DIAL[quantity]  # `actual` is the set point as read back
        self._closed_cell = quantity == "temperature" and RIGS[bench.rig].closed
        self.order: Order | None = None
        self.confirmed = False
        self.since = 0.0  # when `confirmed` last changed
        self._orders, self._agreed = 0, 0.0
        self._last: ReadBack | None = None
        self._wrong_since: float | None = None
        self._has_run = False  # under this order

    @property
    def active(self) -> bool:
        return self.order is not None and not self.order.safe

    @property
    def set_point(self) -> float | None:
        return self.order.set_point if self.order else None

    def holds(self, value: float) -> bool:
        return self.active and self.set_point == value

    def rounded(self, value: float) -> float:
        return self.actual + round((value - self.actual) / self.resolution) * self.resolution

    def set(self, now: float, value: float) -> None:
        if refusal := outside_range(self._bench, self.quantity, value):
            raise InputError("general.text", text=refusal)
        if not self.active:
            self._agreed = now
        self._send(now, Order(0, value, fallback=self._safe_value(value), starts=not self.active))
        self._command(now, Notice("control.set", device=self.device, value=Amount(value, self.quantity)))

    def make_safe(self, now: float, present: Iterable[float], *, after_crash: bool) -> None:
        if self.poller is None:
            self.let_go(now)
        elif self.order is None or not self.order.safe:
            value = self._safe_value(min([*present, self.set_point or math.inf]))
            # A set point that is not Tieline's own is not known here, and may be colder.
            or_lower = self._closed_cell and self.order is None and value is not None
            self._send(now, Order(0, value, safe=True, or_lower=or_lower, after_crash=after_crash))
            self._command(now, self.going_safe())

    def going_safe(self) -> Notice:
        code = "control.to-safe-or-colder" if self.order and self.order.or_lower else "control.to-safe"
        return Notice(code, device=self.device, state=self.worded(self.set_point))

    def safe_state(self) -> Notice:
        if not self.confirmed:
            return Notice("control.not-safe", device=self.device, problem=self.problem)
        code = "control.safe-but-stopped" if self.has_stopped else "control.safe"
        return Notice(code, device=self.device, state=self.worded(self.set_point and self.actual))

    @property
    def has_stopped(self) -> bool:
        """While it should hold a set point. It is not started, since a person may have stopped it."""
        state = self._last.state if self._last else None
        return self._has_run and self.set_point is not None and state is not None and state.running is False

    def let_go(self, now: float) -> None:
        if self.order is not None:
            self._send(now, None)
            self._command(now, Notice("control.let-go", device=self.device))

    def _safe_value(self, present: float) -> float | None:
        """Going safe must not warm a closed cell, which may be full of liquid."""
        if (table := self.table) is None or table.safe is None:
            return None
        if self._closed_cell:
            return max(table.lowest, min(table.safe, present))
        return table.safe

    def worded(self, value: float | None) -> Amount | Notice:
        return Notice("control.off") if value is None else Amount(value, self.quantity)

    def _send(self, now: float, order: Order | None) -> None:
        self._orders += 1
        self.order = order and order._replace(number=self._orders)
        self.confirmed, self.since, self._wrong_since, self._last = self.poller is None, now, None, None
        self._has_run = False
        if self.poller is not None:
            self.poller.command(self.order)
        elif order is not None and order.set_point is not None:
            self.actual = order.set_point

    def _command(self, now: float, notice: Notice) -> None:
        known = self.order is not None and not self.order.or_lower  # or else the read-back tells
        self._journal.log(now, "command", notice, self.quantity, self.set_point if known else None)

    def take(self, read: ReadBack) -> None:
        state, last = read.state, self._last
        if state is not None:
            self._journal.add_reading(read_back_channel(self.quantity), read.time, state.set_point)
        if read.order != self.order:
            return
        if last is None or bool(read.problem) != bool(last.problem) or (read.written and state is not None):
            self._log(read)
        if state is not None:
            self.actual, self.resolution = state.set_point, state.resolution
            self._has_run |= bool(state.running)
        if self.confirmed == bool(read.problem):
            self.confirmed, self.since = not read.problem, read.time
        if self.confirmed:
            self._agreed, self._wrong_since = read.time, None
        elif state is not None and self._wrong_since is None:
            self._wrong_since = read.time
        self._last = read

    def _log(self, read: ReadBack) -> None:
        value = read.state.set_point if read.state and read.order.set_point is not None else None
        if read.problem:
            notice = Notice("control.disagrees", device=self.device, problem=read.problem)
        else:
            shown = self.worded(value)
            code = _AGREES[read.watchdog]
            notice = Notice("control.safe" if read.order.safe else code, device=self.device, state=shown)
        self._journal.log(read.time, "read-back", notice, self.quantity, value)

    @property
    def problem(self) -> str:
        return (self._last and self._last.problem) or Notice("control.no-answer")

    def trouble(self, now: float) -> Notice | None:
        if self.poller is None or not self.active:
            return None
        last = self._last
        if last is not None and last.state is not None and last.state.fault:
            return Notice("control.fault", device=self.device, fault=last.state.fault)
        wrong = last and self._wrong_since is not None and last.time - self._wrong_since >= _WRONG_FOR
        if wrong or now - self._agreed > max(SILENT_FOR, 3 * self.poller.interval):
            return Notice("control.disagrees", device=self.device, problem=self.problem)
        return None


class Outputs:
    def __init__(
        self, bench: Bench, pollers: list[Poller], channels: dict[str, ChannelMonitor], journal: Journal
    ) -> None:
        setting = {poller.setter.table.quantity: poller for poller in pollers if poller.setter}
        self._all = {name: Output(name, bench, setting.get(name), journal) for name in _USUAL_DIAL}
        self._channels, self._setters = channels, [poller.setter for poller in pollers if poller.setter]

    def __getitem__(self, quantity: str) -> Output:
        return self._all[quantity]

    @property
    def set_points(self) -> dict[str, float]:
        return {name: one.set_point for name, one in self._all.items() if one.active and one.set_point}

    @property
    def not_yet_safe(self) -> list[Output]:
        return [one for one in self._all.values() if one.order and one.order.safe and not one.confirmed]

    def note_guarded(self) -> None:
        for setter in self._setters:
            setter.note_guarded()

    def trouble(self, now: float) -> Notice | None:
        return next(filter(None, (one.trouble(now) for one in self._all.values())), None)

    def make_safe(
        self, now: float, quantities: Iterable[str] = tuple(_USUAL_DIAL), held: dict[str, float] | None = None
    ) -> None:
        """`held` are the set points that an earlier service left."""
        for name in quantities:
            reading = self._channels[name].value if name in self._channels else None
            present = filter(None, (reading, (held or {}).get(name)))
            self._all[name].make_safe(now, present, after_crash=held is not None)

    def keep_safe(self, now: float, *, held: bool) -> Notice | None:
        """Gives an alarm for as long as a safe state is overdue. While `held`, it goes on being enforced."""
        for one in self._all.values():
            if one.order is not None and one.order.safe:
                if (held and one.has_stopped) if one.confirmed else now - one.since > SILENT_FOR:
                    return one.safe_state()
                if one.confirmed and not held and now - one.since > _WATCHED_FOR:
                    one.let_go(now)
        return None

    def safe_states(self) -> list[Notice]:
        return [one.safe_state() for one in self._all.values() if one.order is not None and one.order.safe]

    def confirm_now(self) -> None:
        """Without the instruments' threads, which have ended or are about to."""
        for one in self.not_yet_safe * _LAST_TRIES:
            for read in one.poller.read_back() if one.poller and not one.confirmed else []:
                one.take(read)

    def what_follows(self, quantities: Iterable[str]) -> list[Notice]:
        """At the end of a series: what Tieline does, and what a person must do."""
        notices = []
        for one in (self._all[name] for name in quantities):
            if one.poller is not None:
                notices.append(one.going_safe())
            elif one.table is not None:
                notices.append(Notice("control.by-hand", device=one.device, state=one.worded(one.table.safe)))
            else:
                notices.append(Notice("control.untouched", device=one.device))
        return notices
