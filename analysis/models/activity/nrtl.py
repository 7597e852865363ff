"""The NRTL model, with τ12 = C12/RT and G12 = exp(−α·τ12)."""

import numpy as np
from scipy.constants import R

from analysis.fitting.model import Unknown
from analysis.models.activity.model import ENERGIES, ActivityModel, Values
from analysis.points import Array


class Nrtl(ActivityModel):
    unknowns = (*ENERGIES, Unknown("alpha", 0.3, scale=0.1, bounds=(0.05, 0.8), fixed=True))

    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        x2, tau12, tau21 = 1 - x1, values["C12"] / (R * T), values["C21"] / (R * T)
        G12, G21 = np.exp(-values["alpha"] * tau12), np.exp(-values["alpha"] * tau21)
        around1, around2 = x1 + x2 * G21, x2 + x1 * G12
        return (
            x2**2 * (tau21 * (G21 / around1) ** 2 + tau12 * G12 / around2**2),
            x1**2 * (tau12 * (G12 / around2) ** 2 + tau21 * G21 / around1**2),
        )
