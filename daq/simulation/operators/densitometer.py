"""Kim & Bae's procedure: check with water and air, then eleven mixtures at each of three temperatures."""

from daq.procedures import samples
from daq.simulation.operators.base import Operator, Script
from daq.simulation.rigs.densitometer import DensitometerRig

_ORDER = (0, 10, 5, 2, 8, 1, 9, 3, 7, 4, 6)  # the pure liquids first: excess volumes need them


class DensitometerOperator(Operator[DensitometerRig]):
    watchable_speed = 12.0
    opening_points = 4

    def script(self) -> Script:
        yield from self.finish_pending()
        self.own_run()
        if not samples.fluid_checks(self.desk()):
            yield from self.measure(samples.add_check(self.desk(), "water"))
            yield from self.measure(samples.add_check(self.desk(), "air", humidity=0.4))
        table = self.rig.table
        for T, series in reversed(list(zip(table.conditions, table.series, strict=True))):
            done = [p.x1 or 0.0 for p in self.measured_points("density") if abs((p.T or 0.0) - T) < 1]
            for x1 in (float(series["x1"][index]) for index in _ORDER):
                if not any(abs(x1 - other) < 1e-3 for other in done):
                    yield from self.prepare_and_measure("mixture", x1, T)
