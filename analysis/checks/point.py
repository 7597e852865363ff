"""The point test: on an isotherm, the slope of GE/RT equals ln(γ1/γ2) at every point."""

import numpy as np

from analysis.checks.series import NotApplicable, Series
from analysis.fitting.result import Check


def check_point(series: Series) -> Check:
    if not series.isothermal:
        raise NotApplicable("It is for isotherms: along an isobar it would need the heat of mixing.")
    series.require_span()
    x1, curves = series.x1, series.smooth_reduced_gibbs
    slopes = [(1 - 2 * x1) * curve(x1) + x1 * (1 - x1) * curve.deriv()(x1) for curve in curves]
    misses = min((np.abs(slope - series.ln_ratio) for slope in slopes), key=np.sum)
    finding = f"The slope of GE/RT differs from ln(γ1/γ2) by {misses.mean():.3f} on average"
    advice = f"look at the two samples of {series.points.origins[int(misses.argmax())].label}, the worst"
    return series.verdict(100 * misses.mean(), 5.0, finding, advice)
