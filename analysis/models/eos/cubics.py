"""The cubic equations P = RT/(v − b) − a/((v + δ1·b)(v + δ2·b)). A new one is one entry of CUBICS.

They are written in the packing fraction η = b/v and the attraction θ = a/(bRT), in which all substances
look alike.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analysis.points import Array


@dataclass(frozen=True)
class Cubic:
    delta1: float
    delta2: float
    omega_a: float
    omega_b: float
    slope: tuple[float, ...]  # of √α against 1 − √Tr, as a polynomial in the acentric factor
    uses_kappa1: bool = False

    @property
    def critical_attraction(self) -> float:
        return self.omega_a / self.omega_b

    @property
    def critical_packing(self) -> float:
        return 3 * self.omega_b / (1 + (1 - self.delta1 - self.delta2) * self.omega_b)

    def attraction(self, reduced_T: Array, omega: float, kappa1: Array | float) -> Array:
        root = np.sqrt(reduced_T)
        kappa: Array | float = sum(c * omega**power for power, c in enumerate(self.slope))
        if self.uses_kappa1:
            kappa = kappa + kappa1 * (1 + root) * (0.7 - reduced_T)
        return self.critical_attraction * (1 + kappa * (1 - root)) ** 2 / reduced_T

    def compressibility(self, eta: Array, theta: Array) -> Array:
        return 1 / (1 - eta) - theta * eta / ((1 + self.delta1 * eta) * (1 + self.delta2 * eta))

    @cached_property
    def packed_cohesion(self) -> float:
        """At infinite pressure."""
        return float(self.cohesion(1.0))

    def cohesion(self, eta: Array | float) -> Array:
        """The attractive part of the Helmholtz energy is −θ·RT times this."""
        return np.log((1 + self.delta1 * eta) / (1 + self.delta2 * eta)) / (self.delta1 - self.delta2)

    def dense_packing(self, theta: Array) -> Array:
        """The liquid's η at zero pressure; where no such liquid exists, that of the last one that does."""
        total, product = self.delta1 + self.delta2, self.delta1 * self.delta2
        theta = np.maximum(theta, total + 2 + 2 * math.sqrt(1 + total + product))
        root = np.sqrt(np.maximum((theta - total) ** 2 - 4 * (product + theta), 0))
        return (theta - total + root) / (2 * (product + theta))

    def packing(self, theta: Array, B: Array, *, densest: bool) -> Array:
        """The largest or smallest η at the reduced pressure B, in closed form: good enough to start from."""
        total, product = self.delta1 + self.delta2, self.delta1 * self.delta2
        shift = (total - 1 - 1 / B) / 3  # the cubic is in v/b
        linear, constant = product - total + (theta - total) / B, -product - (product + theta) / B
        p, q = linear / 3 - shift**2, shift * (shift**2 - linear / 2) + constant / 2
        root, size = np.sqrt(q**2 + p**3), np.sqrt(-p)
        low, high = (
            2 * size * np.cos((np.arccos(-q / size**3) + turn) / 3) - shift for turn in (2 * np.pi, 0)
        )
        single = np.cbrt(root - q) - np.cbrt(root + q) - shift
        return 1 / np.where(np.isnan(root), np.where(densest & (low > 1), low, high), single)

    def liquid_packing(self, theta: Array, B: Array) -> Array:
        """The liquid's η at the reduced pressure B = Pb/RT; NaN where there is no liquid."""
        eta = self.dense_packing(theta) + 0.01
        for _ in range(60):
            moved: np.ndarray = eta + 1e-30j
            excess = moved * self.compressibility(moved, theta) - B
            step = np.where(excess.imag > 0, 1e-30 * excess.real / excess.imag, np.nan)
            eta = np.minimum(eta - step, (1 + eta) / 2)
            if not (np.abs(step) > 1e-10).any():
                break
        return np.where((np.abs(step) <= 1e-10) & (eta > self.critical_packing), eta, np.nan)


_PENG_ROBINSON = (1 + math.sqrt(2), 1 - math.sqrt(2), 0.4572355289213822, 0.07779607390388846)
_REDLICH_KWONG = (1.0, 0.0, 1 / (9 * (2 ** (1 / 3) - 1)), (2 ** (1 / 3) - 1) / 3)

CUBICS = {
    "pr": Cubic(*_PENG_ROBINSON, (0.37464, 1.54226, -0.26992)),
    "prsv": Cubic(*_PENG_ROBINSON, (0.378893, 1.4897153, -0.17131848, 0.0196554), uses_kappa1=True),
    "srk": Cubic(*_REDLICH_KWONG, (0.480, 1.574, -0.176)),
    "srk-gd": Cubic(*_REDLICH_KWONG, (0.48508, 1.55171, -0.15613)),
}
