"""Its points are samples, which `daq.procedures.samples` handles for every rig."""

from analysis.notices import Notice
from daq.procedures.rig import Rig
from daq.procedures.workbench import Workbench
from daq.store.live import Live
from daq.store.records import Run


class DensityBench(Rig):
    title = "Densitometer"
    point_kind = "density"
    required = ("density",)
    must_settle = ()
    demo = "daq.rigs.density.simulation:DensitometerOperator"
    samples_come_first = True

    def when_ready(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        return Notice("guidance.add-mixture")
