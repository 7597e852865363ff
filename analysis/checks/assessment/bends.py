"""How bubble points move when a small term is added to a cubic equation's Helmholtz energy over RT.

With such a term the phases still obey thermodynamics. Each term is the packing fraction η, times a Chebyshev
polynomial in η, times a cubic in z1.
"""

import numpy as np
from scipy.constants import R

from analysis.models.eos.equations import linearised, mixed, newton_step
from analysis.models.eos.mixture import Fluid
from analysis.models.eos.newton import pressure, vapour_fraction
from analysis.points import Array

_LIQUID = 0.8  # about its packing fraction


def bend_slopes(fluid: Fluid, x1: Array, unknowns: Array) -> Array:
    """Of ln P and y1 in each term's size, as (2, points, terms). `unknowns` are those of the solved points.

    To first order, one Newton step makes up for what a term adds to the equations.
    """
    y1 = vapour_fraction(x1, unknowns[2])
    liquid, vapor = _added(fluid, x1, unknowns[0]), _added(fluid, y1, unknowns[1])
    jacobian, _ = linearised(fluid, x1, mixed(fluid, x1), unknowns)
    steps = newton_step(jacobian, liquid - vapor)
    # The last equation is the liquid's P/RT less the vapour's.
    rise = vapor[:, 2] - jacobian[1, 2] * steps[:, 1] - jacobian[2, 2] * steps[:, 2]
    of_ln_P = rise * R * fluid.state["T"] / pressure(fluid, x1, unknowns)
    return np.array([of_ln_P, y1 * (1 - y1) * steps[:, 2]]).swapaxes(1, 2)


def _added(fluid: Fluid, z1: Array, u: Array) -> Array:
    """What each term adds to the three results of `Fluid.phase`, as (terms, 3, points)."""
    b, _, partial_b, _ = fluid.mix(z1)
    eta, z2 = 1 / (1 + np.exp(-u)), 1 - z1
    t, both, apart = 2 * eta / _LIQUID - 1, z1 * z2, z1 - z2
    waves = np.array([t**0, t, 2 * t**2 - 1, (4 * t**2 - 3) * t])
    steepness = np.array([0 * t, t**0, 4 * t, 12 * t**2 - 3]) * (t + 1)
    shapes = np.array([z2, z1, both, both * apart])
    tilts = np.array([-(z1**0), z1**0, -apart, 2 * both - apart**2])
    energy, by_ln_eta, by_z1 = (
        eta * (along[:, None] * across).reshape(-1, len(z1))
        for along, across in ((waves, shapes), (waves + steepness, shapes), (waves, tilts))
    )
    first = energy + by_ln_eta * partial_b[0] / b + z2 * by_z1
    second = energy + by_ln_eta * partial_b[1] / b - z1 * by_z1
    return np.stack([first, second, by_ln_eta * eta / b], axis=1)
