"""Air in a static cell. Its partial pressure is nearly proportional to T, and adds to the vapour's."""

from collections.abc import Sequence

import numpy as np

from analysis.notices import Amount, Notice
from analysis.points import Array

_SAME_TEMPERATURE = 0.003  # relative: about 1 K
_FEWEST_TEMPERATURES = 7  # five parameters, and two to judge them by
_EQUATIONS_ERROR = 5e-4  # relative
_LEAST_SIGNIFICANCE = 5.0  # standard errors


def foreign_gas(points: Sequence[tuple[float, float]], dT: float, dP: float) -> list[Notice]:
    """`points` are (K, Pa) in the order of measurement. Each is within dT and dP of equilibrium."""
    if len(points) < 3:
        return []
    T, P = np.array(points).T
    first = np.array([np.argmax(abs(T - one) <= _SAME_TEMPERATURE * one) for one in T])
    firsts = np.unique(first)
    if len(firsts) < 2:
        return []
    # d ln P / dT, from Clausius-Clapeyron with a little curvature.
    curve = np.polynomial.Polynomial.fit(1 / T[firsts], np.log(P[firsts]), min(2, len(firsts) - 1))
    slope = -curve.deriv()(1 / T) / T**2
    doubt = dP + abs(slope) * P * dT
    carried = P[first] * np.exp(slope * (T - T[first]))
    gained = P - carried
    doubt += 0.05 * abs(carried - P[first])  # the slope is an estimate
    worst = int(np.argmax(abs(gained) - 2 * doubt))
    if abs(gained[worst]) > 2 * doubt[worst]:
        change, at = Amount(abs(gained[worst]), "pressure", difference=True), Amount(T[worst], "temperature")
        return [Notice("static.gained" if gained[worst] > 0 else "static.lost", change=change, at=at)]
    if len(firsts) >= _FEWEST_TEMPERATURES and (air := _trapped(T, P, doubt)) > 3 * dP:
        excess, at = Amount(air, "pressure", difference=True), Amount(T.min(), "temperature")
        return [Notice("static.trapped", excess=excess, at=at, share=100 * air / P.min())]
    return []


def _trapped(T: Array, P: Array, doubt: Array) -> float:
    """Pa at the lowest temperature, or 0: the excess that leaves Riedel's equation for the rest."""
    t = T / T.mean()
    terms = np.column_stack([t**0, 1 / t, np.log(t), t**6])

    def misfit(air: float) -> float:
        vapour = P - air * T / T.min()
        weights = vapour / (doubt / 3 + _EQUATIONS_ERROR * P)  # `doubt` is a bound
        columns, wanted = terms * weights[:, None], np.log(vapour) * weights
        return float(np.sum((columns @ np.linalg.lstsq(columns, wanted)[0] - wanted) ** 2))

    trials = np.min(P * T.min() / T) * np.geomspace(0.01, 0.95, 100)
    misfits = [misfit(air) for air in trials]
    best = int(np.argmin(misfits))
    variance = max(misfits[best] / (len(T) - 5), 1.0)
    is_clear = misfit(0.0) - misfits[best] > _LEAST_SIGNIFICANCE**2 * variance
    return float(trials[best]) if is_clear else 0.0
