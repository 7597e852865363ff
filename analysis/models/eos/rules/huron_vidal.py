"""Huron and Vidal's rule: b is linear, and a follows from an excess Gibbs energy at infinite pressure."""

from abc import abstractmethod
from collections.abc import Sequence
from itertools import product
from typing import ClassVar

import numpy as np
from scipy.constants import R

from analysis.fitting.model import Columns, Unknown
from analysis.models.activity.uniquac import Uniquac
from analysis.models.eos.rules.rule import Mixed, MixingRule
from analysis.points import Array

ENERGIES = tuple(Unknown(name, scale=1000.0, unit="J/mol", bounds=(-5e4, 1e5)) for name in ("C12", "C21"))


class HuronVidal(MixingRule):
    searches = 3

    @abstractmethod
    def ln_gamma(self, z1: Array, state: Columns) -> tuple[Array, Array]: ...

    def mix(self, z1: Array, state: Columns) -> Mixed:
        ln_gamma1, ln_gamma2 = self.ln_gamma(z1, state)
        packed = self.cubic.cohesion(1.0)
        theta1, theta2 = state["theta1"] - ln_gamma1 / packed, state["theta2"] - ln_gamma2 / packed
        b1, b2, z2 = state["b1"], state["b2"], 1 - z1
        return Mixed(z1 * b1 + z2 * b2, z1 * theta1 + z2 * theta2, (b1, b2), (theta1, theta2))


class HuronVidalNrtl(HuronVidal):
    """Huron and Vidal's own NRTL, whose weights carry the co-volumes: Gji = bj·exp(−α·Cji/RT)."""

    unknowns: ClassVar[Sequence[Unknown]] = (*ENERGIES, Unknown("alpha", 0.3, 0.2, bounds=(0.01, 1.0)))
    starts = tuple({"C12": a, "C21": b} for a, b in product((0.0, 3000.0, -2000.0, 8000.0), repeat=2))

    def ln_gamma(self, z1: Array, state: Columns) -> tuple[Array, Array]:
        RT, z2, ratio = R * state["T"], 1 - z1, state["b1"] / state["b2"]
        tau12, tau21 = state["C12"] / RT, state["C21"] / RT
        G12, G21 = ratio * np.exp(-state["alpha"] * tau12), np.exp(-state["alpha"] * tau21) / ratio
        first, second = tau21 * G21 / (z1 + z2 * G21) ** 2, tau12 * G12 / (z2 + z1 * G12) ** 2
        return z2**2 * (first * G21 + second), z1**2 * (first + second * G12)


class HuronVidalUniquac(HuronVidal):
    """Lee (1985): the whole of UNIQUAC, its combinatorial part included."""

    unknowns = ENERGIES
    starts = tuple({"C12": a, "C21": b} for a, b in product((0.0, 1500.0, -1500.0, 4000.0), repeat=2))
    constants = ("r", "q")

    def ln_gamma(self, z1: Array, state: Columns) -> tuple[Array, Array]:
        return Uniquac(self.components).ln_gamma(z1, state["T"], state)
