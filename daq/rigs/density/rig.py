"""Its points are samples, which `daq.procedures.samples` handles for every rig."""

from typing import ClassVar

from analysis.notices import Notice
from daq.procedures.rig import Result, Rig
from daq.procedures.workbench import Workbench
from daq.store.live import Live
from daq.store.records import Point, Run


class DensityBench(Rig):
    title = "Densitometer"
    point_kind = "density"
    required = ("density",)
    must_settle = ()
    followers: ClassVar = {"temperature": None}
    closed = False
    demo = "daq.rigs.density.simulation:DensitometerOperator"
    series_demo = "daq.rigs.density.simulation:DensitometerSeriesOperator"
    samples_come_first = True

    def latest_result(self, workbench: Workbench) -> Result | None:
        point = Point.last(workbench.store, kind=self.point_kind, excluded=False)
        if point is None or point.evidence is None:
            return None
        values = {"temperature": point.evidence.repeats["T"][0]}
        return Result(point.time, values, Notice("series.point", number=point.id), trusted=True)

    def when_ready(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        return Notice("guidance.add-mixture")
