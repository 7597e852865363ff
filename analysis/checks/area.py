"""The area test: by Gibbs-Duhem, ln(γ1/γ2) encloses equal areas above and below zero."""

import numpy as np

from analysis.checks.measured_group import MeasuredGroup, NotApplicable
from analysis.fitting.result import Check
from analysis.notices import Notice

_ISOTHERMAL_LIMIT = 2.0
_HERINGTON_LIMIT = 10.0
_NEARLY_IDEAL = 0.05


def check_area(series: MeasuredGroup) -> Check:
    series.require_ends(0.2)
    curves = [curve(np.linspace(0.001, 0.999, 500)) for curve in series.smooth_ln_ratio]
    ln_ratio = min(curves, key=lambda values: abs(values.mean()))
    net, total = ln_ratio.mean(), np.abs(ln_ratio).mean()
    if total < _NEARLY_IDEAL:
        raise NotApplicable("checks.nearly-ideal")
    imbalance = 100 * abs(net) / total
    finding = Notice("checks.areas", imbalance=imbalance)
    advice = Notice("checks.areas-advice")
    if series.isothermal:
        return series.verdict(imbalance, _ISOTHERMAL_LIMIT, finding, advice)
    # The pure ends belong to the boiling range, whether or not they were measured.
    ends = series.system.bubble_temperature(
        lambda x1, T: (0 * x1, 0 * x1), np.array([0.0, 1.0]), series.P[:1]
    )
    T = np.append(series.T, ends[0])
    allowance = 150 * (np.nanmax(T) - np.nanmin(T)) / np.nanmin(T)
    finding = Notice("checks.areas-excused", finding=finding, allowance=allowance)
    return series.verdict(max(imbalance - allowance, 0.0), _HERINGTON_LIMIT, finding, advice)
