"""Modified UNIFAC (Dortmund), by the `thermo` package with its own groups and published parameters."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

from analysis.components import Component
from analysis.components.groups import groups_of
from analysis.components.tables import reads_tables
from analysis.errors import InputError
from analysis.points import Array


class DortmundUnifac:
    """A `Liquid`: ln γ1 and ln γ2, of x1 and T in K. It has nothing to fit."""

    @reads_tables
    def __init__(self, components: Sequence[Component]) -> None:
        from thermo.unifac import DOUFIP2016, DOUFSG, UNIFAC

        groups = [groups_of(component.cas, "MODIFIED_UNIFAC") for component in components]
        for component, own in zip(components, groups, strict=True):
            if not own or not own.keys() <= DOUFSG.keys():
                raise InputError("predict.no-groups", name=component.name)
        # thermo takes a missing parameter for zero, which would give a wrong curve without a word.
        main = {DOUFSG[group].main_group_id: DOUFSG[group].main_group for own in groups for group in own}
        for first, second in permutations(main, 2):
            if second not in DOUFIP2016.get(first, {}):
                raise InputError("predict.no-parameters", first=main[first], second=main[second])
        self._model = UNIFAC.from_subgroups(
            298.15, [0.5, 0.5], groups, subgroups=DOUFSG, interaction_data=DOUFIP2016, version=1
        )

    def __call__(self, x1: Array, T: Array) -> tuple[Array, Array]:
        gammas = [self._gammas(x, t) for x, t in zip(x1.tolist(), T.tolist(), strict=True)]
        first, second = np.log(gammas).T
        return first, second

    def _gammas(self, x1: float, T: float) -> list[float]:
        try:
            return list(self._model.to_T_xs(T, [x1, 1 - x1]).gammas())
        except (ArithmeticError, ValueError):  # a solver's trial temperature, far out of range
            return [np.nan, np.nan]
