"""Newton's method for the bubble or dew points of many rows at once.

A row's unknowns are the liquid's and the vapour's u = ln(η/(1 − η)) and the log of the relative volatility.
Taking densities as unknowns, not the pressure, means that no cubic is solved and no root is chosen.
Pure ends and azeotropes are ordinary points in them, while the trivial root is the one where the two u meet.
A dew point has the same equations, with the vapour's composition given in place of the liquid's.

A step is shortened so that no unknown moves further than `_LONGEST_STEP`, and so that the gap between the
phases at most halves, which keeps it off the trivial root. A root counts only if both phases have dP/dρ > 0.
"""

import numpy as np

from analysis.models.eos.equations import cofactors, linearised, mixed, newton_step
from analysis.models.eos.mixture import Fluid
from analysis.points import Array

# Two phases whose u differ by less are one phase: rounding decides the equations from there on.
LEAST_SEPARATION = 3e-3
_LONGEST_STEP = np.array([[0.4], [1.5], [2.0]])
_LAST_STEP = 3e-5  # convergence is quadratic, so what remains after such a step is about 1e-9
_CARRIED = 40  # rows
_THINNEST_LIQUID = 0.15  # as a first guess: one nearer its spinodal sends the first step astray


def separation(unknowns: Array) -> Array:
    return unknowns[0] - unknowns[1]


def vapour_fraction(x1: Array, ln_volatility: Array) -> Array:
    lifted = x1 * np.exp(ln_volatility)
    return lifted / (lifted + (1 - x1))


def pressure(fluid: Fluid, x1: Array, unknowns: Array) -> Array:
    """From the vapour's side: at low pressure the liquid's is a small difference of large terms."""
    return fluid.pressure(vapour_fraction(x1, unknowns[2]), unknowns[1])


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
    rows, unknowns, gap = np.arange(len(x1)), guess, separation(guess)
    going = np.isfinite(guess).all(axis=0) & (gap > LEAST_SEPARATION)
    if not going.any():
        return solution
    given = mixed(fluid, x1)
    for _ in range(iterations):
        count = np.count_nonzero(going)
        if not count:
            break
        # Carrying a few finished rows along costs less than picking out the others.
        if count < len(going) - _CARRIED:
            kept = np.flatnonzero(going)
            rows, x1, gap, going, fluid = rows[kept], x1[kept], gap[kept], going[kept], fluid.take(kept)
            unknowns, given = unknowns[:, kept], given[:, kept]
        jacobian, residual = linearised(fluid, x1, given, _swapped(unknowns) if dew else unknowns)
        step = newton_step(jacobian, residual)
        step = _swapped(step) if dew else step
        size = np.maximum.reduce(np.abs(step) / _LONGEST_STEP)
        unknowns = unknowns + step / np.maximum(np.maximum(size, -2 * separation(step) / gap), 1)
        converged = going & (size < _LAST_STEP * np.sqrt(np.minimum(gap, 1)))
        if np.count_nonzero(converged):
            (found,) = (converged & (jacobian[0, 2] > 0) & (jacobian[1, 2] < 0)).nonzero()
            solution[:, rows[found]] = unknowns[:, found]
        gap = separation(unknowns)
        going = (going ^ converged) & (gap > LEAST_SEPARATION)
    return solution


def dew_branch(fluid: Fluid, y1: Array, unknowns: Array) -> Array:
    """The sign of dy1/dx1 along the isotherm. The Jacobian is singular where that turns, at the nose."""
    jacobian, _ = linearised(fluid, y1, mixed(fluid, y1), _swapped(unknowns))
    return np.sign((jacobian[0] * cofactors(jacobian)[0]).sum(axis=0))


def _swapped(unknowns: Array) -> Array:
    """With the two phases in each other's place."""
    return np.array([unknowns[1], unknowns[0], -unknowns[2]])


def _logit(eta: Array) -> Array:
    return np.log(eta / (1 - eta))
