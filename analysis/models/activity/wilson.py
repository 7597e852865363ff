"""Wilson's model, with Λ12 = (V2/V1)·exp(−C12/RT) and the liquid volumes at 25 °C."""

from functools import cached_property

import numpy as np
from scipy.constants import R

from analysis.fitting.details import ResultDetails
from analysis.models.activity.model import ENERGIES, ActivityModel, Values
from analysis.models.liquid_volume import liquid_volume
from analysis.points import Array


class Wilson(ActivityModel):
    unknowns = ENERGIES

    @cached_property
    def volumes(self) -> list[float]:
        return [liquid_volume(component) for component in self.components]

    def details(self) -> ResultDetails:
        return {"liquid_volumes": self.volumes}

    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        x2, (V1, V2) = 1 - x1, self.volumes
        L12, L21 = V2 / V1 * np.exp(-values["C12"] / (R * T)), V1 / V2 * np.exp(-values["C21"] / (R * T))
        around1, around2 = x1 + L12 * x2, x2 + L21 * x1
        shared = L12 / around1 - L21 / around2
        return x2 * shared - np.log(around1), -x1 * shared - np.log(around2)
