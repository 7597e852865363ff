"""The infinite-dilution test: GE/(x1·x2·RT) and ±ln(γ1/γ2) must extrapolate to the same ln γ∞."""

import numpy as np

from analysis.checks.series import Series
from analysis.fitting.result import Check

_SMALLEST_LN_GAMMA = 0.2  # a percentage of less than this would fail every nearly ideal mixture


def check_infinite_dilution(series: Series) -> Check:
    series.require_ends(0.15)
    ends = np.array([0.0, 1.0])
    from_gibbs = np.array([curve(ends) for curve in series.smooth_reduced_gibbs])[:, None]
    from_ratio = np.array([curve(ends) * [1, -1] for curve in series.smooth_ln_ratio])
    misses = np.abs(from_gibbs - from_ratio) / np.maximum(np.abs(from_ratio), _SMALLEST_LN_GAMMA)
    first, second = 100 * misses.min(axis=(0, 1))
    finding = (
        f"The two extrapolations of ln γ∞ differ by {first:.0f} % at x1 = 0 and {second:.0f} % at x1 = 1"
    )
    solvent = series.components[1 if first > second else 0].name
    advice = f"look at the points richest in {solvent}, and at its purity and vapour pressure"
    return series.verdict(max(first, second), 30.0, finding, advice)
