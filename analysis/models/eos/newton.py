"""Newton's method for the bubble or dew points of many rows at once.

A row's three equations say that each component's fugacity, and the pressure, are the same in both phases.
Its unknowns are the liquid's and the vapour's u = ln(η/(1 − η)) and the log of the relative volatility.
Taking densities as unknowns, not the pressure, means that no cubic is solved and no root is chosen.
Pure ends and azeotropes are ordinary points in them, while the trivial root is the one where the two u meet.
A dew point has the same equations, with the vapour's composition given in place of the liquid's.

The Jacobian is exact: f′(x) = Im f(x + i·h)/h for a tiny h (Squire and Trapp, SIAM Review 40 (1998) 110).
A step is shortened so that no unknown moves further than `_LONGEST_STEP`, and so that the gap between the
phases at most halves, which keeps it off the trivial root. A root counts only if both phases have dP/dρ > 0.
"""

import numpy as np
from scipy.constants import R

from analysis.models.eos.mixture import Fluid
from analysis.points import Array

# Two phases whose u differ by less are one phase: rounding decides the equations from there on.
LEAST_SEPARATION = 3e-3
_LONGEST_STEP = np.array([[0.4], [1.5], [2.0]])
_LAST_STEP = 3e-5  # convergence is quadratic, so what remains after such a step is about 1e-9
_THINNEST_LIQUID = 0.15  # as a first guess: one nearer its spinodal sends the first step astray
_TINY = 1e-30
_SIDES = np.array([[1], [-1], [-1]]) / _TINY


def separation(unknowns: Array) -> Array:
    return unknowns[0] - unknowns[1]


def vapour_fraction(x1: Array, ln_volatility: Array) -> Array:
    lifted = x1 * np.exp(ln_volatility)
    return lifted / (lifted + (1 - x1))


def pressure(fluid: Fluid, x1: Array, unknowns: Array) -> Array:
    """From the vapour's side: at low pressure the liquid's is a small difference of large terms."""
    return fluid.phase(vapour_fraction(x1, unknowns[2]), unknowns[1])[2] * R * fluid.state["T"]


def first_guess(fluid: Fluid, x1: Array) -> Array:
    """A dense liquid under a thin, ideal vapour: as far from the trivial root as is reasonable."""
    cubic, theta = fluid.cubic, fluid.mix(x1).theta
    liquid = np.maximum(_logit(cubic.dense_packing(theta)), _THINNEST_LIQUID)
    first, second, _ = fluid.phase(x1, liquid)
    covolume = x1 * np.exp(first) * fluid.state["b1"] + (1 - x1) * np.exp(second) * fluid.state["b2"]
    guess = np.array([liquid, np.minimum(np.log(covolume), -2.5), first - second])
    # Near its critical point a pure fluid's two densities part as the square root of the distance from it.
    beyond = theta / cubic.critical_attraction - 1
    near = ((x1 == 0) | (x1 == 1)) & (beyond < 0.1)
    if near.any():
        half = 3.0 * np.sqrt(beyond[near])
        guess[:2, near] = _logit(np.array(cubic.critical_packing)) + np.array([half, -half])
        guess[2, near] *= half / 2
    return guess


def guess_at(fluid: Fluid, x1: Array, P: Array) -> Array:
    """The liquid at `P`, and the vapour that it tends to form there, by successive substitution."""
    liquid = fluid.settled(x1, P, densest=True)
    own = fluid.phase(x1, liquid)
    ln_volatility = 30.0 * np.sign(fluid.state["theta2"] - fluid.state["theta1"])  # the lighter one, pure
    for _ in range(4):
        y1 = vapour_fraction(x1, ln_volatility)
        other = fluid.phase(y1, fluid.settled(y1, P, densest=False))
        ln_volatility = (own[0] - own[1]) - (other[0] - other[1])
    vapour = fluid.settled(vapour_fraction(x1, ln_volatility), P, densest=False)
    return np.array([liquid, vapour, ln_volatility])


def newton(fluid: Fluid, x1: Array, guess: Array, iterations: int, *, dew: bool = False) -> Array:
    """The unknowns (3, row) of a true bubble point, or with `dew` of the vapour `x1`; NaN for none."""
    solution = np.full(guess.shape, np.nan)
    rows, unknowns = np.arange(len(x1)), guess
    going = np.isfinite(guess).all(axis=0) & (separation(guess) > LEAST_SEPARATION)
    for _ in range(iterations):
        if not going.any():
            break
        if not going.all():
            rows, unknowns, x1, fluid = rows[going], unknowns[:, going], x1[going], fluid.take(going)
        jacobian, residual = _linearised(fluid, x1, _swapped(unknowns) if dew else unknowns)
        step, stable = -_solve(jacobian, residual), (jacobian[2, 0] > 0) & (jacobian[2, 1] < 0)
        step = _swapped(step) if dew else step
        gap = separation(unknowns)
        size = np.abs(step / _LONGEST_STEP).max(axis=0)
        unknowns = unknowns + step / np.maximum(np.maximum(size, -2 * separation(step) / gap), 1)
        converged = size < _LAST_STEP * np.sqrt(np.minimum(gap, 1))
        going = ~converged & (separation(unknowns) > LEAST_SEPARATION)
        found = converged & stable
        solution[:, rows[found]] = unknowns[:, found]
    return solution


def dew_branch(fluid: Fluid, y1: Array, unknowns: Array) -> Array:
    """The sign of dy1/dx1 along the isotherm. The Jacobian is singular where that turns, at the nose."""
    jacobian, _ = _linearised(fluid, y1, _swapped(unknowns))
    return np.sign((jacobian[0] * np.cross(jacobian[1], jacobian[2], axis=0)).sum(axis=0))


def _swapped(unknowns: Array) -> Array:
    """With the two phases in each other's place."""
    return np.array([unknowns[1], unknowns[0], -unknowns[2]])


def _linearised(fluid: Fluid, x1: Array, unknowns: Array) -> tuple[Array, Array]:
    """The Jacobian, by complex steps, and the residuals. `x1` is the first phase's composition."""
    liquid, vapour, ln_volatility = unknowns
    y1 = vapour_fraction(x1, ln_volatility)
    z1 = np.array([x1, y1, y1 + _TINY * 1j * y1 * (1 - y1)])
    terms = np.array(fluid.phase(z1, np.array([liquid + _TINY * 1j, vapour + _TINY * 1j, vapour])))
    residual = terms[:, 0].real - terms[:, 1].real
    ln_K2 = -np.log(x1 * np.exp(ln_volatility) + (1 - x1))
    residual[0] -= ln_K2 + ln_volatility
    residual[1] -= ln_K2
    jacobian = terms.imag * _SIDES
    jacobian[0, 2] -= 1 - y1
    jacobian[1, 2] += y1
    return jacobian, residual


def _solve(matrix: Array, right: Array) -> Array:
    """Cramer's rule, which gives NaN for a singular row where LAPACK would give up on all of them."""
    (a, b, c), (d, e, f), (g, h, i) = matrix
    p, q, r = right
    ei, di, dh = e * i - f * h, d * i - f * g, d * h - e * g
    qi, qh, dr = q * i - f * r, q * h - e * r, d * r - q * g
    numerators = [p * ei - b * qi + c * qh, a * qi - p * di + c * dr, p * dh - a * qh - b * dr]
    return np.array(numerators) / (a * ei - b * di + c * dh)


def _logit(eta: Array) -> Array:
    return np.log(eta / (1 - eta))
