"""One isotherm or isobar, with what several checks need of it worked out once."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.polynomial import Legendre
from numpy.polynomial.legendre import legvander

from analysis.components import Component
from analysis.errors import NoticeError
from analysis.fitting.result import Check
from analysis.fitting.solution import Solution
from analysis.models.gamma_phi import GammaPhi
from analysis.notices import Amount, Notice
from analysis.points import Array, Points
from analysis.points.groups import group_points, held_variable

FEWEST_MIXTURES = 5
_HIGHEST_PRESSURE = 1e6
_NONIDEAL_PRESSURE = 2e5
_MOST_TERMS = 6


class NotApplicable(NoticeError):
    """Why a check cannot judge these points."""


class MeasuredGroup:
    """The mixtures with T, P, x1 and y1. Its own pure ends, if it has them, set the vapour pressures."""

    def __init__(self, points: Points, components: Sequence[Component], vapor: str) -> None:
        measured = points.take(np.isfinite(points["T"] + points["P"] + points["x1"]))
        x1, y1 = measured["x1"], measured["y1"]
        self.points = measured.take((x1 > 0) & (x1 < 1) & (y1 > 0) & (y1 < 1))
        if not len(self.points):
            raise NotApplicable("checks.needs-vapour")
        self.x1, self.y1, self.T, self.P = (self.points[name] for name in ("x1", "y1", "T", "P"))
        if self.P.max() > _HIGHEST_PRESSURE:
            raise NotApplicable("checks.pressure-too-high", pressure=Amount(_HIGHEST_PRESSURE, "pressure"))
        self.mixtures = len(np.unique(self.x1.round(3)))
        if self.mixtures < FEWEST_MIXTURES:
            raise NotApplicable(
                "checks.too-few-mixtures", fewest_mixtures=FEWEST_MIXTURES, mixtures=self.mixtures
            )
        held = held_variable(measured)
        if len(group_points(measured, held)) > 1:
            raise NotApplicable("checks.one-group-only")
        self.isothermal, self.components = held == "T", components
        self.system = GammaPhi(components, measured["T"], vapor)
        anchored = self.system.anchor(x1, measured["T"], measured["P"])
        for index, correlation in enumerate(self.system.correlations):
            if correlation.estimated and not (self.isothermal and index in anchored):
                raise NotApplicable("checks.needs-vapour-pressure", component=correlation.component)
        self.ln_gamma = self.system.measured_ln_gamma(self.x1, self.y1, self.T, self.P)

    def require_ends(self, within: float) -> None:
        if self.x1.min() > within or self.x1.max() < 1 - within:
            raise NotApplicable("checks.needs-ends", within=within, high=1 - within)

    def require_span(self) -> None:
        if np.ptp(self.x1) < 0.4:
            raise NotApplicable("checks.needs-span")

    @property
    def ln_ratio(self) -> Array:
        """ln(γ1/γ2) at each point."""
        return self.ln_gamma[0] - self.ln_gamma[1]

    @cached_property
    def smooth_ln_ratio(self) -> list[Legendre]:
        return self._smooth(self.ln_ratio, np.ones_like(self.x1))

    @cached_property
    def smooth_reduced_gibbs(self) -> list[Legendre]:
        """GE/(x1·x2·RT)."""
        gibbs = self.x1 * self.ln_gamma[0] + (1 - self.x1) * self.ln_gamma[1]
        return self._smooth(gibbs, self.x1 * (1 - self.x1))

    def _smooth(self, values: Array, factor: Array) -> list[Legendre]:
        """Polynomials p in x1 for which `factor`·p fits `values`.

        They are the best by generalised cross-validation, and those of one term less and more. A check takes
        the kindest, so that the data are not failed for the choice of a curve.
        """
        curves, scores = [], []
        for terms in range(2, min(_MOST_TERMS, (self.mixtures + 1) // 2) + 1):
            basis = legvander(2 * self.x1 - 1, terms - 1) * factor[:, None]
            coefficients = np.linalg.lstsq(basis, values)[0]
            curves.append(Legendre(coefficients, domain=(0, 1)))
            scores.append(np.linalg.norm(values - basis @ coefficients) / (len(values) - terms))
        best = int(np.argmin(scores))
        return curves[max(best - 1, 0) : best + 2]

    def percent_misses(self, solution: Solution) -> tuple[float, float]:
        """100 × the mean of |ΔP|/P, and of |Δy|."""
        misses = np.abs(solution.calculated["P"] / self.P - 1), np.abs(solution.calculated["y1"] - self.y1)
        return 100 * float(misses[0].mean()), 100 * float(misses[1].mean())

    def verdict(self, value: float, threshold: float, finding: Notice, advice: Notice) -> Check:
        """A pass below the threshold; else a failure, with what to look at."""
        if not np.isfinite(value):
            raise NotApplicable("checks.not-finite")
        if value < threshold:
            return Check("pass", Notice("checks.passed", finding=finding), float(value), threshold)
        if self.system.vapor == "ideal" and self.P.max() > _NONIDEAL_PRESSURE:
            advice = Notice("checks.try-virial", advice=advice)
        return Check("fail", Notice("checks.failed", finding=finding, advice=advice), float(value), threshold)
