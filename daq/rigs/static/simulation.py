"""A steel static cell of n-nonane in an oil bath."""

import math
from typing import ClassVar

from analysis.json_object import JsonObject
from daq.procedures.series import steps_of
from daq.simulation.apparatus import SimulatedRig, Source, lagged
from daq.simulation.bath import ROOM, SimulatedBath
from daq.simulation.operator import Operator, Script
from daq.store.demo_panel import Control

TIGHT, LEAKING = "tight", "leaking"

_LEAK = 0.02  # Pa/s of air at room temperature, into a vacuum
_HEAT_LOSS = 0.004  # of the bath's excess over the room, by which the cell stays cooler


def nonane_pressure(T: float) -> float:
    """Pa. Wagner's equation, from Poling, Prausnitz & O'Connell (2001), Appendix A."""
    tau = 1 - T / 594.9
    return 2.29e6 * math.exp(
        (-8.32886 * tau + 2.25707 * tau**1.5 - 3.8257 * tau**2.5 - 3.732 * tau**5) / (1 - tau)
    )


class SimulatedStaticCell(SimulatedRig):
    components = ("nonane",)
    controls = (Control(name="seal", label="The cell's seal", choices=(TIGHT, LEAKING)),)
    document: ClassVar[JsonObject] = {
        "rig": "static",
        "name": "Static cell",
        "instruments": {
            "gauge": {"driver": "mks-pr4000", "interval": "20 s"},
            "thermometer": {"driver": "scpi-dmm", "interval": "20 s"},
            "bath": {"driver": "julabo", "interval": "40 s"},
        },
        "channels": {
            "pressure": {
                "instrument": "gauge",
                "tolerance": "50 Pa",
                "uncertainty": "5 Pa",
                "guard_above": "15 MPa",
            },
            "temperature": {"instrument": "thermometer", "tolerance": "0.02 K", "uncertainty": "0.02 K"},
        },
        "control": {
            "temperature": {"instrument": "bath", "lowest": "10 °C", "highest": "185 °C", "safe": "20 °C"}
        },
        "series": {
            "temperatures": [f"{T} K" for T in (320, 335, 350, 370, 390, 410, 430, 450, 390, 320)],
            "trim": True,
            "time_per_kelvin": "20 s",
        },
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.settings = {"seal": TIGHT}
        self.bath = SimulatedBath(heating=0.07, cooling=0.05, lag=25.0)
        self.temperature = ROOM
        self.air = 0.0  # Pa at room temperature

    def advance(self, elapsed: float) -> None:
        device = self.devices["bath"]
        self.bath.advance(elapsed, device.set_point, device.running)
        surroundings = self.bath.temperature - _HEAT_LOSS * (self.bath.temperature - ROOM)
        self.temperature = lagged(self.temperature, surroundings, elapsed, 70.0)
        if self.settings["seal"] == LEAKING:
            self.air += _LEAK * elapsed * max(0.0, 1 - self.pressure / 101325)

    @property
    def pressure(self) -> float:
        return nonane_pressure(self.temperature) + self.air * self.temperature / ROOM

    def sources(self) -> dict[str, Source]:
        return {
            "gauge": lambda _: self.pressure + self.noise.gauss(0, 2.0),
            "thermometer": lambda _: self.temperature + self.noise.gauss(0, 0.002),
            "bath": lambda _: self.bath.temperature,
        }


class StaticOperator(Operator[SimulatedStaticCell]):
    """Names the liquid, starts the bench file's series, and goes home."""

    rig_class = SimulatedStaticCell
    watchable_speed = 150.0
    opening_points = 3

    def script(self) -> Script:
        yield from self.finish_series()
        self.own_run()
        listed = self.service.bench.series
        if left := listed.temperatures[len(self.measured_points("vapor-pressure")) :]:
            yield from self.run_series(steps_of(left, ()), trim=listed.trim)
