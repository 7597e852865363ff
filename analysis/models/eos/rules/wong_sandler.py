"""Wong and Sandler's rule: an excess energy at infinite pressure, and b − a/RT quadratic in composition."""

from collections.abc import Sequence
from itertools import product
from typing import ClassVar

import numpy as np

from analysis.fitting.model import Columns, Unknown
from analysis.models.eos.rules.huron_vidal import ENERGIES, nrtl_ln_gamma, nrtl_weights
from analysis.models.eos.rules.rule import Mixed, MixingRule
from analysis.points import Array


class WongSandlerNrtl(MixingRule):
    """With Renon's NRTL and the original combining rule, (b − a/RT)12 = ½(Σ (b − a/RT)i)(1 − k12)."""

    unknowns: ClassVar[Sequence[Unknown]] = (
        *ENERGIES,
        Unknown("k12", scale=0.1, bounds=(-1.0, 1.0)),
        Unknown("alpha", 0.3, 0.2, bounds=(0.01, 1.0), fixed=True),
    )
    starts = tuple(
        {"C12": a, "C21": b, "k12": k12}
        for k12, a, b in product((0.0, 0.3, 0.6), *[(0.0, 3000.0, -2000.0, 8000.0)] * 2)
    )
    searches = 3

    def prepare(self, state: Columns) -> dict[str, Array]:
        B1, B2 = state["b1"] * (1 - state["theta1"]), state["b2"] * (1 - state["theta2"])
        return nrtl_weights(state) | {"B1": B1, "B2": B2, "B12": (B1 + B2) / 2 * (1 - state["k12"])}

    def mix(self, z1: Array, state: Columns) -> Mixed:
        z2, packed = 1 - z1, self.cubic.packed_cohesion
        ln_gamma1, ln_gamma2 = nrtl_ln_gamma(z1, state)
        theta1, theta2 = state["theta1"] - ln_gamma1 / packed, state["theta2"] - ln_gamma2 / packed
        theta = z1 * theta1 + z2 * theta2
        around1, around2 = z1 * state["B1"] + z2 * state["B12"], z1 * state["B12"] + z2 * state["B2"]
        rest = 1 - theta
        b = (z1 * around1 + z2 * around2) / rest
        partial_b = (2 * around1 - b + b * theta1) / rest, (2 * around2 - b + b * theta2) / rest
        return Mixed(np.where(b.real > 0, b, np.nan), theta, partial_b, (theta1, theta2))
