"""The still's settings, what it waits for, and what to do next on it."""

from collections import deque
from collections.abc import Callable
from typing import ClassVar

from pydantic import field_validator

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from analysis.units import STANDARD_ATMOSPHERE, DisplayUnits
from daq.bench.schema import Bench
from daq.bench.sections import Kelvins, Section
from daq.procedures.derivation import in_force, system_target
from daq.procedures.marks import is_spent
from daq.procedures.rig import Rig, Usual
from daq.procedures.workbench import Workbench
from daq.rigs.still import procedure
from daq.store.live import Live, RigState
from daq.store.records import Run

_MARGIN_AVERAGED_OVER = 60.0  # seconds, so that one noisy or lost reading does not restart an hour's hold


class Settings(Section):
    vapor_margin: tuple[Kelvins, Kelvins] = (3.0, 5.0)

    @field_validator("vapor_margin")
    @classmethod
    def _ascending(cls, margin: tuple[float, float]) -> tuple[float, float]:
        if margin[0] >= margin[1]:
            raise InputError("bench.margin-order")
        return margin


class Still(Rig):
    title = "Still"
    point_kind = "vle"
    required = ("pressure", "temperature", "vapor_temperature")
    sections: ClassVar = {"still": Settings}
    followers: ClassVar = {"pressure": "pressure", "temperature": None}  # the charge chooses where it boils
    closed = False
    pressure_unit = "kPa"
    demo = "daq.rigs.still.simulation:StillOperator"
    series_demo = "daq.rigs.still.simulation:StillSeriesOperator"
    usual: ClassVar = Rig.usual | {"pressure": Usual(500.0, STANDARD_ATMOSPHERE, 3e5)}
    marks_disturb = True
    mark = staticmethod(procedure.draw_samples)
    make_point = staticmethod(procedure.complete_draw)

    def __init__(self, bench: Bench) -> None:
        super().__init__(bench)
        self._wanted = bench.section("still", Settings).vapor_margin
        self._margins: deque[tuple[float, float]] = deque(maxlen=1000)

    def readiness(self, now: float, current: Callable[[str], float | None]) -> RigState:
        """The vapour space must be a little warmer than the liquid."""
        vapor, liquid, margins = current("vapor_temperature"), current("temperature"), self._margins
        if self.bench.is_manual("vapor_temperature"):
            margins.clear()
        if vapor is not None and liquid is not None:
            margins.append((now, vapor - liquid))
        while margins and margins[0][0] < now - _MARGIN_AVERAGED_OVER:
            margins.popleft()
        margin = sum(margin for _, margin in margins) / len(margins) if margins else None
        met = margin is not None and self._wanted[0] <= round(margin, 6) <= self._wanted[1]
        return RigState(waiting_for=[] if met else ["vapor_temperature"], margin=margin)

    def criteria(self) -> list[Notice]:
        low, high = (Amount(end, "temperature", difference=True) for end in self._wanted)
        return [Notice("methods.vapour-margin", low=low, high=high)]

    def why_waiting(self, channel: str, state: RigState, units: DisplayUnits) -> str | None:
        if channel != "vapor_temperature" or state.margin is None:
            return None
        now, low, high = (
            units.from_si(dT, "temperature", difference=True) for dT in (state.margin, *self._wanted)
        )
        unit = units.temperature
        return f"{now:+.1f} {unit} against the liquid; it should be +{low:g} to +{high:g} {unit}"

    def while_waiting(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        if live.rig.waiting_for == ["vapor_temperature"]:
            return Notice("guidance.adjust-jacket")
        if system_target(run) not in in_force(workbench.store):
            return Notice("guidance.calibrate-meanwhile")
        return Notice("guidance.keep-boiling")

    def when_ready(self, workbench: Workbench, live: Live, run: Run) -> Notice:
        for name in ("pressure", "temperature"):
            if is_spent(workbench, name, live.channels[name].time or 0.0, live.time):
                return Notice("guidance.type-then-draw", name=name)
        return Notice("guidance.draw")
