"""What all calibration curves share: a closed-form regression, and the meaning of "in range"."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import stdtrit

from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.points import Array


class OutOfRange(InputError):
    """A reading that the calibration does not cover."""


class Corrected(NamedTuple):
    """A reading through a curve. Its uncertainties are standard, and in the value's unit."""

    value: float
    errors: Array  # as `Regression.errors`: every reading through this curve shares them
    scatter: float | None  # of one reading about the curve; None when the standards cannot give it
    leverage: float = 1.0  # above 1 beyond the standards, whose own errors grow by this factor


def end_margin(span: float, uncertainty: float | None) -> float:
    """How far past an end a reading still counts as that end: an end standard, measured again, scatters."""
    return min(max(3 * (uncertainty or 0.0), 0.001 * span), 0.05 * span)


def standards(x: ArrayLike, y: ArrayLike, needed: int, curve: str) -> tuple[Array, Array]:
    """Two checked columns, with at least `needed` different values of x."""
    first, second = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if first.ndim != 1 or first.shape != second.shape:
        raise InputError("calibration.unpaired")
    missing = np.flatnonzero(~np.isfinite(first + second))
    if len(missing):
        raise InputError("calibration.standard-lacks-value", number=missing[0] + 1)
    if (found := len(np.unique(first))) < needed:
        raise InputError("calibration.too-few-standards", curve=curve, needed=needed, found=found)
    if np.ptp(second) == 0:
        raise InputError("calibration.all-same-value")
    return first, second


@dataclass(frozen=True)
class Regression:
    """Least squares on a well-scaled basis. `scatter` is None when the standards cannot give one."""

    coefficients: Array
    root: Array  # root @ root.T is the covariance of the coefficients for unit scatter
    residuals: Array  # measured less fitted
    scatter: float | None

    @classmethod
    def fit(cls, basis: Array, values: Array) -> "Regression":
        left, singular, right = np.linalg.svd(basis, full_matrices=False)
        if singular[-1] < 1e-12 * singular[0]:
            raise InputError("calibration.standards-too-close")
        root = right.T / singular
        coefficients = root @ (left.T @ values)
        coefficients += root @ (
            left.T @ (values - basis @ coefficients)
        )  # recovers the digits lost to rounding
        residuals = values - basis @ coefficients
        freedom = len(values) - len(coefficients)
        scatter = float(np.sqrt(residuals @ residuals / freedom)) if freedom else 0.0
        return cls(coefficients, root, residuals, scatter if scatter > 1e-13 * np.abs(values).max() else None)

    @property
    def degrees_of_freedom(self) -> int:
        return max(len(self.residuals) - len(self.coefficients), 0)

    @property
    def coverage_factor(self) -> float:
        """Student's t, which turns a standard uncertainty into a 95 % half-width."""
        return float(stdtrit(self.degrees_of_freedom, 0.975))

    def spread(self, basis: Array) -> Array:
        """The standard uncertainty of `basis @ coefficients` for unit scatter."""
        return np.linalg.norm(basis @ self.root, axis=-1)

    def uncertainty(self, basis: Array) -> float | None:
        return None if self.scatter is None else self.scatter * float(self.spread(basis))

    def errors(self, basis: Array) -> Array:
        """What one standard deviation of each of the curve's independent errors adds to its value here."""
        return (self.scatter or 0.0) * (basis @ self.root)

    def to_dict(self) -> JsonObject:
        arrays = {name: getattr(self, name).tolist() for name in ("coefficients", "root", "residuals")}
        return arrays | {"scatter": self.scatter}

    @classmethod
    def from_dict(cls, data: Mapping[str, Any]) -> "Regression":
        coefficients, root, residuals = (np.array(data[key]) for key in ("coefficients", "root", "residuals"))
        return cls(coefficients, root, residuals, data["scatter"])
