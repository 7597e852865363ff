"""A variable-volume view cell of CO2 + DMF in an air bath, after Jung & Lee (2011)."""

from typing import Any, ClassVar

import numpy as np

from daq.procedures.runs import current_run
from daq.procedures.workbench import Workbench
from daq.simulation.panel import Control
from daq.simulation.rigs.base import SimulatedRig, Source, lagged
from daq.simulation.truth import EXAMPLES, PublishedTable

HOLD, COMPRESS, FAST, SLOW = "hold", "compress", "lower fast", "lower slowly"

_CO2 = "124-38-9"
_LIQUID_VOLUME = 15e-6  # m³ at its bubble point and the lowest temperature
_CELL_VOLUME = 31e-6
_COMPRESSIBILITY = 2e-9  # 1/Pa
_EXPANSIVITY = 1.2e-3  # 1/K
_NUCLEATION_DIP = 4e3  # Pa below the bubble point before a bubble forms
_COMPRESSED_BY = 1e6  # Pa above it, where the pump stops
_FALL = {FAST: 4e4, SLOW: 4e3}  # Pa/s in the liquid


class ViewCellRig(SimulatedRig):
    components = ("CO2", "DMF")
    controls = (
        Control(name="bath", label="Bath", quantity="temperature", low=298.15, high=333.15),
        Control(name="piston", label="Piston", choices=(HOLD, COMPRESS, FAST, SLOW)),
    )
    document: ClassVar[dict[str, Any]] = {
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
