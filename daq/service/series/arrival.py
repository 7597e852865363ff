"""Whether the bench has come to a step's targets, and whether its point has been taken there."""

from analysis.notices import Amount, Notice
from daq.procedures.derivation import Reader, in_force
from daq.procedures.workbench import Workbench
from daq.service.monitor import RigMonitor
from daq.service.series.approach import Approach
from daq.service.series.journal import Journal
from daq.store.live import read_live
from daq.store.records import Observation
from daq.store.series import Series


class Arrival:
    def __init__(self, workbench: Workbench, rig: RigMonitor, journal: Journal) -> None:
        self._workbench, self._rig, self._journal = workbench, rig, journal

    def has_arrived(self, now: float, approaches: list[Approach]) -> bool:
        followed = [(one, one.follower) for one in approaches if one.follower is not None]
        if self._rig.state.state != "ready" or not all(one.is_set for one in approaches):
            return False
        if not all(channel.steady and channel.error is None for _, channel in followed):
            return False
        live = read_live(self._workbench.store)
        for approach, channel in followed:
            value = self._calibrated(self._workbench.settled(channel.name, now, live))
            if shortfall := approach.shortfall(value):
                self._journal.remark(now, shortfall)
                return False
        return True

    def result(self, now: float, series: Series, approaches: list[Approach]) -> Notice | None:
        """Names the point or the draw that ends the present step, if there is one."""
        result = self._rig.kind.latest_result(self._workbench)
        if result is None or result.time <= series.step_began:
            return None
        if not result.trusted and series.phase != "calling":
            return None
        for approach in approaches:
            observed = result.values.get(approach.quantity)
            if observed is not None and not approach.accepts(value := self._calibrated(observed)):
                self._journal.remark(now, Notice("series.elsewhere", value=Amount(value, approach.quantity)))
                return None
        return result.label

    def _calibrated(self, raw: Observation) -> float:
        store = self._workbench.store
        return Reader(store, in_force(store)).sensor(raw).value
