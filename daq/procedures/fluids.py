"""Water and air, whose known densities check the densitometer."""

from typing import NamedTuple

from analysis.calibration.reference_fluids import air_density, water_density
from analysis.errors import InputError
from analysis.units import STANDARD_ATMOSPHERE
from daq.procedures.derivation import Reader
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.records import Sample

DRY_AT_SEA_LEVEL = {"pressure": STANDARD_ATMOSPHERE, "humidity": 0.0}


class FluidCheck(NamedTuple):
    sample: Sample
    measured: float
    reference: float
    passed: bool


def reference_density(fluid: str, temperature: float, conditions: dict[str, float]) -> float:
    if fluid == "water":
        return water_density(temperature, conditions["pressure"])
    return air_density(temperature, conditions["pressure"], conditions["humidity"])


def fluid_checks(workbench: Workbench) -> list[FluidCheck]:
    """Each is judged with the tube's calibration and the tolerance of its own day."""
    store, checks = workbench.store, []
    reader = Reader(store, {})
    for sample in (s for s in Sample.where(store, role=("water", "air"), discarded="") if s.readings):
        try:
            reading = reader.density(sample.readings[-1])
            reference = reference_density(
                sample.role, reading.temperature or sample.temperature, sample.conditions
            )
        except InputError:
            continue  # a bare period says nothing until the tube is calibrated
        if reading.quantity == "density":
            then = queries.setup_at(store, reading.end or sample.time) or workbench.setup
            passed = abs(reading.value - reference) <= then.bench.densitometer.check_tolerance
            checks.append(FluidCheck(sample, reading.value, reference, passed))
    return checks
