"""What must hold for a series to go on. Levels are tested, never crossings."""

import math
from collections import deque
from itertools import pairwise

from analysis.notices import Amount, Notice
from daq.bench.rigs import RIGS, channel_title
from daq.bench.schema import Bench
from daq.service.alarms import LOST_AFTER
from daq.service.monitor import ChannelMonitor

_WARMING_STEP = 0.1  # K between the samples that give dP/dT
_FORESEEN_SHARE = 0.9  # of the limit, since a slope is only an estimate
_STEEPEST_LIQUID = 5e6  # Pa/K; anything steeper is a piston


def tripped(bench: Bench, name: str, value: float) -> Notice | None:
    table = bench.channels[name]
    for limit, sign in ((table.guard_above, 1), (table.guard_below, -1)):
        if limit is not None and sign * (value - limit) >= 0:
            reached, bound = (Amount(number, table.quantity) for number in (value, limit))
            if math.isinf(value):
                return Notice("control.guard-off-range", name=channel_title(name), limit=bound)
            return Notice("control.guard", name=channel_title(name), value=reached, limit=bound)
    return None


class Guards:
    def __init__(self, bench: Bench, channels: dict[str, ChannelMonitor]) -> None:
        self._bench, self._channels = bench, channels
        self._guarded = [name for name, table in bench.channels.items() if table.is_guarded]
        needed = [*self._guarded, *filter(None, RIGS[bench.rig].followers.values())]
        self._needed = [channels[name] for name in dict.fromkeys(needed) if not bench.is_manual(name)]
        self._warming: deque[tuple[float, float]] = deque(maxlen=4)  # of temperature and pressure

    def any_tripped(self, now: float) -> Notice | None:
        channels = (self._channels[name] for name in self._guarded)
        values = ((channel.name, channel.beyond or channel.current(now)) for channel in channels)
        return next(
            filter(None, (tripped(self._bench, name, v) for name, v in values if v is not None)), None
        )

    def lost(self, now: float) -> Notice | None:
        for channel in self._needed:
            stuck = channel.status is not None and channel.status.stuck
            if stuck or channel.time is None or now - channel.time > max(LOST_AFTER, channel.lifetime):
                return Notice("control.sensor-lost", name=channel_title(channel.name))
        return None

    def foreseen(self, now: float, heading_for: float | None) -> Notice | None:
        """Whether a closed cell, going on as it does, would reach its limit on the way to a temperature."""
        if heading_for is None or not RIGS[self._bench.rig].closed:
            self._warming.clear()
            return None
        T, P = (self._channels[name].current(now) for name in ("temperature", "pressure"))
        limit, warming = self._bench.channels["pressure"].guard_above, self._warming
        if T is None or P is None or limit is None:
            return None
        if warming and warming[-1][0] - _WARMING_STEP > T:
            warming.clear()
        if warming and warming[-1][0] + _WARMING_STEP > T:
            return None
        warming.append((T, P))
        if len(warming) != warming.maxlen:
            return None
        # The least of three, so that one push of a piston or one noisy reading trips nothing.
        slope = min((P2 - P1) / (T2 - T1) for (T1, P1), (T2, P2) in pairwise(warming))
        rise = slope * (heading_for - T)
        if not 0 < slope < _STEEPEST_LIQUID or heading_for - T < _WARMING_STEP:
            return None
        if P + rise < _FORESEEN_SHARE * limit:
            return None
        return Notice(
            "control.foreseen",
            slope=Amount(slope, "pressure", difference=True),
            limit=Amount(limit, "pressure"),
            target=Amount(heading_for, "temperature"),
        )
