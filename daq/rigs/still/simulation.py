"""A recirculating still of 1-propanol + propyl acetate with a densitometer, after Shim & Kim (2000)."""

from typing import ClassVar

from analysis.json_object import JsonObject
from daq.procedures import calibrations, samples
from daq.procedures.derivation import in_force, system_target
from daq.procedures.series import steps_of
from daq.procedures.workbench import Workbench
from daq.rigs.still import procedure
from daq.simulation.apparatus import SimulatedRig, Source, lagged, merged
from daq.simulation.operator import Operator, Script
from daq.simulation.truth import PublishedTable
from daq.store.demo_panel import Control
from daq.store.records import Mark, Sample
from daq.store.series import Step

_TORR = 101325 / 760
_EXPANSION = -1.0  # kg/m³ per K; the paper's densities are all at 20 °C


class SimulatedStill(SimulatedRig):
    components = ("1-propanol", "propyl acetate")
    controls: ClassVar[tuple[Control, ...]] = (
        Control(name="manostat", label="Manostat", quantity="pressure", low=100 * _TORR, high=760 * _TORR),
        Control(name="charge", label="Charge, x1", quantity="fraction", low=0.08, high=0.93),
        Control(name="jacket", label="Vapour jacket above the liquid / K", low=0.0, high=10.0),
    )
    document: ClassVar[JsonObject] = {
        "rig": "still",
        "name": "Still",
        "instruments": {
            "gauge": {"driver": "heise-dxd", "interval": "15 s"},
            "liquid_thermometer": {"driver": "scpi-dmm", "interval": "15 s"},
            "vapor_thermometer": {"driver": "scpi-dmm", "interval": "30 s"},
            "densitometer": {"driver": "anton-paar-dma", "interval": "10 s"},
        },
        "channels": {
            "pressure": {
                "instrument": "gauge",
                "tolerance": "0.5 Torr",
                "window": "300 s",
                "uncertainty": "0.5 Torr",
            },
            "temperature": {
                "instrument": "liquid_thermometer",
                "tolerance": "0.05 K",
                "window": "300 s",
                "uncertainty": "0.05 K",
            },
            "vapor_temperature": {"instrument": "vapor_thermometer"},
            "density": {"instrument": "densitometer", "uncertainty": "0.00005 g/cm3"},
        },
        "equilibrium": {"hold": "60 min"},
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.table = PublishedTable("propanol_propylacetate_vle.csv", "P")
        self.densities = PublishedTable("propanol_propylacetate_density.csv", "T")
        self.settings = {"manostat": 760 * _TORR, "charge": 0.5, "jacket": 4.0}
        self.pressure, self.temperature, self.vapor_temperature = 101325.0, 295.0, 295.0
        self._boiling: tuple[tuple[float, float], float] = ((0.0, 0.0), 0.0)

    def _boiling_point(self) -> float:
        state = float(self.settings["charge"]), round(self.pressure, 1)
        if state != self._boiling[0]:
            self._boiling = state, self.table.at("T", *state)
        return self._boiling[1]

    def advance(self, elapsed: float) -> None:
        self.pressure = lagged(self.pressure, float(self.settings["manostat"]), elapsed, 40.0)
        self.temperature = lagged(self.temperature, self._boiling_point(), elapsed, 120.0)
        jacket = self.temperature + float(self.settings["jacket"])
        self.vapor_temperature = lagged(self.vapor_temperature, jacket, elapsed, 150.0)

    def follow(self, workbench: Workbench) -> None:
        if (draw := Mark.last(workbench.store)) is not None and draw.id not in self.drawn:
            x1 = float(self.settings["charge"])
            self.drawn[draw.id] = x1, self.table.at("y1", x1, self.pressure)

    def density_of(self, sample: Sample) -> float:
        if sample.mark in self.drawn:
            x1 = self.drawn[sample.mark][sample.role == "condensate"]
        else:
            x1 = sample.composition.value if sample.composition else float(self.settings["charge"])
        return self.densities.at("rho", x1, 293.15) + _EXPANSION * (sample.temperature - 293.15)

    def appearance(self) -> str:
        return (
            "The still is boiling"
            if self.temperature > self._boiling_point() - 1
            else "The still is warming up"
        )

    def sources(self) -> dict[str, Source]:
        return {
            "gauge": lambda _: self.pressure + self.noise.gauss(0, 8.0),
            "liquid_thermometer": lambda _: self.temperature + self.noise.gauss(0, 0.005),
            "vapor_thermometer": lambda _: self.vapor_temperature + self.noise.gauss(0, 0.02),
            "densitometer": self.tube,
        }


_ISOBARS = (7, 3, 0)  # 760, 400 and 100 Torr: enough for the lines' common point


class StillOperator(Operator[SimulatedStill]):
    """Shim & Kim's procedure: calibrate the densitometer with weighed standards, then measure isobars."""

    rig_class = SimulatedStill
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
        procedure.draw_samples(self.desk())
        yield from self.finish_pending()


class StillWithManostat(SimulatedStill):
    controls = SimulatedStill.controls[1:]
    document: ClassVar[JsonObject] = merged(
        SimulatedStill.document,
        instruments={"manostat": {"driver": "vacuubrand-cvc3000", "interval": "60 s"}},
        control={
            "pressure": {
                "instrument": "manostat",
                "lowest": "100 mbar",
                "highest": "1020 mbar",
                "safe": "off",
            }
        },
        series={"pressures": ["760 Torr", "400 Torr", "100 Torr"]},
    )

    def advance(self, elapsed: float) -> None:
        manostat = self.devices["manostat"]
        self.settings["manostat"] = manostat.set_point if manostat.running else 760 * _TORR
        super().advance(elapsed)

    def sources(self) -> dict[str, Source]:
        return super().sources() | {"manostat": lambda _: self.pressure}


class StillSeriesOperator(StillOperator):
    """One series of falling pressures for each charge."""

    rig_class = StillWithManostat

    def script(self) -> Script:
        yield from self.finish_pending()
        yield from self._calibrate()
        yield from self.finish_series()
        charges = self.rig.table.series[_ISOBARS[0]]["x1"].tolist()
        for x1 in [x for start in range(4) for x in charges[start::4]]:
            if not any(abs(x1 - (point.x1 or 0.0)) < 0.01 for point in self.measured_points("vle")):
                self.rig.settings |= {"charge": x1, "jacket": 4.0}
                yield from self.run_series(steps_of((), self.service.bench.series.pressures), trim=False)

    def answer_call(self, step: Step) -> Script:
        procedure.draw_samples(self.desk())
        yield from self.finish_pending()
