"""Shim & Kim's (2000) straight line, log10 α = m·x1 + b, where α = (y1/y2)/(x1/x2)."""

import numpy as np
from scipy.special import logit

from analysis.points import Array

LN10 = float(np.log(10))


def log_alpha(x1: Array, y1: Array) -> Array:
    """NaN where either phase is pure."""
    with np.errstate(invalid="ignore"):
        value = (logit(y1) - logit(x1)) / LN10
    return np.where(np.isfinite(value), value, np.nan)


def vapor_fraction(x1: Array, log_alpha: Array) -> Array:
    weighted = x1 * 10**log_alpha
    return weighted / (weighted + (1 - x1))


def ln_pressure_ratio(x1: Array, m: float, b: float) -> Array:
    """ln(P/P2sat) along an isotherm, from Gibbs-Duhem integrated along the line, for an ideal vapour."""
    return np.log(1 - x1 + x1 * 10 ** (m * x1 + b)) - LN10 * m * x1**2 / 2
