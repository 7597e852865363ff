"""Its points are samples, which `daq.procedures.samples` handles for every rig."""

from typing import ClassVar

from analysis.notices import Amount, Notice
from analysis.points.groups import ISOTHERM_TOLERANCE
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
        points = Point.where(workbench.store, run=run.id, kind=self.point_kind, excluded=False)
        for x1, name in zip((1, 0), run.components, strict=False):
            pure = [point.T or 0.0 for point in points if point.x1 == x1]
            for T in (point.T or 0.0 for point in reversed(points)):
                if not any(abs(T - other) <= ISOTHERM_TOLERANCE for other in pure):
                    return Notice("guidance.add-pure", name=name, T=Amount(T, "temperature"))
        return Notice("guidance.add-mixture")
