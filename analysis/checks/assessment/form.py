"""A form flexible enough for any bubble points, which knows only what thermodynamics knows.

    y1·P = x1·Psat1·exp(a1),    y2·P = x2·Psat2·exp(a2)

a1 and a2 are linear in the coefficients. One set of terms is an excess Gibbs energy, and obeys the
Gibbs-Duhem equation. The rest do not, and may be as large as the vapour is imperfect. So at low pressure P
and y1 check each other, and at high pressure each need only be smooth, with no threshold between the two.

The terms' usual sizes are about those that make the tuning part of tests/benchmarks/assessment.py likeliest.
"""

from collections.abc import Sequence

import numpy as np
from numpy.polynomial.chebyshev import cheb2poly

from analysis.checks.assessment.evidence import median
from analysis.checks.assessment.pure import Pure
from analysis.points import Array

_ORDERS = np.arange(6)
_CHEBYSHEV = np.array([np.pad(cheb2poly([0] * k + [1]), (0, _ORDERS[-1] - k)) for k in _ORDERS]).T
_DERIVATIVE = np.diag(2.0 * _ORDERS[1:], 1)  # in x1, of the powers of x1 − x2
_LAMBDAS = np.array([0.008, 0.07, 0.2])  # Wilson's, for a liquid that turns sharply near a pure end
# Smooth to rough: the first Redlich-Kister term, each further one against the last, Wilson's terms, and each
# term that is free of Gibbs-Duhem against the last.
_ROUGHNESS = np.array([(0.4, 0.14, 0.01, 0.12), (0.65, 0.23, 0.09, 0.3), (0.65, 0.32, 0.6, 0.5)])
_GIBBS, _OWN = len(_ORDERS) + 2 * len(_LAMBDAS), len(_ORDERS) + 7


class Form:
    def __init__(self, x1: Array, T: Array, pures: Sequence[Pure]) -> None:
        self.saturation = np.array([pure.ln_saturation for pure in pures])
        self.warmth = 1 - median(T) / T
        y1 = bubble(x1, self.saturation)[1]
        self.compression = min(
            1.0, float((y1 * pures[0].compression + (1 - y1) * pures[1].compression).max())
        )
        # A component with no pure end is described only where it was measured.
        self.low = 0.0 if pures[1].known else x1.min()
        self.span = max((1.0 if pures[0].known else x1.max()) - self.low, 1e-4)
        # A critical point, if there is one, lies beyond the liquid that is richest in the lighter component.
        self.first_is_lighter = bool(self.saturation[0, 0] > self.saturation[1, 0])
        self._edge = x1.max() if self.first_is_lighter else x1.min()
        self._edge_width = (0.07 * np.ptp(x1) + 1e-6) * (1 if self.first_is_lighter else -1)
        self.widths = self._widths(pures)

    def _widths(self, pures: Sequence[Pure]) -> Array:
        """The coefficients' standard deviations in the order of `terms`, a row for each roughness."""
        first, decay, sharp, free_decay = _ROUGHNESS.T[..., None]
        widths = [first * decay**_ORDERS, sharp * np.tile([0.18, 0.35, 1.0], 2)]
        for pure in pures:
            free = 0.002 + 0.35 * (pure.imperfection + self.compression) + 0.12 * np.ptp(self.warmth)
            warm = pure.slope_doubt + 0.6 * pure.imperfection
            sizes = [pure.doubt, warm, 3 * warm, 10 * warm, 1 + warm, 0.5 + warm]
            widths += [np.tile(sizes, (len(first), 1)), free * free_decay**_ORDERS]
            widths += [0.25 * free * free_decay * self.compression]
        return np.hstack(widths)

    def widths_about_a_cubic(self, pures: Sequence[Pure], gibbs: float, free: float) -> Array:
        """For what a cubic equation of state leaves unexplained: these shares of the middle roughness."""
        widths = self.widths[1] * np.repeat([gibbs, free], [_GIBBS, 2 * _OWN])
        for i, pure in enumerate(pures):
            end = _GIBBS + i * _OWN  # its vapour pressure, and then that one's slope, are no better known
            widths[end] = self.widths[1, end] if pure.known else min(free, 0.02)
            widths[end + 1] = pure.slope_doubt if pure.known else 0.3
        return widths

    def terms(self, x1: Array, warmth: Array) -> Array:
        """The terms of a1 and a2, of shape (2, points, coefficients). `warmth` is 1 − (median T)/T."""
        x1, warmth = x1[:, None], warmth[:, None]
        x2, reach = 1 - x1, (x1 - self.low) / self.span
        powers = (x1 - x2) ** _ORDERS
        slopes = powers @ _DERIVATIVE * (x1 * x2)
        first, second = x1 + _LAMBDAS * x2, x2 + _LAMBDAS * x1
        left, right = (1 - _LAMBDAS) * x1 / first, (1 - _LAMBDAS) * x2 / second
        gibbs = (
            [x2 * (x2 * powers + slopes), -np.log(first) - x2 * left, x2 * right],
            [x1 * (x1 * powers - slopes), x1 * left, -np.log(second) - x1 * right],
        )
        waves, heat = (2 * reach - 1) ** _ORDERS @ _CHEBYSHEV, warmth ** _ORDERS[:4]
        edge = np.exp(np.minimum((x1 - self._edge) / self._edge_width, 2))
        terms = np.zeros((2, len(x1), _GIBBS + 2 * _OWN))
        for i, away in enumerate((1 - reach, reach)):
            own = [heat, away * warmth * waves[:, :2], away * waves, edge]
            terms[i, :, :_GIBBS] = np.concatenate(gibbs[i], axis=1)
            terms[i, :, _GIBBS + i * _OWN : _GIBBS + (i + 1) * _OWN] = np.concatenate(own, axis=1)
        return terms


def bubble(x1: Array, exponents: Array) -> Array:
    """ln P and y1, where `exponents` are ln Psat + a of each component."""
    volatile = np.exp(np.minimum(exponents, 200))
    first = x1 * volatile[0]
    P = np.maximum(first + (1 - x1) * volatile[1], 1e-100)
    return np.array([np.log(P), first / P])


def carried(y1: Array, changes: Array) -> Array:
    """What small changes in a1 and a2 do to ln P and y1."""
    apart = y1 * (changes[0] - changes[1])
    return np.array([changes[1] + apart, (1 - y1) * apart])
