"""The three equations of two phases in equilibrium, and their exact slopes, for many rows at once.

They say that each component's fugacity, and the pressure, are the same in both phases. The terms are those of
`Fluid.phase`. Their slopes in density are written out. A mixing rule's slopes in composition come from a
complex step: f′(x) = Im f(x + i·h)/h for a tiny h (Squire and Trapp, SIAM Review 40 (1998) 110).
"""

import numpy as np

from analysis.models.eos.mixture import Fluid
from analysis.points import Array

_TINY = 1e-30


def mixed(fluid: Fluid, z1: np.ndarray) -> Array:
    """The rule's b and θ, the two partial b and the two partial θ, as (6, row)."""
    b, theta, partial_b, partial_theta = fluid.mix(z1)
    return np.array([b, theta, *partial_b, *partial_theta])


def linearised(fluid: Fluid, x1: Array, first: Array, unknowns: Array) -> tuple[Array, Array]:
    """The Jacobian (unknown, equation, row) and the residuals. The first phase has `x1`, `mixed` as `first`.

    The unknowns are each phase's u = ln(η/(1 − η)), and ln(K1/K2) of the second phase over the first.
    """
    d1, d2, count = fluid.cubic.delta1, fluid.cubic.delta2, len(x1)
    exponentials = np.exp(unknowns.ravel())
    lifted, left = x1 * exponentials[2 * count :], 1 - x1
    total = lifted + left
    y1 = lifted / total
    second = mixed(fluid, y1 + _TINY * 1j)

    # The two phases stand end to end: on small arrays, NumPy takes three times as long to broadcast.
    one, other = slice(count), slice(count, None)
    b, theta, b1, b2, theta1, theta2 = np.concatenate([first, second.real], axis=1)
    repulsion = exponentials[: 2 * count]  # η/(1 − η)
    crowding = 1 + repulsion
    wide, narrow = crowding + d1 * repulsion, crowding + d2 * repulsion
    product, ideal = wide * narrow, repulsion / b
    cohesion, cohesion_rise = np.log(wide / narrow) / (d1 - d2), repulsion / product
    pull, density = cohesion_rise * crowding, ideal / crowding
    excess = repulsion - theta * pull  # Z − 1
    rise = repulsion - theta * (pull * (wide + narrow) / product - cohesion_rise)  # dZ/du
    pressure, ln_ideal, excess_per_b, rise_per_b = (
        density + density * excess,
        np.log(ideal),
        excess / b,
        rise / b,
    )
    ln_f1 = ln_ideal + b1 * excess_per_b - theta1 * cohesion
    ln_f2 = ln_ideal + b2 * excess_per_b - theta2 * cohesion
    ln_total = np.log(total)
    residual = [
        ln_f1[one] - ln_f1[other] + ln_total - unknowns[2],
        ln_f2[one] - ln_f2[other] + ln_total,
        pressure[one] - pressure[other],
    ]
    by_density = np.array(
        [
            1 + b1 * rise_per_b - theta1 * cohesion_rise,
            1 + b2 * rise_per_b - theta2 * cohesion_rise,
            density * rise + pressure / crowding,
        ]
    )

    db, dtheta, db1, db2, dtheta1, dtheta2 = second.imag * (y1 * left / (total * _TINY))
    b, cohesion, excess_per_b = b[other], cohesion[other], excess_per_b[other]
    swelling, fall = db / b, dtheta * pull[other]  # of ln b and of Z
    per_b, shared = fall / b + swelling * excess_per_b, swelling + y1
    by_volatility = [
        shared + b1[other] * per_b - db1 * excess_per_b + dtheta1 * cohesion - 1,
        shared + b2[other] * per_b - db2 * excess_per_b + dtheta2 * cohesion,
        fall * density[other] + swelling * pressure[other],
    ]
    return np.array([by_density[:, one], -by_density[:, other], by_volatility]), np.array(residual)


def newton_step(jacobian: Array, residual: Array) -> Array:
    """By Cramer's rule, which gives NaN for a singular row where LAPACK would give up on all of them.

    `residual` may be a stack of several, which then share the one inversion.
    """
    inverse = cofactors(jacobian)
    return np.einsum("uen,...en->...un", inverse, residual) / -np.einsum("en,en->n", inverse[0], jacobian[0])


_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_CORNERS = np.array([3 * row[:, None] + column for row in (_NEXT, _LAST) for column in (_NEXT, _LAST)])


def cofactors(matrix: Array) -> Array:
    corners = matrix.reshape(9, -1).take(_CORNERS, axis=0)
    return corners[0] * corners[3] - corners[1] * corners[2]
