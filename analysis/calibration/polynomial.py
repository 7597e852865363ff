"""A polynomial calibration, read forwards (a gauge) or backwards (composition from density)."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import Polynomial
from numpy.polynomial.polynomial import polyvander
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from analysis.calibration.regression import Corrected, OutOfRange, Regression, end_margin, standards
from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.notices import Amount
from analysis.points import Array


class Root(NamedTuple):
    x: float
    uncertainty: float | None  # standard; None when the curve has no estimate of its own


@dataclass(frozen=True)
class PolynomialCurve:
    """y = c0 + c1·x + …, held in powers of x mapped onto −1..1, where no digits are lost."""

    regression: Regression
    range: tuple[float, float]  # of x

    @classmethod
    def fit(cls, x: ArrayLike, y: ArrayLike, degree: int) -> "PolynomialCurve":
        if degree < 1:
            raise InputError("calibration.degree-too-low", degree=degree)
        x, y = standards(x, y, degree + 1, f"A polynomial of degree {degree}")
        limits = float(x.min()), float(x.max())
        return cls(Regression.fit(_basis(x, limits, degree), y), limits)

    @property
    def degree(self) -> int:
        return len(self.regression.coefficients) - 1

    @property
    def residuals(self) -> Array:
        return self.regression.residuals

    @property
    def scatter(self) -> float | None:
        """The residual standard deviation, or None when the curve passes exactly through its standards."""
        return self.regression.scatter

    @cached_property
    def polynomial(self) -> Polynomial:
        """The curve as a function, with no check of the range."""
        return Polynomial(self.regression.coefficients, domain=self.range)

    @cached_property
    def to_powers(self) -> Array:
        """The matrix that turns the regression's coefficients into c0, c1, …"""
        offset, scale = self.polynomial.mapparms()
        orders = range(self.degree + 1)
        return np.array(
            [[math.comb(k, j) * offset ** max(k - j, 0) * scale**j for k in orders] for j in orders]
        )

    @property
    def coefficients(self) -> Array:
        """c0, c1, …"""
        return self.to_powers @ self.regression.coefficients

    @property
    def turning_points(self) -> list[float]:
        """Where the curve turns within its range. With any, a reading can have several roots."""
        roots = self.polynomial.deriv().roots().astype(complex)
        return sorted(float(x.real) for x in roots if x.imag == 0 and self.range[0] < x.real < self.range[1])

    def basis(self, x: ArrayLike) -> Array:
        return _basis(x, self.range, self.degree)

    def predict(self, x: float) -> tuple[float, float | None]:
        """y at x, and the standard uncertainty of the curve there."""
        low, high = self.range
        end = min(max(x, low), high)
        if not abs(x - end) <= end_margin(high - low, self._uncertainty_of_x(end, None)):
            raise OutOfRange("calibration.outside-standards", x=x, low=low, high=high)
        return float(self.polynomial(x)), self.regression.uncertainty(self.basis(x))

    def correct(self, x: float) -> Corrected:
        return Corrected(self.predict(x)[0], self.regression.errors(self.basis(x)), self.scatter)

    def band(self, x: ArrayLike) -> Array:
        """The half-width of the 95 % confidence band; NaN when the curve has no uncertainty estimate."""
        spread = self.regression.spread(self.basis(x))
        return spread * (self.scatter or np.nan) * self.regression.coverage_factor

    def invert(self, y: float, u_y: float | None = None, *, quantity: str = "") -> list[Root]:
        """Every x in range that gives y, in rising order.

        `u_y` is the reading's standard uncertainty: by default the scatter of the standards, and 0 for the
        curve's share alone. A reading just past an end or a turning point, within its uncertainty, gives that
        point itself, so x never leaves the calibrated range. A refusal gives y in the unit of its `quantity`.
        """
        low, high = self.range
        knots = [low, *self.turning_points, high]
        found = set()
        for left, right in pairwise(knots):
            misses = {x: float(self.polynomial(x)) - y for x in (left, right)}
            nearest = min(misses, key=lambda x: abs(misses[x]))
            if misses[left] * misses[right] <= 0:
                found.add(brentq(lambda x: self.polynomial(x) - y, left, right, xtol=1e-14 * (high - low)))
            elif self._shift(nearest, abs(misses[nearest])) <= self._margin(nearest, u_y):
                found.add(nearest)
        if not found:
            reach = self.polynomial(np.array(knots))
            raise OutOfRange(
                "calibration.reading-outside",
                reading=Amount(y, quantity),
                range=Amount(reach.min(), quantity, up_to=reach.max()),
            )
        return [Root(float(x), self._uncertainty_of_x(x, u_y)) for x in sorted(found)]

    def _margin(self, x: float, u_y: float | None) -> float:
        uncertainty = self._uncertainty_of_x(x, u_y) or self._shift(x, u_y or 0.0)
        return end_margin(self.range[1] - self.range[0], uncertainty)

    def _uncertainty_of_x(self, x: float, u_y: float | None) -> float | None:
        curve = self.regression.uncertainty(self.basis(x))
        if curve is None or self.scatter is None:
            return None
        return self._shift(x, math.hypot(curve, self.scatter if u_y is None else u_y))

    def _shift(self, x: float, change: float) -> float:
        """The step in x that moves y by `change`; to second order, so finite at a turning point."""
        slope, bend = (abs(float(self.polynomial.deriv(order)(x))) for order in (1, 2))
        rate = (slope + math.sqrt(slope**2 + 2 * bend * change)) / 2
        return change / rate if rate else math.inf if change else 0.0

    def to_dict(self) -> JsonObject:
        return {"regression": self.regression.to_dict(), "range": list(self.range)}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "PolynomialCurve":
        return cls(Regression.from_dict(data["regression"]), tuple(data["range"]))


def _basis(x: ArrayLike, limits: tuple[float, float], degree: int) -> Array:
    mapped = (2 * np.asarray(x, dtype=float) - sum(limits)) / (limits[1] - limits[0])
    return polyvander(mapped, degree).reshape(*mapped.shape, degree + 1)
