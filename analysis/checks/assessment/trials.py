"""Bubble points of a cubic equation for many trials at once. Each trial may bend the equation a little."""

import numpy as np

from analysis.fitting.model import warm
from analysis.models.eos.bubble import UNKNOWNS, bubble_points, unknowns_of
from analysis.models.eos.mixture import Fluid, Mixture
from analysis.points import Array

# A trial is a row of k12, l12, a change in x1, changes in ln of `CONSTANTS`, and the sizes of `BENDS`.
CONSTANTS = ("theta1", "theta2", "b1", "b2")
BENDS = 16
WIDTH = 3 + len(CONSTANTS) + BENDS
_LIQUID = 0.8  # about its packing fraction


class _Bent(Fluid):
    """With a term added to its Helmholtz energy over RT. So its phases still obey thermodynamics.

    The term is η, times a Chebyshev series in η, times a cubic in z1. `state["bend"]` has their coefficients.
    """

    def take(self, index: np.ndarray) -> "_Bent":
        return _Bent(**vars(super().take(index)))

    def phase(self, z1: Array, u: Array) -> tuple[Array, Array, Array]:
        first, second, pressure = super().phase(z1, u)
        b, _, partial_b, _ = self.mix(z1)
        eta, z2 = 1 / (1 + np.exp(-u)), 1 - z1
        t, mixed, apart = 2 * eta / _LIQUID - 1, z1 * z2, z1 - z2
        waves = np.array([t**0, t, 2 * t**2 - 1, (4 * t**2 - 3) * t])
        steepness = np.array([0 * t, t**0, 4 * t, 12 * t**2 - 3]) * (t + 1)
        shapes = np.array([z2, z1, mixed, mixed * apart])
        tilts = np.array([-(z1**0), z1**0, -apart, 2 * mixed - apart**2])
        energy, by_ln_eta, by_z1 = (
            eta * np.einsum("m...r,rmk,k...r->...r", along, self.state["bend"], across)
            for along, across in ((waves, shapes), (waves + steepness, shapes), (waves, tilts))
        )
        return (
            first + energy + by_ln_eta * partial_b[0] / b + z2 * by_z1,
            second + energy + by_ln_eta * partial_b[1] / b - z1 * by_z1,
            pressure + by_ln_eta * eta / b,
        )


def fluid_of(mixture: Mixture, T: Array, trials: Array) -> Fluid:
    """A row for every point of every trial."""
    rows = trials.repeat(len(T), axis=0)
    fluid = mixture.at(np.tile(T, len(trials)), {"k12": rows[:, 0], "l12": rows[:, 1]})
    state = dict(fluid.state)
    for column, name in enumerate(CONSTANTS, 3):
        state[name] = state[name] * np.exp(rows[:, column])
    if trials[:, -BENDS:].any():
        return _Bent(fluid.cubic, fluid.rule, state | {"bend": rows[:, -BENDS:].reshape(-1, 4, 4)})
    return Fluid(fluid.cubic, fluid.rule, state)


def solve(
    mixture: Mixture, T: Array, x1: Array, trials: Array, near: Array | None = None
) -> tuple[Array, Array]:
    """ln P and y1, of shape (trials, 2, points), and likewise the solver's unknowns, which may be `near`."""
    guess = None if near is None else warm({}, dict(zip(UNKNOWNS, np.tile(near, len(trials)), strict=True)))
    found = bubble_points(fluid_of(mixture, T, trials), (x1 + trials[:, [2]]).ravel(), guess, persist=False)
    table = np.array([np.log(found["P"]), found["y1"], *unknowns_of(found)]).reshape(5, len(trials), -1)
    return table[:2].swapaxes(0, 1), table[2:].swapaxes(0, 1)
