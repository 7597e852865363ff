"""Follows each channel: its last reading, its gaps and its approach to equilibrium."""

import logging
import math
from collections.abc import Callable

from analysis.equilibrium import Detector, Status, TypedDetector
from daq.bench.schema import Bench
from daq.procedures.rig import rig_of
from daq.service.recorder import Recorder
from daq.store.events import RIG, Gap, StateChange
from daq.store.live import ChannelState, RigState

_CAUSES_APART = 60.0  # seconds; a cause that keeps changing, such as garbage, makes one gap a minute


class ChannelMonitor:
    def __init__(self, name: str, bench: Bench, recorder: Recorder, start: float) -> None:
        self.name, self.table, self._recorder = name, bench.channels[name], recorder
        self.manual, self.lifetime = bench.is_manual(name), bench.lifetime(name)
        self.on_request = False
        self.time: float | None = None
        self.value: float | None = None
        self.error: str | None = None
        self.beyond: float | None = None  # ± infinity while it is off its scale
        self.failing_since: float | None = None
        self.heard = start  # when the last poll ended, well or badly
        self.status: Status | None = None
        self._gap: Gap | None = None
        self._detector: Detector | TypedDetector | None = None
        if self.table.tolerance is not None:
            kind = TypedDetector if self.manual else Detector
            self._detector = kind(self.table.tolerance, self.table.window, self.table.hold)

    def accept(self, time: float, value: float) -> None:
        if self._gap is not None:
            self._recorder.add_event(self._gap.model_copy(update={"end": time}))
        self.time, self.value, self.heard = time, value, time
        self.error = self.beyond = self.failing_since = self._gap = None
        self._judge(time, lambda detector: detector.update(time, value))

    def fail(self, time: float, cause: str, beyond: float | None = None) -> None:
        gap = self._gap
        if gap is None or (gap.cause != cause and time - gap.start >= _CAUSES_APART):
            gap = Gap(channel=self.name, start=time, end=time, cause=cause)
        self._gap = gap.model_copy(update={"end": time})
        self._recorder.add_event(self._gap)
        self.error, self.beyond, self.heard = cause, beyond, time
        if self.failing_since is None:
            self.failing_since = time
        self._judge(time, lambda detector: detector.update(time, None))

    def interrupt(self, start: float, end: float, cause: str) -> None:
        """Nobody was watching for a while, so what was known about settling no longer holds."""
        if self.manual or self.on_request:
            return
        self._recorder.add_event(Gap(channel=self.name, start=start, end=end, cause=cause))
        self._gap, self.heard = None, max(self.heard, end)
        if self._detector is not None:
            self._detector.reset()

    def refresh(self, now: float) -> None:
        self._judge(now, lambda detector: detector.status(now))

    def begin_step(self, now: float) -> None:
        def begin(detector: Detector | TypedDetector) -> Status:
            detector.begin_step(now)
            return detector.status(now)

        self._judge(now, begin)

    @property
    def lag(self) -> float | None:
        return self._detector.lag if isinstance(self._detector, Detector) else None

    def forget_lag(self) -> None:
        if isinstance(self._detector, Detector):
            self._detector.forget_lag()

    def _judge(self, time: float, ask: Callable[[Detector | TypedDetector], Status]) -> None:
        if self._detector is None:
            return
        try:
            status = ask(self._detector)
        except Exception:  # no trouble with the numbers may end a night's logging
            logging.getLogger(__name__).exception("judging %s failed, and starts afresh", self.name)
            self._detector.reset()
            status = Status("no-data")
        if self.status is None or status.state != self.status.state:
            self._recorder.add_event(StateChange(time=time, channel=self.name, state=status.state))
        self.status = status

    def current(self, now: float) -> float | None:
        """The last reading, unless it is too old to stand for the present."""
        return self.value if self.time is not None and now - self.time <= self.lifetime else None

    @property
    def steady(self) -> bool:
        return self.status is not None and self.status.steady

    def state(self) -> ChannelState:
        return ChannelState(
            time=self.time, value=self.value, error=self.error, on_request=self.on_request, status=self.status
        )


class RigMonitor:
    """Ready: the chosen channels are steady, the rig's own conditions are met, the hold is over."""

    def __init__(self, bench: Bench, channels: dict[str, ChannelMonitor], recorder: Recorder) -> None:
        self._bench, self._channels, self._recorder = bench, channels, recorder
        self._settled_since: float | None = None
        self.kind = rig_of(bench)
        self.state = RigState()

    def restart_hold(self, time: float) -> None:
        if self._settled_since is not None:
            self._settled_since = max(self._settled_since, time)

    def interrupt(self, start: float, end: float, cause: str) -> None:
        for channel in self._channels.values():
            channel.interrupt(start, end, cause)
        self.restart_hold(end)

    def begin_step(self, now: float) -> None:
        """A set point has just been changed: every verdict goes, before the readings can show it."""
        for channel in self._channels.values():
            channel.begin_step(now)
        self._settled_since = None
        self.refresh(now)

    @property
    def lag(self) -> float | None:
        """The slowest time constant that the latest steps showed, in seconds."""
        return max(
            (lag for name in self._bench.must_settle if (lag := self._channels[name].lag)), default=None
        )

    def forget_lags(self) -> None:
        """For a new series, since another loading may have other lags."""
        for channel in self._channels.values():
            channel.forget_lag()

    def refresh(self, now: float) -> None:
        own = self.kind.readiness(now, lambda name: self._channels[name].current(now))
        unsteady = [name for name in self._bench.must_settle if not self._channels[name].steady]
        waiting_for, margin = unsteady + own.waiting_for, own.margin
        hold = self._bench.equilibrium.hold
        if waiting_for:
            self._settled_since = None
            statuses = [self._channels[name].status for name in waiting_for]
            waits = [
                math.inf if s is None or s.steady or s.time_left is None else s.time_left for s in statuses
            ]
            time_left = max(waits) + hold if max(waits) < math.inf else None
            state = RigState(state="waiting", waiting_for=waiting_for, margin=margin, time_left=time_left)
        else:
            self._settled_since = now if self._settled_since is None else self._settled_since
            time_left = max(0.0, self._settled_since + hold - now)
            state = RigState(state="holding" if time_left else "ready", margin=margin, time_left=time_left)
        if state.state != self.state.state:
            self._recorder.add_event(StateChange(time=now, channel=RIG, state=state.state))
        self.state = state
