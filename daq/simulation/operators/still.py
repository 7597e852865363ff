"""Shim & Kim's procedure: calibrate the densitometer with weighed standards, then measure isobars."""

from daq.procedures import calibrations, samples, still
from daq.procedures.derivation import in_force, system_target
from daq.simulation.operators.base import Operator, Script
from daq.simulation.rigs.still import StillRig

_ISOBARS = (7, 3, 0)  # 760, 400 and 100 Torr: enough for the lines' common point


class StillOperator(Operator[StillRig]):
    watchable_speed = 300.0
    opening_points = 4

    def script(self) -> Script:
        yield from self.finish_pending()
        yield from self._calibrate()
        for index in _ISOBARS:
            P, charges = self.rig.table.conditions[index], self.rig.table.series[index]["x1"].tolist()
            done = [p.x1 or 0.0 for p in self.measured_points("vle") if abs((p.P or 0.0) / P - 1) < 0.01]
            for x1 in [x for start in range(4) for x in charges[start::4]]:
                if not any(abs(x1 - other) < 0.01 for other in done):
                    yield from self._measure_point(P, x1)

    def _calibrate(self) -> Script:
        run = self.own_run()
        if system_target(run) in in_force(self.service.store):
            return
        yield from self.measure(samples.add_check(self.desk(), "water"))
        done = [s.composition.value for s in calibrations.standards(self.desk(), run) if s.composition]
        for x1 in self.rig.densities.series[0]["x1"].tolist():
            if not any(abs(x1 - other) < 1e-3 for other in done):
                yield from self.prepare_and_measure("standard", x1)
        calibrations.save(self.desk(), calibrations.draft_composition(self.desk(), run, degree=2))

    def _measure_point(self, P: float, x1: float) -> Script:
        self.narration = f"Boiling a charge near x1 = {x1:.2f} at {self.service.units.text(P, 'pressure')}"
        self.rig.settings |= {"manostat": P, "charge": x1, "jacket": 4.0}
        yield from self.wait_until_ready()
        still.draw_samples(self.desk())
        yield from self.finish_pending()
