"""Figures of merit, covariance and outliers, from plain arrays."""

import math

import numpy as np
from scipy.special import stdtrit

from analysis.points import Array

_OUTLIER_RISK = 0.05  # of flagging any point of a sound series


def student(degrees_of_freedom: float, confidence: float = 0.95) -> float:
    """The two-sided coverage factor."""
    return float(stdtrit(min(degrees_of_freedom, 1e9), (1 + confidence) / 2))


def deviations(measured: Array, calculated: Array, signed: bool = False) -> Array:
    """|calculated − measured|, an unsolved point counting as 100 % off so that it cannot flatter the fit."""
    deviation = np.abs(calculated - measured)
    unsolved = np.isnan(calculated)
    if unsolved.any():
        size = np.nanmax(np.abs(measured)) if signed else np.abs(measured)
        worst = np.nanmax(deviation, initial=0.0)
        deviation = np.where(unsolved & ~np.isnan(measured), np.maximum(size, worst), deviation)
    return deviation


def deviation_statistics(
    name: str, measured: Array, calculated: Array, parameters: int, signed: bool = False
) -> dict[str, float]:
    """aad_NAME, aad_NAME_percent and sigma_NAME over the points where NAME was measured."""
    known = np.isfinite(measured)
    if not known.any():
        return {}
    measured = measured[known]
    deviation = deviations(measured, calculated[known], signed)
    count, nonzero = len(measured), measured != 0
    relative = deviation[nonzero] / np.abs(measured[nonzero])
    return {
        f"aad_{name}": float(deviation.mean()),
        f"aad_{name}_percent": 100 * float(relative.mean()) if len(relative) else math.nan,
        f"sigma_{name}": math.sqrt(deviation @ deviation / (count - parameters))
        if count > parameters
        else math.nan,
    }


def aicc(residuals: Array, weights: Array, parameters: int) -> float:
    """Akaike's criterion for small samples, counting the variance as a parameter; infinite with too few.

    The weights' own term makes it the likelihood of the measured values, whatever the weighting.
    """
    n, k = len(residuals), parameters + 1
    if n - k - 1 <= 0:
        return math.inf
    variance = max(float(residuals @ residuals) / n, 1e-300)
    return n * math.log(variance) - 2 * float(np.log(weights).sum()) + 2 * k + 2 * k * (k + 1) / (n - k - 1)


def unscaled_covariance(jacobian: Array) -> tuple[Array, np.ndarray]:
    """(JᵀJ)⁻¹ over the directions that the data resolve, and which parameters reach outside them."""
    norms = np.linalg.norm(jacobian, axis=0)
    norms[norms == 0] = 1.0
    width = len(norms)
    _, s, Vt = np.linalg.svd(np.vstack([jacobian / norms, np.zeros((width, width))]), full_matrices=False)
    resolved = s > 1e-9
    root = Vt[resolved] / s[resolved, None] / norms
    return root.T @ root, (np.abs(Vt[~resolved]) > 1e-4).any(axis=0)


def find_outliers(residuals: Array, jacobian: Array, floor: Array) -> np.ndarray:
    """Points that the others do not predict: externally studentised residuals, with Bonferroni's bound.

    The worst is set aside and the test repeated, so that it cannot hide the next. A residual below `floor`
    is rounding, and is never flagged.
    """
    flagged = np.zeros(len(residuals), dtype=bool)
    reported = np.zeros_like(flagged)
    norms = np.linalg.norm(jacobian, axis=0)
    jacobian = jacobian[:, norms > 0] / norms[norms > 0]
    while flagged.sum() < max(1, len(residuals) // 5):
        rest = np.flatnonzero(~flagged)
        freedom = len(rest) - jacobian.shape[1] - 1
        if freedom < 2:
            break
        basis = np.linalg.qr(jacobian[rest])[0]
        left = residuals[rest] - basis @ (basis.T @ residuals[rest])
        squares = left**2 / np.maximum(1 - (basis**2).sum(axis=1), 1e-9) * (np.abs(left) > floor[rest])
        worst = int(squares.argmax())
        others = max(float(left @ left - squares[worst]), 0.0) / freedom
        if squares[worst] <= others * student(freedom, 1 - _OUTLIER_RISK / len(rest)) ** 2:
            break
        point = rest[worst]
        # A later one that lies well on the curve as fitted can be judged once the first has been dealt with.
        reported[point] = not flagged.any() or abs(residuals[point]) >= np.median(np.abs(residuals))
        flagged[point] = True
    return reported
