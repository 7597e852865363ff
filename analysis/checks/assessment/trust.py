"""How far real mixtures stray from a cubic equation. The points decide among three degrees of trust.

The sizes are standard deviations, chosen on the tuning part of tests/benchmarks/assessment.py.
"""

from dataclasses import dataclass

import numpy as np

from analysis.checks.assessment.cubic import Cubic
from analysis.points import Array


@dataclass(frozen=True)
class Trust:
    gibbs: float  # the flexible form's terms that obey Gibbs-Duhem, as a share of their usual sizes
    free: float  # its other terms, likewise
    vapor: float  # its virial terms, likewise
    l12: float  # as a share of its usual size
    theta: float  # in the logarithm of each component's attraction
    b: float  # and of its covolume
    bend_pure: float  # the first term added to each component's Helmholtz energy; each further one is half
    bend_mixed: float  # and to the mixture's
    rivals: tuple[float, float]  # how far along each of `Cubic.rivals` the curve is expected
    rivals_doubt: tuple[float, float]

    def curve(self, cubic: Cubic) -> Array:
        return cubic.curve + cubic.rivals @ self.rivals

    def widths(self, cubic: Cubic) -> Array:
        """In the order of `Cubic.terms`."""
        fitted = np.ones(cubic.fitted.shape[2])
        fitted[1] = self.l12
        shapes = [self.bend_pure, self.bend_pure, self.bend_mixed, self.bend_mixed / 2]
        bends = np.kron(0.5 ** np.arange(4), shapes)
        return np.r_[fitted, self.theta, self.theta, self.b, self.b, bends, self.rivals_doubt]


TRUSTS = (
    # Some cubic equation describes the mixture as it is.
    Trust(0.004, 0.004, 0.005, 0.3, 0.002, 0.003, 0.0, 0.0, (1.0, 0.5), (0.15, 0.45)),
    # It does so with other constants, and a little bending.
    Trust(0.01, 0.03, 0.02, 1.0, 0.005, 0.05, 0.08, 0.08, (0.0, 0.0), (0.2, 0.1)),
    # It gives only the general shape.
    Trust(0.16, 0.16, 0.02, 1.0, 0.005, 0.02, 0.08, 0.24, (0.0, 0.0), (0.2, 0.5)),
)
