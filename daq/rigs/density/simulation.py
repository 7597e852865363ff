"""A densitometer measuring MTBE + isooctane, after Kim & Bae (2005)."""

from typing import ClassVar

from analysis.json_object import JsonObject
from daq.procedures import fluids, samples
from daq.procedures.series import steps_of
from daq.simulation.apparatus import SimulatedRig, Source
from daq.simulation.operator import Operator, Script
from daq.simulation.truth import PublishedTable
from daq.store.records import Sample
from daq.store.series import Step


class SimulatedDensitometer(SimulatedRig):
    components = ("MTBE", "isooctane")
    document: ClassVar[JsonObject] = {
        "rig": "density",
        "name": "Densitometer",
        "instruments": {"densitometer": {"driver": "anton-paar-dma-m", "interval": "2 s"}},
        "channels": {"density": {"instrument": "densitometer", "uncertainty": "0.00002 g/cm3"}},
        "densitometer": {"temperature": "25 °C", "temperature_uncertainty": "0.01 K"},
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.table = PublishedTable("mtbe_isooctane_density.csv", "T")

    def density_of(self, sample: Sample) -> float:
        return self.table.at(
            "rho", sample.composition.value if sample.composition else 0.0, sample.temperature
        )

    def sources(self) -> dict[str, Source]:
        return {"densitometer": self.tube}


_ORDER = (0, 10, 5, 2, 8, 1, 9, 3, 7, 4, 6)  # the pure liquids first: excess volumes need them


class DensitometerOperator(Operator[SimulatedDensitometer]):
    """Kim & Bae's procedure: check with water and air, then eleven mixtures at each of three temperatures."""

    rig_class = SimulatedDensitometer
    watchable_speed = 12.0
    opening_points = 4

    def _prepare(self) -> Script:
        yield from self.finish_pending()
        self.own_run()
        if not fluids.fluid_checks(self.desk()):
            yield from self.measure(samples.add_check(self.desk(), "water"))
            yield from self.measure(samples.add_check(self.desk(), "air", humidity=0.4))

    def script(self) -> Script:
        yield from self._prepare()
        table = self.rig.table
        for T, series in reversed(list(zip(table.conditions, table.series, strict=True))):
            done = [p.x1 or 0.0 for p in self.measured_points("density") if abs((p.T or 0.0) - T) < 1]
            for x1 in (float(series["x1"][index]) for index in _ORDER):
                if not any(abs(x1 - other) < 1e-3 for other in done):
                    yield from self.prepare_and_measure("mixture", x1, T)


class DensitometerSeriesOperator(DensitometerOperator):
    """One series for each mixture. Tieline says which temperature is next."""

    _x1 = 0.0

    def script(self) -> Script:
        yield from self._prepare()
        yield from self.finish_series()
        table = self.rig.table
        for x1 in (float(table.series[0]["x1"][index]) for index in _ORDER):
            if not any(abs(x1 - (point.x1 or 0.0)) < 1e-3 for point in self.measured_points("density")):
                self._x1 = x1
                yield from self.run_series(steps_of(table.conditions, ()), trim=False)

    def answer_call(self, step: Step) -> Script:
        yield from self.prepare_and_measure("mixture", self._x1, step["temperature"])
