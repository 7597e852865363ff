"""Huron and Vidal's rule: b is linear, and a follows from an excess Gibbs energy at infinite pressure."""

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from itertools import product
from typing import ClassVar

import numpy as np
from scipy.constants import R

from analysis.fitting.model import Columns, Unknown
from analysis.models.activity.uniquac import Uniquac
from analysis.models.eos.rules.rule import Mixed, MixingRule
from analysis.points import Array

ENERGIES = tuple(Unknown(name, scale=1000.0, unit="J/mol", bounds=(-5e4, 1e5)) for name in ("C12", "C21"))


def nrtl_weights(state: Columns, ratio: Array | float = 1.0) -> dict[str, Array]:
    """G12 is multiplied by `ratio`, and G21 divided."""
    RT = R * state["T"]
    tau12, tau21 = state["C12"] / RT, state["C21"] / RT
    G12, G21 = ratio * np.exp(-state["alpha"] * tau12), np.exp(-state["alpha"] * tau21) / ratio
    return {"G12": G12, "G21": G21, "tau_G12": tau12 * G12, "tau_G21": tau21 * G21}


def nrtl_ln_gamma(z1: Array, state: Columns) -> tuple[Array, Array]:
    z2, G12, G21 = 1 - z1, state["G12"], state["G21"]
    first, second = state["tau_G21"] / (z1 + z2 * G21) ** 2, state["tau_G12"] / (z2 + z1 * G12) ** 2
    return z2**2 * (first * G21 + second), z1**2 * (first + second * G12)


class HuronVidal(MixingRule):
    searches = 3

    @abstractmethod
    def ln_gamma(self, z1: Array, state: Columns) -> tuple[Array, Array]: ...

    def mix(self, z1: Array, state: Columns) -> Mixed:
        ln_gamma1, ln_gamma2 = self.ln_gamma(z1, state)
        packed = self.cubic.packed_cohesion
        theta1, theta2 = state["theta1"] - ln_gamma1 / packed, state["theta2"] - ln_gamma2 / packed
        b1, b2, z2 = state["b1"], state["b2"], 1 - z1
        return Mixed(z1 * b1 + z2 * b2, z1 * theta1 + z2 * theta2, (b1, b2), (theta1, theta2))


class HuronVidalNrtl(HuronVidal):
    """Huron and Vidal's own NRTL, whose weights carry the co-volumes: Gji = bj·exp(−α·Cji/RT)."""

    unknowns: ClassVar[Sequence[Unknown]] = (
        *ENERGIES,
        Unknown("alpha", 0.3, 0.2, bounds=(0.01, 1.0), reciprocal=True),
    )
    starts = tuple({"C12": a, "C21": b} for a, b in product((0.0, 3000.0, -2000.0, 8000.0), repeat=2))

    def prepare(self, state: Columns) -> dict[str, Array]:
        return nrtl_weights(state, state["b1"] / state["b2"])

    def ln_gamma(self, z1: Array, state: Columns) -> tuple[Array, Array]:
        return nrtl_ln_gamma(z1, state)


class HuronVidalUniquac(HuronVidal):
    """Lee (1985): the whole of UNIQUAC, its combinatorial part included."""

    unknowns = ENERGIES
    starts = tuple({"C12": a, "C21": b} for a, b in product((0.0, 1500.0, -1500.0, 4000.0), repeat=2))
    constants = ("r", "q")

    def ln_gamma(self, z1: Array, state: Columns) -> tuple[Array, Array]:
        return self._uniquac.ln_gamma(z1, state["T"], state)

    @cached_property
    def _uniquac(self) -> Uniquac:
        return Uniquac(self.components)
