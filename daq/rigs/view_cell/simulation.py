"""A variable-volume view cell of CO2 + DMF in an air bath, after Jung & Lee (2011)."""

from collections.abc import Iterator
from typing import ClassVar

import numpy as np

from analysis.json_object import JsonObject
from daq.procedures import runs
from daq.procedures.runs import current_run
from daq.procedures.series import steps_of
from daq.procedures.workbench import Workbench
from daq.rigs.view_cell import procedure
from daq.simulation.apparatus import SimulatedRig, Source, lagged, merged
from daq.simulation.bath import ROOM
from daq.simulation.operator import Operator, Script
from daq.simulation.truth import EXAMPLES, PublishedTable
from daq.store.demo_panel import Control
from daq.store.series import Step

HOLD, COMPRESS, FAST, SLOW = "hold", "compress", "lower fast", "lower slowly"

_CO2 = "124-38-9"
_LIQUID_VOLUME = 15e-6  # m³ at its bubble point and the lowest temperature
_CELL_VOLUME = 31e-6
_COMPRESSIBILITY = 2e-9  # 1/Pa
_EXPANSIVITY = 1.2e-3  # 1/K
_NUCLEATION_DIP = 4e3  # Pa below the bubble point before a bubble forms
_COMPRESSED_BY = 1e6  # Pa above it, where the pump stops
_FALL = {FAST: 4e4, SLOW: 4e3}  # Pa/s in the liquid


class SimulatedViewCell(SimulatedRig):
    components = ("CO2", "DMF")
    controls: ClassVar[tuple[Control, ...]] = (
        Control(name="bath", label="Bath", quantity="temperature", low=298.15, high=333.15),
        Control(name="piston", label="Piston", choices=(HOLD, COMPRESS, FAST, SLOW)),
    )
    document: ClassVar[JsonObject] = {
        "rig": "view-cell",
        "name": "View cell",
        "constants": str(EXAMPLES / "co2_dmf_constants.toml"),
        "instruments": {
            "gauge": {"driver": "heise-dxd", "interval": "2 s"},
            "thermometer": {"driver": "scpi-dmm", "interval": "4 s"},
            "piston": {"driver": "line", "interval": "4 s", "emulator": {"quantity": "volume"}},
        },
        "channels": {
            "pressure": {
                "instrument": "gauge",
                "tolerance": "0.01 MPa",
                "window": "120 s",
                "uncertainty": "0.05 MPa",
            },
            "temperature": {
                "instrument": "thermometer",
                "tolerance": "0.03 K",
                "window": "120 s",
                "uncertainty": "0.1 K",
            },
            "volume": {"instrument": "piston"},
        },
        "equilibrium": {"hold": "30 s"},
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.table = PublishedTable("co2_dmf_bubble.csv", "T")
        self.settings = {"bath": 298.15, "piston": COMPRESS}
        self.temperature = self._air = 295.0
        self._run: int | None = None
        self._load(0.5)

    def _load(self, x_co2: float) -> None:
        self._bubble_pressures = self.table.along("P", x_co2)
        self._equilibrate()
        self.volume, self.two_phase = 1.02 * self._saturated_volume, True

    def _equilibrate(self) -> None:
        self.bubble_pressure = float(
            np.interp(self.temperature, self.table.conditions, self._bubble_pressures)
        )
        self._saturated_volume = _LIQUID_VOLUME * (1 + _EXPANSIVITY * (self.temperature - 298.15))

    def follow(self, workbench: Workbench) -> None:
        run = current_run(workbench)
        if run is not None and run.id != self._run and run.composition is not None:
            self._run = run.id
            self._load(1 - run.composition.value if run.identifiers[1] == _CO2 else run.composition.value)

    def advance(self, elapsed: float) -> None:
        self._air = lagged(self._air, float(self.settings["bath"]), elapsed, 15.0)
        self.temperature = lagged(self.temperature, self._air, elapsed, 50.0)
        self._equilibrate()
        stiffness = _COMPRESSIBILITY * self._saturated_volume  # m³/Pa
        piston = str(self.settings["piston"])
        if piston == COMPRESS:
            self.volume = lagged(
                self.volume, self._saturated_volume - stiffness * _COMPRESSED_BY, elapsed, 5.0
            )
        self.volume = min(self.volume + stiffness * _FALL.get(piston, 0.0) * elapsed, _CELL_VOLUME)
        stretched = (self.volume - self._saturated_volume) / stiffness
        self.two_phase = stretched > (0.0 if self.two_phase else _NUCLEATION_DIP)

    @property
    def pressure(self) -> float:
        expansion = self.volume / self._saturated_volume - 1
        if self.two_phase:
            return self.bubble_pressure / (1 + 1.5 * expansion)
        return self.bubble_pressure - expansion / _COMPRESSIBILITY

    def appearance(self) -> str:
        return "In the window: bubbles" if self.two_phase else "In the window: one clear phase"

    def sources(self) -> dict[str, Source]:
        return {
            "gauge": lambda _: self.pressure + self.noise.gauss(0, 1.2e3),
            "thermometer": lambda _: self.temperature + self.noise.gauss(0, 0.003),
            "piston": lambda _: round(self.volume, 10),
        }


# Ends and middle first, so that the curves take shape early.
_ORDER = (1, 10, 5, 0, 11, 3, 8, 2, 9, 4, 7, 6)
_SLOW_FROM = 3e5  # Pa above where the quick look found bubbles


class ViewCellOperator(Operator[SimulatedViewCell]):
    """Jung & Lee's procedure: twelve loadings, each at eight temperatures, each bubble point found twice."""

    rig_class = SimulatedViewCell
    watchable_speed = 60.0
    opening_points = 24

    def script(self) -> Script:
        for x1, temperatures in self._missing():
            for T in temperatures:
                yield from self._load(x1)
                self.narration = f"Bringing the bath to {self.service.units.text(T, 'temperature')}"
                self.rig.settings |= {"bath": T, "piston": COMPRESS}
                yield from self.wait_until_ready()
                yield from self._find_bubble_point()

    def _missing(self) -> Iterator[tuple[float, list[float]]]:
        table = self.rig.table
        for x1 in (float(table.series[0]["x1"][index]) for index in _ORDER):
            done = [p.T or 0.0 for p in self.measured_points("bubble") if abs((p.x1 or 0.0) - x1) < 1e-3]
            if left := [T for T in table.conditions if not any(abs(T - other) < 1 for other in done)]:
                yield x1, left

    def _load(self, x1: float) -> Script:
        run = runs.current_run(self.desk())
        if run is None or run.composition is None or abs(run.composition.value - x1) > 1e-3:
            self.narration = f"Weighing in a loading of x1 = {x1:.4f}"
            yield 30.0
            procedure.enter_loading(self.desk(), self.rig.components, self.weigh(x1, 0.014))
            self.desk()

    def _find_bubble_point(self) -> Script:
        rig, gauge = self.rig, self.service.channels["pressure"]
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
            mark = procedure.mark_bubble(self.desk())
            self.narration = "Marked the first bubble; expanding a little further for the kink"
            yield 40.0
            if mark.point is not None:
                return


class ViewCellWithBath(SimulatedViewCell):
    controls = SimulatedViewCell.controls[1:]
    document: ClassVar[JsonObject] = merged(
        SimulatedViewCell.document,
        instruments={"bath": {"driver": "julabo", "interval": "8 s"}},
        channels={"pressure": {"guard_above": "35 MPa"}},
        control={
            "temperature": {"instrument": "bath", "lowest": "15 °C", "highest": "70 °C", "safe": "22 °C"}
        },
        series={
            "temperatures": [f"{T} °C" for T in range(25, 61, 5)],
            "trim": True,
            "time_per_kelvin": "5 s",
        },
    )

    def advance(self, elapsed: float) -> None:
        bath = self.devices["bath"]
        self.settings["bath"] = bath.set_point - 0.01 * (bath.set_point - ROOM) if bath.running else ROOM
        super().advance(elapsed)

    def sources(self) -> dict[str, Source]:
        return super().sources() | {"bath": lambda _: self._air}


class ViewCellSeriesOperator(ViewCellOperator):
    """One series for each loading. The operator only comes when called."""

    rig_class = ViewCellWithBath

    def script(self) -> Script:
        yield from self.finish_series()
        for x1, temperatures in self._missing():
            yield from self._load(x1)
            yield from self.run_series(steps_of(temperatures, ()), trim=True)

    def answer_call(self, step: Step) -> Script:
        yield from self._find_bubble_point()
        self.rig.settings["piston"] = COMPRESS
