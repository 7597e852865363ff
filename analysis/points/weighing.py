"""The composition of a mixture made on a balance."""

import math

from analysis.errors import InputError


def mole_fraction(
    m1: float, m2: float, M1: float, M2: float, u_m1: float, u_m2: float
) -> tuple[float, float]:
    """x1 and its standard uncertainty, from independent masses (kg) and molar masses (kg/mol)."""
    if not all(math.isfinite(value) and value >= 0 for value in (m1, m2, u_m1, u_m2)):
        raise InputError("points.bad-mass")
    if not all(math.isfinite(value) and value > 0 for value in (M1, M2)):
        raise InputError("points.bad-molar-mass")
    if m1 == m2 == 0:
        raise InputError("points.no-mass")
    x1 = m1 / M1 / (m1 / M1 + m2 / M2)
    if m1 == 0 or m2 == 0:  # a component that was never added carries no weighing error
        return x1, 0.0
    return x1, x1 * (1 - x1) * math.hypot(u_m1 / m1, u_m2 / m2)
