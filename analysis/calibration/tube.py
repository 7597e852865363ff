"""A vibrating tube at one temperature and pressure: ρ = A·τ² − B, from two or more fluids."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from analysis.calibration.polynomial import PolynomialCurve
from analysis.calibration.regression import Corrected, OutOfRange, standards
from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.points import Array

_DENSEST = 3000.0  # kg/m³; beyond this, or below a vacuum, the period is a slip


@dataclass(frozen=True)
class TubeCurve:
    line: PolynomialCurve  # density against the square of the period

    @classmethod
    def fit(cls, periods: ArrayLike, densities: ArrayLike) -> "TubeCurve":
        """From periods (s) and known densities (kg/m³). Two readings alone leave the uncertainty unknown."""
        periods, densities = standards(periods, densities, 2, "A vibrating tube")
        line = PolynomialCurve.fit(periods**2, densities, 1)
        if np.min(periods) <= 0 or line.coefficients[1] <= 0:
            raise InputError("calibration.fluids-swapped")
        return cls(line)

    @property
    def coefficients(self) -> dict[str, float]:
        intercept, slope = self.line.coefficients
        return {"A": float(slope), "B": float(-intercept)}

    @property
    def range(self) -> tuple[float, float]:
        """The shortest and the longest period, in s."""
        return math.sqrt(self.line.range[0]), math.sqrt(self.line.range[1])

    @property
    def residuals(self) -> Array:
        """In kg/m³."""
        return self.line.residuals

    def density(self, period: float) -> tuple[float, float | None]:
        """The density in kg/m³, and the curve's standard uncertainty there."""
        try:
            return self.line.predict(period * abs(period))
        except OutOfRange:
            raise OutOfRange(
                "calibration.period-outside", period=period, low=self.range[0], high=self.range[1]
            ) from None

    def correct(self, period: float) -> Corrected:
        """The density in kg/m³. The line is the tube's physics, so it is also read beyond its fluids."""
        line, square = self.line, period * abs(period)
        value, leverage = float(line.polynomial(square)), 1.0
        try:
            self.density(period)
        except OutOfRange:
            if not 0 < value < _DENSEST:
                raise
            # A line through two ends, each with an error of its own.
            along = (square - line.range[0]) / (line.range[1] - line.range[0])
            leverage = math.hypot(along, 1 - along)
        return Corrected(value, line.regression.errors(line.basis(square)), line.scatter, leverage)

    def to_dict(self) -> JsonObject:
        return self.line.to_dict()

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "TubeCurve":
        return cls(PolynomialCurve.from_dict(data))
