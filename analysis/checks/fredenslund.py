"""Fredenslund's test: y predicted from T, P and x alone, with a flexible GE, must meet the measured y."""

import numpy as np
from numpy.polynomial.legendre import legder, legval

from analysis.checks.measured_group import MeasuredGroup
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Unknown
from analysis.fitting.result import Check
from analysis.models.activity.model import ActivityModel, Values
from analysis.notices import Notice
from analysis.points import Array

_TERMS = 4


class LegendreSeries(ActivityModel):
    """GE/RT = x1·x2·Σ ak·Lk(x1), in shifted Legendre polynomials."""

    unknowns = tuple(Unknown(f"a{k}") for k in range(_TERMS))

    def starts(self, rows: Columns) -> list[dict[str, float]]:
        return [{"a0": a0} for a0 in (0.0, -1.0, 1.0, 2.0)]

    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        a, x2 = np.array([values[unknown.name] for unknown in self.unknowns]), 1 - x1
        reduced, slope = legval(x1 - x2, a, tensor=False), 2 * legval(x1 - x2, legder(a), tensor=False)
        return x2**2 * (reduced + x1 * slope), x1**2 * (reduced - x2 * slope)


def check_fredenslund(series: MeasuredGroup) -> Check:
    # Without points near the ends, pressure alone says little about y.
    series.require_ends(0.3)
    model = LegendreSeries(series.components).bubble_model("legendre", series.system)
    spare = {f"a{k}": 0.0 for k in range(series.mixtures - 2, _TERMS)}
    (solution,) = fit_groups(model, [({}, series.points)], "relative", fix=spare)
    dP, dy = series.percent_misses(solution)
    if dP >= 1:
        finding = Notice("checks.pressures-missed", dP=dP)
        return series.verdict(dP / 100, 0.01, finding, Notice("checks.pressures-advice"))
    finding = Notice("checks.vapour-missed", dy=dy / 100)
    return series.verdict(dy / 100, 0.01, finding, Notice("checks.vapour-advice"))
