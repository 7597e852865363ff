"""The UNIQUAC model, with τ12 = exp(−C12/RT) and a coordination number of 10."""

import numpy as np
from scipy.constants import R

from analysis.models.activity.model import ENERGIES, ActivityModel, Values
from analysis.points import Array


class Uniquac(ActivityModel):
    unknowns = ENERGIES
    constants = ("r", "q")

    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        first, second = ((component.require("r"), component.require("q")) for component in self.components)
        tau12, tau21 = np.exp(-values["C12"] / (R * T)), np.exp(-values["C21"] / (R * T))
        return _ln_gamma(x1, first, second, tau12, tau21), _ln_gamma(1 - x1, second, first, tau21, tau12)


def _ln_gamma(
    x: Array, own: tuple[float, float], other: tuple[float, float], to: Array, back: Array
) -> Array:
    (r, q), (other_r, other_q) = own, other
    volume, area = r / (x * r + (1 - x) * other_r), q / (x * q + (1 - x) * other_q)  # φ/x and θ/x
    combinatorial = 1 - volume + np.log(volume) - 5 * q * (1 - volume / area + np.log(volume / area))
    theta, rest = x * area, 1 - x * area
    around, around_other = theta + rest * back, rest + theta * to
    return combinatorial + q * (rest * (back / around - to / around_other) - np.log(around))
