"""A platinum resistance thermometer, calibrated by the Callendar-Van Dusen equation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq

from analysis import callendar_van_dusen as equation
from analysis.calibration.regression import Corrected, OutOfRange, Regression, end_margin, standards
from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.notices import Amount
from analysis.points import Array
from analysis.units import ICE_POINT

_BELOW_ICE = ICE_POINT - 0.1  # an ice bath that reads a little low says nothing about C
_SCALES = np.array([1.0, 1e2, 1e4, 1e8])  # the basis is in units of 100 K


@dataclass(frozen=True)
class PlatinumCurve:
    regression: Regression
    range: tuple[float, float]  # K
    residuals: Array  # K: what the curve reads at each standard, less the reference temperature

    @classmethod
    def fit(cls, temperatures: ArrayLike, resistances: ArrayLike) -> "PlatinumCurve":
        """From reference temperatures (K) and resistances (ohm). C is fitted only with points below 0 °C."""
        terms = 4 if (np.asarray(temperatures, dtype=float) < _BELOW_ICE).any() else 3
        name = "A platinum thermometer" + (" used below 0 °C" if terms == 4 else "")
        T, R = standards(temperatures, resistances, terms, name)
        if T.min() < 70:
            raise InputError("calibration.platinum-too-cold", T=T.min())
        regression = Regression.fit(_basis(T, terms), R)
        limits = float(T.min()), float(T.max())
        if (_slope(regression, np.linspace(*limits, 50)) <= 0).any():
            raise InputError("calibration.resistance-falls")
        return cls(regression, limits, regression.residuals / _slope(regression, T))

    @classmethod
    def standard(cls, r0: float = 100.0) -> "PlatinumCurve":
        """The IEC 60751 curve. It knows nothing of a given sensor's error, so it has no uncertainty."""
        if not r0 > 0:
            raise InputError("calibration.r0-not-positive", r0=r0)
        regression = Regression(
            r0 * np.array(equation.IEC_60751) * _SCALES, np.zeros((4, 4)), np.empty(0), None
        )
        low, high = equation.IEC_60751_RANGE
        return cls(regression, (ICE_POINT + low, ICE_POINT + high), np.empty(0))

    @property
    def coefficients(self) -> dict[str, float]:
        """R0, A, B and, where fitted, C."""
        r0, *rest = self.regression.coefficients / _SCALES[: len(self.regression.coefficients)]
        return {"R0": float(r0)} | {name: float(value / r0) for name, value in zip("ABC", rest, strict=False)}

    def resistance(self, T: float) -> float:
        low, high = self._reach()
        if not low <= T <= high:
            raise self._refusal(Amount(T, "temperature"), low > T)
        return self._resistance(T)

    def temperature(self, R: float) -> tuple[float, float | None]:
        """The temperature in K, and the curve's standard uncertainty there."""
        low, high = self._reach()
        if not self._resistance(low) <= R <= self._resistance(high):
            raise self._refusal(Amount(R, "resistance"), self._resistance(low) > R)
        T = float(brentq(lambda T: self._resistance(T) - R, low, high, xtol=1e-10))
        uncertainty = self.regression.uncertainty(_basis(T, len(self.regression.coefficients)))
        return T, None if uncertainty is None else uncertainty / float(_slope(self.regression, T))

    def correct(self, R: float) -> Corrected:
        """The temperature in K."""
        T, regression = self.temperature(R)[0], self.regression
        slope, scatter = float(_slope(regression, T)), regression.scatter
        errors = regression.errors(_basis(T, len(regression.coefficients)))
        return Corrected(T, -errors / slope, None if scatter is None else scatter / slope)

    def _resistance(self, T: float) -> float:
        return float(_basis(T, len(self.regression.coefficients)) @ self.regression.coefficients)

    def _reach(self) -> tuple[float, float]:
        low, high = self.range
        scatter = (self.regression.scatter or 0.0) / float(_slope(self.regression, low))
        margin = end_margin(high - low, np.sqrt(2) * scatter)  # the reading's scatter and the curve's own
        floor = 0.0 if "C" in self.coefficients else _BELOW_ICE
        return max(low - margin, floor), high + margin

    def _refusal(self, reading: Amount, too_low: bool) -> OutOfRange:
        code = "calibration.platinum-outside"
        if too_low and "C" not in self.coefficients:
            code = "calibration.platinum-below-ice"
        return OutOfRange(code, reading=reading, range=Amount(self.range[0], "temperature", self.range[1]))

    def to_dict(self) -> JsonObject:
        residuals = self.residuals.tolist()
        return {"regression": self.regression.to_dict(), "range": list(self.range), "residuals": residuals}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "PlatinumCurve":
        return cls(
            Regression.from_dict(data["regression"]), tuple(data["range"]), np.array(data["residuals"])
        )


def _basis(T: ArrayLike, terms: int, parts: Callable[[Array], tuple[Array, ...]] = equation.terms) -> Array:
    return (np.stack(parts(np.asarray(T, dtype=float) - ICE_POINT), axis=-1) / _SCALES)[..., :terms]


def _slope(regression: Regression, T: float | Array) -> Array:
    return _basis(T, len(regression.coefficients), equation.slopes) @ regression.coefficients
