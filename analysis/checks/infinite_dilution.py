"""The infinite-dilution test: GE/(x1·x2·RT) and ±ln(γ1/γ2) must extrapolate to the same ln γ∞."""

import numpy as np

from analysis.checks.measured_group import MeasuredGroup
from analysis.fitting.result import Check
from analysis.notices import Notice

_SMALLEST_LN_GAMMA = 0.2  # a percentage of less than this would fail every nearly ideal mixture


def check_infinite_dilution(series: MeasuredGroup) -> Check:
    series.require_ends(0.15)
    ends = np.array([0.0, 1.0])
    from_gibbs = np.array([curve(ends) for curve in series.smooth_reduced_gibbs])[:, None]
    from_ratio = np.array([curve(ends) * [1, -1] for curve in series.smooth_ln_ratio])
    misses = np.abs(from_gibbs - from_ratio) / np.maximum(np.abs(from_ratio), _SMALLEST_LN_GAMMA)
    first, second = 100 * misses.min(axis=(0, 1))
    finding = Notice("checks.dilution", first=first, second=second)
    solvent = series.components[1 if first > second else 0].name
    advice = Notice("checks.dilution-advice", solvent=solvent)
    return series.verdict(max(first, second), 30.0, finding, advice)
