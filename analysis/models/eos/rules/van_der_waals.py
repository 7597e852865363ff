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
        # For q = Σ zi·zj·qij, ∂(n²q)/∂ni over n is a straight line in z1: its value at 0, and its rise.
        lines = {"a1": (a12, a1), "a2": (a2, a12), "b1": (b12, b1), "b2": (b2, b12)}
        starts = {f"{name}_start": 2 * start for name, (start, _) in lines.items()}
        return starts | {f"{name}_rise": 2 * (end - start) for name, (start, end) in lines.items()}

    def mix(self, z1: Array, state: Columns) -> Mixed:
        a1, a2 = state["a1_start"] + z1 * state["a1_rise"], state["a2_start"] + z1 * state["a2_rise"]
        b1, b2 = state["b1_start"] + z1 * state["b1_rise"], state["b2_start"] + z1 * state["b2_rise"]
        twice_b = b2 + z1 * (b1 - b2)
        b, theta = twice_b / 2, (a2 + z1 * (a1 - a2)) / twice_b
        b1, b2 = b1 - b, b2 - b
        return Mixed(b, theta, (b1, b2), ((a1 - theta * b1) / b, (a2 - theta * b2) / b))


class TwoParameters(OneParameter):
    unknowns = (*OneParameter.unknowns, Unknown("l12", scale=0.05, bounds=(-1.0, 0.9)))
