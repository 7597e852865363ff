"""The static cell as a rig. The defaults of `Rig` do nearly everything."""

from typing import ClassVar

from analysis.notices import Notice
from daq.procedures.rig import Rig, Usual
from daq.procedures.workbench import Workbench
from daq.rigs.static.foreign_gas import foreign_gas
from daq.store.records import Point, Run


class StaticCell(Rig):
    title = "Static cell"
    point_kind = "vapor-pressure"
    pressure_unit = "kPa"
    demo = "daq.rigs.static.simulation:StaticOperator"
    usual: ClassVar = Rig.usual | {"pressure": Usual(10.0, 5e4, 1e7)}
    needs_a_person = False

    def findings(self, workbench: Workbench, run: Run) -> list[Notice]:
        points = Point.where(workbench.store, run=run.id, kind=self.point_kind, excluded=False)
        pressure, temperature = (self.bench.channels[name] for name in ("pressure", "temperature"))
        return foreign_gas(
            [(point.T, point.P) for point in points if point.T and point.P],
            temperature.tolerance or 0.0,
            pressure.tolerance or 0.0,
        )
