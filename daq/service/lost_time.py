"""Time in which nobody was watching: a stopped service, a sleeping computer, a clock that jumped."""

from analysis.notices import Notice
from analysis.units import duration
from daq.service.alarms import AlarmWatch
from daq.service.clock import CATCH_UP_SPEED, CaughtUp, Clock, Ignored, Jump
from daq.service.monitor import RigMonitor
from daq.store.events import RIG

STALLED_AFTER = 30.0  # seconds between two steps, as after sleep


class LostTime:
    def __init__(
        self, clock: Clock, rig: RigMonitor, alarms: AlarmWatch, start: float, intervals: list[float]
    ) -> None:
        """`intervals` are the instruments' seconds between polls."""
        self._clock, self._rig, self._alarms, self._stepped = clock, rig, alarms, start
        self._longest_step = max([STALLED_AFTER, *(2 * interval for interval in intervals)])

    def step(self, now: float) -> None:
        """What was lost since the last step becomes a gap and an alarm."""
        for jump in self._clock.take_jumps():
            self._note_jump(jump)
        if now - self._stepped > self._longest_step:
            notice = Notice("alarms.stalled", duration=duration(now - self._stepped))
            self._rig.interrupt(self._stepped, now, notice)
            self._alarms.record(now, "clock", RIG, notice)
        self._stepped = max(self._stepped, now)

    def _note_jump(self, jump: Jump) -> None:
        size = duration(abs(jump.size))
        if isinstance(jump, Ignored):
            notice = Notice("alarms.clock-ignored", size=size)
        elif isinstance(jump, CaughtUp):
            notice = Notice("alarms.clock-right")
        elif jump.size > 0:
            notice = Notice("alarms.clock-forward", duration=size)
            self._rig.interrupt(jump.time, jump.time + jump.size, notice)
            self._stepped = max(self._stepped, jump.time + jump.size)
        else:
            notice = Notice(
                "alarms.clock-back", seconds=-jump.size, duration=duration(-jump.size / (1 - CATCH_UP_SPEED))
            )
        self._alarms.record(jump.time, "clock", RIG, notice)
