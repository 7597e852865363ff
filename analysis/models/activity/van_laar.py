"""The van Laar model: GE/RT = A12·A21·x1·x2 / (A12·x1 + A21·x2)."""

import numpy as np

from analysis.models.activity.model import LIMITING_COEFFICIENTS, ActivityModel, Values
from analysis.points import Array


class VanLaar(ActivityModel):
    unknowns = LIMITING_COEFFICIENTS

    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        A12, A21 = values["A12"], values["A21"]
        total = A12 * x1 + A21 * (1 - x1)
        share = A12 * x1 / np.where(total == 0, 1.0, total)
        # Parameters of opposite sign put a pole between the pure ends.
        share = np.where(A12 * A21 < 0, np.nan, share)
        return A12 * (1 - share) ** 2, A21 * share**2
