"""What an activity model provides, and how it plugs into the fitting engine."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import Any

import numpy as np

from analysis.components import Component
from analysis.fitting.details import ResultDetails
from analysis.fitting.model import Columns, Model, Unknown, distinct_mixtures
from analysis.models.gamma_phi import GammaPhi
from analysis.models.temperatures import reference, slope_of, value_at
from analysis.notices import Notice
from analysis.points import Array

Values = Mapping[str, Any]  # each a number, or an array with one entry per row

LIMITING_COEFFICIENTS = (Unknown("A12"), Unknown("A21"))
ENERGIES = tuple(Unknown(name, scale=2e3, unit="J/mol", bounds=(-2e4, 4e4)) for name in ("C12", "C21"))
# In units of each parameter's scale. Starts further out lead NRTL to minima that meet P and falsely split.
_STARTS = (0.2, -0.2, 0.7, -0.7, 1.5, -1.5, 3.0, -3.0)
_SEARCHES = 24


class ActivityModel(ABC):
    unknowns: Sequence[Unknown]
    constants: tuple[str, ...] = ()  # those it needs of each component

    def __init__(self, components: Sequence[Component]) -> None:
        self.components = components

    @abstractmethod
    def ln_gamma(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        """ln γ1 and ln γ2."""

    def ln_gamma_at(self, x1: Array, T: Array, values: Values) -> tuple[Array, Array]:
        """The same, where a parameter may have a slope: C12 + C12_T·(T − T_ref)."""
        return self.ln_gamma(x1, T, {name: value_at(name, T, values) for name in values})

    def details(self) -> ResultDetails:
        """Whatever else a reader needs to use the parameters."""
        return {}

    def starts(self, rows: Columns) -> list[dict[str, float]]:
        first, second = self.unknowns[:2]
        pairs = product(_STARTS, repeat=2)
        return [{first.name: a * first.scale, second.name: b * second.scale} for a, b in pairs]

    def splits(self, T: Array, values: Values) -> bool:
        """Whether the liquid is unstable at some composition, at the lowest or the highest of these T."""
        x1 = np.linspace(0.001, 0.999, 500)
        ln_activity = np.log(x1) + self.ln_gamma_at(x1, np.array([[T.min()], [T.max()]]), values)[0]
        return bool((np.diff(ln_activity) < 0).any())

    def bubble_model(self, name: str, system: GammaPhi) -> Model:
        """P and y1 from x1 and T. Fitting it to P alone is Barker's method."""

        def predict(values: Columns, rows: Columns) -> Columns:
            P, y1 = system.bubble_pressure(partial(self.ln_gamma_at, values=values), rows["x1"], rows["T"])
            return {"P": P, "y1": y1}

        reasons = (Notice("models.no-bubble-point"),)
        return Model(
            name,
            self.unknowns,
            predict,
            secondary=("y1",),
            starts=self.starts,
            searches=_SEARCHES,
            reasons=reasons,
        )


def linear_in_temperature(model: Model, T_ref: float) -> Model:
    """With a slope for each of the first two parameters, which then hold at `T_ref`."""
    first, second, *rest = model.unknowns
    unknowns = [first, second, slope_of(first), slope_of(second), *rest, reference(T_ref)]
    return replace(model, unknowns=unknowns, capacity=_distinct_states)


def _distinct_states(rows: Columns) -> int:
    mixed = (rows["x1"] > 0) & (rows["x1"] < 1)
    return min(2 * distinct_mixtures(rows["x1"]), int(mixed.sum()))
