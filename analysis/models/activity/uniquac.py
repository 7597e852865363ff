"""The UNIQUAC model, with τ12 = exp(−C12/RT) and a coordination number of 10."""

import math
from functools import cached_property

import numpy as np
from scipy.constants import R

from analysis.models.activity.model import ENERGIES, ActivityModel, Values
from analysis.points import Array


class Uniquac(ActivityModel):
    unknowns = ENERGIES
    constants = ("r", "q")

    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        (r1, q1), (r2, q2) = self._sizes
        tau12, tau21 = np.exp(values["C12"] / (-R * T)), np.exp(values["C21"] / (-R * T))
        r, q = r2 + x1 * (r1 - r2), q2 + x1 * (q1 - q2)
        theta1 = x1 * q1 / q
        theta2, shape = 1 - theta1, q / r
        around1, around2 = theta1 + theta2 * tau21, theta2 + theta1 * tau12
        exchange, ln_r, ln_shape = tau21 / around1 - tau12 / around2, _log(r), _log(shape)

        def of(own_r: float, own_q: float, residual: Array) -> Array:
            """With φ/x = own_r/r, and φ/θ = shape·own_r/own_q."""
            constant = 1 + math.log(own_r) - 5 * own_q * (1 + math.log(own_r / own_q))
            return constant - own_r / r - ln_r + 5 * own_r * shape + own_q * (residual - 5 * ln_shape)

        return of(r1, q1, theta2 * exchange - _log(around1)), of(r2, q2, -theta1 * exchange - _log(around2))

    @cached_property
    def _sizes(self) -> list[tuple[float, float]]:
        return [(component.require("r"), component.require("q")) for component in self.components]


def _log(z: Array) -> Array:
    """NumPy's complex logarithm is very slow near 1, and a complex step needs only the first order."""
    return np.log(z.real) + 1j * (z.imag / z.real) if np.iscomplexobj(z) else np.log(z)
