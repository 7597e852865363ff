"""The view cell as a rig, and what to do next on it."""

from typing import ClassVar

from analysis.notices import Notice
from daq.procedures.marks import warnings_among
from daq.procedures.rig import Rig
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure
from daq.store import queries
from daq.store.live import Live
from daq.store.records import Point, Run


class ViewCell(Rig):
    title = "View cell"
    point_kind = "bubble"
    must_settle = ("temperature",)
    sections: ClassVar = {"view_cell": procedure.Settings}
    demo = "daq.rigs.view_cell.simulation:ViewCellOperator"
    series_demo = "daq.rigs.view_cell.simulation:ViewCellSeriesOperator"
    has_loadings = True
    swept = ("pressure",)
    mark = staticmethod(procedure.mark_bubble)
    make_point = staticmethod(procedure.follow_correction)

    def while_waiting(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        return Notice("guidance.wait-compressed")

    def when_ready(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        if marks := [
            m for m in procedure.open_marks(workbench) if procedure.takes_repeats(workbench, m, live.time)
        ]:
            if procedure.rival_of(workbench, marks[-1]):
                return Notice("guidance.which-loading")
            made = sum(mark.kind == marks[-1].kind for mark in marks)
            return Notice(
                "guidance.mark-repeat", number=made + 1, repeats=procedure.settings_of(self.bench).repeats
            )
        last, now = queries.last_mark_in_a_point(workbench.store, run.id), live.channels["temperature"].value
        if (
            last
            and last.point
            and now is not None
            and abs(last.temperature.value - now) <= procedure.SAME_TEMPERATURE
        ):
            if flags := warnings_among(Point.get(workbench.store, last.point).flags):
                return Notice("guidance.point-flagged", point=last.point, flags=flags)
            return Notice("guidance.point-recorded", point=last.point)
        return Notice("guidance.mark-bubble")
