"""Jung & Lee's procedure: twelve loadings, each at eight temperatures, each bubble point found twice."""

from daq.procedures import runs, view_cell
from daq.simulation.operators.base import Operator, Script
from daq.simulation.rigs.view_cell import COMPRESS, FAST, SLOW, ViewCellRig

# Ends and middle first, so that the curves take shape early.
_ORDER = (1, 10, 5, 0, 11, 3, 8, 2, 9, 4, 7, 6)
_SLOW_FROM = 3e5  # Pa above where the quick look found bubbles


class ViewCellOperator(Operator[ViewCellRig]):
    watchable_speed = 60.0
    opening_points = 24

    def script(self) -> Script:
        table = self.rig.table
        for x1 in (float(table.series[0]["x1"][index]) for index in _ORDER):
            done = [p.T or 0.0 for p in self.measured_points("bubble") if abs((p.x1 or 0.0) - x1) < 1e-3]
            for T in table.conditions:
                if not any(abs(T - other) < 1 for other in done):
                    yield from self._load(x1)
                    yield from self._find_bubble_point(T)

    def _load(self, x1: float) -> Script:
        run = runs.current_run(self.desk())
        if run is None or run.composition is None or abs(run.composition.value - x1) > 1e-3:
            self.narration = f"Weighing in a loading of x1 = {x1:.4f}"
            yield 30.0
            view_cell.enter_loading(self.desk(), self.rig.components, self.weigh(x1, 0.014))
            self.desk()

    def _find_bubble_point(self, T: float) -> Script:
        rig, gauge = self.rig, self.service.channels["pressure"]
        self.narration = f"Bringing the bath to {self.service.units.text(T, 'temperature')}"
        rig.settings |= {"bath": T, "piston": COMPRESS}
        yield from self.wait_until_ready()
        self.narration = "Lowering the pressure quickly, to see roughly where bubbles form"
        rig.settings["piston"] = FAST
        yield from self.wait_until(lambda: rig.two_phase, 2.0)
        yield 2.0
        roughly = gauge.value or 0.0
        while True:
            self.narration = "Compressing to one phase"
            rig.settings["piston"] = COMPRESS
            yield 30.0
            self.narration = "Lowering the pressure and watching for the first bubble"
            rig.settings["piston"] = FAST
            yield from self.wait_until(lambda: (gauge.value or 0.0) < roughly + _SLOW_FROM, 2.0)
            rig.settings["piston"] = SLOW
            yield from self.wait_until(lambda: rig.two_phase, 1.0)
            mark = view_cell.mark_bubble(self.desk())
            self.narration = "Marked the first bubble; expanding a little further for the kink"
            yield 40.0
            if mark.point is not None:
                return
