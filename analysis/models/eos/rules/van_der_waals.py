"""Quadratic mixing: a12 = √(a1·a2)·(1 − k12) and b12 = ½(b1 + b2)·(1 − l12)."""

from collections.abc import Sequence
from itertools import product
from typing import ClassVar

import numpy as np

from analysis.fitting.model import Columns, Unknown
from analysis.models.eos.rules.rule import Mixed, MixingRule
from analysis.points import Array

_GRID = (0.0, -0.4, -0.3, -0.2, -0.1, -0.05, 0.05, 0.1, 0.15, 0.2, 0.25, 0.3, 0.4, 0.5)


class OneParameter(MixingRule):
    unknowns: ClassVar[Sequence[Unknown]] = (Unknown("k12", scale=0.05, bounds=(-1.0, 1.0)),)
    dew_starts = tuple({"k12": k12} for k12 in (-0.05, 0.05, -0.15, 0.15, -0.3))
    second_starts = tuple({"k12": k12, "l12": l12} for k12, l12 in product(_GRID, _GRID))

    def prepare(self, state: Columns) -> dict[str, Array]:
        b1, b2 = state["b1"], state["b2"]
        a1, a2 = state["theta1"] * b1, state["theta2"] * b2
        a12, b12 = np.sqrt(a1 * a2) * (1 - state["k12"]), (b1 + b2) / 2 * (1 - state.get("l12", 0.0))
        return {"a1": a1, "a2": a2, "a12": a12, "b12": b12}

    def mix(self, z1: Array, state: Columns) -> Mixed:
        z2, a12, b12 = 1 - z1, state["a12"], state["b12"]
        a_around1, a_around2 = z1 * state["a1"] + z2 * a12, z1 * a12 + z2 * state["a2"]
        b_around1, b_around2 = z1 * state["b1"] + z2 * b12, z1 * b12 + z2 * state["b2"]
        b = z1 * b_around1 + z2 * b_around2
        theta = (z1 * a_around1 + z2 * a_around2) / b
        partial1, partial2 = 2 * b_around1 - b, 2 * b_around2 - b
        thetas = ((2 * a_around1 - theta * partial1) / b, (2 * a_around2 - theta * partial2) / b)
        return Mixed(b, theta, (partial1, partial2), thetas)


class TwoParameters(OneParameter):
    unknowns = (*OneParameter.unknowns, Unknown("l12", scale=0.05, bounds=(-1.0, 0.9)))
