"""The composition of a mixture made on a balance."""

import math
from collections.abc import Sequence

from analysis.errors import InputError

_WEIGHTS = 8000.0  # kg/m³, of the weights to which a balance is adjusted by convention


def true_mass(reading: float, air_density: float, density: float | None) -> float:
    """The mass (kg) behind a change in a balance's reading, by Archimedes' principle. Densities in kg/m³.

    `density` is None for what fills a rigid, closed vessel, which displaces the same air full or empty.
    """
    return reading * (1 - air_density / _WEIGHTS) / (1 - air_density / (density or math.inf))


def fractions(
    masses: Sequence[float], uncertainties: Sequence[float], molar_masses: Sequence[float] | None = None
) -> list[tuple[float, float]]:
    """Each mole fraction with its standard uncertainty, from independent masses (kg) and molar masses.

    Without molar masses (kg/mol), they are mass fractions.
    """
    per_unit = molar_masses or [1.0] * len(masses)
    if not all(math.isfinite(value) and value >= 0 for value in (*masses, *uncertainties)):
        raise InputError("points.bad-mass")
    if not all(math.isfinite(value) and value > 0 for value in per_unit):
        raise InputError("points.bad-molar-mass")
    if not any(masses):
        raise InputError("points.no-mass")
    amounts = [m / M for m, M in zip(masses, per_unit, strict=True)]
    total = sum(amounts)
    # A component that was never added carries no weighing error.
    errors = [u / M / total if m else 0.0 for m, u, M in zip(masses, uncertainties, per_unit, strict=True)]
    return [
        (n / total, math.hypot(*(((i == j) - n / total) * error for j, error in enumerate(errors))))
        for i, n in enumerate(amounts)
    ]
