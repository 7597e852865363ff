"""The point test: on an isotherm, the slope of GE/RT equals ln(γ1/γ2) at every point."""

import numpy as np

from analysis.checks.measured_group import MeasuredGroup, NotApplicable
from analysis.fitting.result import Check
from analysis.notices import Notice


def check_point(series: MeasuredGroup) -> Check:
    if not series.isothermal:
        raise NotApplicable("checks.isotherms-only")
    series.require_span()
    x1, curves = series.x1, series.smooth_reduced_gibbs
    slopes = [(1 - 2 * x1) * curve(x1) + x1 * (1 - x1) * curve.deriv()(x1) for curve in curves]
    misses = min((np.abs(slope - series.ln_ratio) for slope in slopes), key=np.sum)
    finding = Notice("checks.slope", misses=misses.mean())
    advice = Notice("checks.slope-advice", label=series.points.origins[int(misses.argmax())].label)
    return series.verdict(100 * misses.mean(), 5.0, finding, advice)
