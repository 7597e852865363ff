"""Bubble points of a cubic equation for many trials at once."""

import numpy as np

from analysis.fitting.model import warm
from analysis.models.eos.bubble import UNKNOWNS, bubble_points, unknowns_of
from analysis.models.eos.mixture import Fluid, Mixture
from analysis.points import Array

# A trial is a row of k12, l12, a change in x1, and changes in ln of `CONSTANTS`.
CONSTANTS = ("theta1", "theta2", "b1", "b2")
WIDTH = 3 + len(CONSTANTS)
TINY = 1e-7
NUDGES = TINY * np.eye(WIDTH + 1, WIDTH, -1)  # none, and then one for each part of a trial


def fluid_of(mixture: Mixture, T: Array, trials: Array) -> Fluid:
    """A row for every point of every trial."""
    rows = trials.repeat(len(T), axis=0)
    fluid = mixture.at(np.tile(T, len(trials)), {"k12": rows[:, 0], "l12": rows[:, 1]})
    return fluid.changed(
        {name: fluid.state[name] * np.exp(rows[:, i]) for i, name in enumerate(CONSTANTS, 3)}
    )


def solve(
    mixture: Mixture, T: Array, x1: Array, trials: Array, near: Array | None = None, P: Array | None = None
) -> tuple[Array, Array]:
    """ln P and y1, of shape (trials, 2, points), and likewise the solver's unknowns, which may be `near`.

    A dense vapour may be found only from the measured `P`.
    """
    guess = {} if P is None else {"P": np.tile(P, len(trials))}
    if near is not None:
        guess = warm(guess, dict(zip(UNKNOWNS, np.tile(near, len(trials)), strict=True)))
    found = bubble_points(fluid_of(mixture, T, trials), (x1 + trials[:, [2]]).ravel(), guess, persist=False)
    table = np.array([np.log(found["P"]), found["y1"], *unknowns_of(found)]).reshape(5, len(trials), -1)
    return table[:2].swapaxes(0, 1), table[2:].swapaxes(0, 1)
