"""The two-parameter Margules model: GE/RT = x1·x2·(A21·x1 + A12·x2)."""

from analysis.models.activity.model import LIMITING_COEFFICIENTS, ActivityModel, Values
from analysis.points import Array


class Margules(ActivityModel):
    unknowns = LIMITING_COEFFICIENTS

    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        x2, A12, A21 = 1 - x1, values["A12"], values["A21"]
        return x2**2 * (A12 + 2 * (A21 - A12) * x1), x1**2 * (A21 + 2 * (A12 - A21) * x2)
