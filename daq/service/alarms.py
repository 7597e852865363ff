"""Decides when to raise and clear alarms."""

from collections.abc import Callable
from typing import Any

from analysis.notices import Amount, Notice, Voice
from analysis.units import DisplayUnits
from daq.bench.schema import Bench
from daq.service.monitor import ChannelMonitor
from daq.service.recorder import Recorder
from daq.store.events import RIG, Alarm
from daq.store.live import RigState

LOST_AFTER = 10.0  # seconds of failed polls
HUNG_AFTER = 120.0  # seconds without any poll ending
CLEARS_AFTER = 30.0  # so that a value on the edge of a limit raises one alarm, not hundreds


class AlarmWatch:
    def __init__(
        self,
        bench: Bench,
        channels: dict[str, ChannelMonitor],
        recorder: Recorder,
        announce: Callable[[Alarm], None],
        units: Callable[[], DisplayUnits],
    ) -> None:
        self._bench, self._channels, self._recorder, self._announce = bench, channels, recorder, announce
        self._units = units
        self.active: dict[tuple[str, str], Alarm] = {}
        self._last_true: dict[tuple[str, str], float] = {}
        self.questions: dict[str, Notice] = {}  # by channel, about a sensor that may have been replaced
        self._piston: float | None = None
        self._piston_moved = float("-inf")

    def raise_(self, time: float, kind: Any, channel: str, notice: Notice) -> None:
        """For a condition, which is one alarm for as long as it lasts."""
        self._last_true[kind, channel] = time
        if (kind, channel) not in self.active:
            self.record(time, kind, channel, notice)

    def record(self, time: float, kind: Any, channel: str, notice: Notice) -> None:
        """For something that happened, however soon after the last of its kind."""
        if (earlier := self.active.get((kind, channel))) is not None:
            time = max(time, earlier.time + 1e-6)
            self._recorder.add_event(earlier.model_copy(update={"cleared": time}))
        self._last_true[kind, channel] = time
        # Good news needs no acknowledging.
        acknowledged = time if kind == "equilibrium" else None
        message = self.say(notice)
        alarm = Alarm(
            time=time, kind=kind, channel=channel, message=message, notice=notice, acknowledged=acknowledged
        )
        self.active[kind, channel] = alarm
        self._recorder.add_event(alarm)
        self._announce(alarm)

    def say(self, notice: Notice) -> str:
        return Voice(self._units()).say(notice)

    def check_limits(self, channel: ChannelMonitor, time: float, value: float) -> None:
        above, below = channel.table.alarm_above, channel.table.alarm_below
        if above is not None and value > above:
            code, limit = "alarms.above-limit", above
        elif below is not None and value < below:
            code, limit = "alarms.below-limit", below
        else:
            return
        reached, bound = (Amount(number, channel.table.quantity) for number in (value, limit))
        self.raise_(
            time, "limit", channel.name, Notice(code, channel=channel.name, value=reached, limit=bound)
        )

    def refresh(self, now: float, rig: RigState, *, in_series: bool = False) -> None:
        """A series calls the operator itself, once it has trimmed."""
        for channel in self._channels.values():
            if ("limit", channel.name) in self.active and channel.value is not None:
                self.check_limits(channel, now, channel.value)  # silence does not bring it back in range
            self._check_sensor(now, channel)
        self._check_leak(now)
        for name, question in self.questions.items():
            self.raise_(now, "sensor", name, Notice("sensors.ask", question=question))
        if rig.state == "ready" and self._bench.must_settle and not in_series:
            self.raise_(now, "equilibrium", RIG, Notice("alarms.equilibrium"))
        for key in [key for key in self.active if self._is_over(now, *key)]:
            self._recorder.add_event(self.active.pop(key).model_copy(update={"cleared": now}))

    def _is_over(self, now: float, kind: str, channel: str) -> bool:
        if kind == "sensor":
            return channel not in self.questions
        return now - self._last_true[kind, channel] >= CLEARS_AFTER

    def _check_sensor(self, now: float, channel: ChannelMonitor) -> None:
        # A balance gives no value whenever its pan moves, and is only read while someone stands at it.
        if channel.manual or channel.on_request or channel.name == "mass":
            return
        if channel.failing_since is not None and channel.heard - channel.failing_since >= LOST_AFTER:
            self.raise_(
                now,
                "lost-sensor",
                channel.name,
                Notice("alarms.no-reading", channel=channel.name, error=channel.error),
            )
        elif now - channel.heard > max(HUNG_AFTER, channel.lifetime, channel.table.window):
            self.raise_(now, "lost-sensor", channel.name, Notice("alarms.silent", channel=channel.name))

    def _check_leak(self, now: float) -> None:
        pressure, temperature = self._channels.get("pressure"), self._channels.get("temperature")
        if pressure is None or temperature is None or pressure.status is None:
            return
        if self._piston_is_moving(now, pressure.table.window):
            return
        if pressure.status.state == "leaking" and temperature.steady:
            rate = Amount(abs(pressure.status.rate or 0.0) * 3600, "pressure", difference=True)
            self.raise_(now, "leak", "pressure", Notice("alarms.leak", rate=rate))

    def _piston_is_moving(self, now: float, window: float) -> bool:
        name = self._bench.volume_channel
        if name is not None and (volume := self._channels[name].value) is not None:
            step = self._channels[name].table.resolution or 1e-4 * abs(volume)
            if self._piston is None:
                self._piston = volume
            if abs(volume - self._piston) > 2 * step:
                self._piston, self._piston_moved = volume, now
        return now - self._piston_moved < window
