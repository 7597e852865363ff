"""Bubble pressure and vapour composition, or the reason why there is none. Never the trivial root."""

import numpy as np

from analysis.fitting.model import Columns
from analysis.models.eos.continuation import follow
from analysis.models.eos.mixture import Fluid
from analysis.models.eos.newton import first_guess, newton, pressure, vapour_fraction
from analysis.notices import Notice
from analysis.points import Array

REASONS = (
    Notice("models.curve-ends"),
    Notice("models.beyond-critical"),
    Notice("models.both-supercritical"),
    Notice("models.pure-supercritical"),
)
UNKNOWNS = ("_liquid", "_vapour", "_ln_volatility")


def bubble_points(fluid: Fluid, x1: Array, near: Columns | None = None, *, persist: bool = True) -> Columns:
    """P and y1 (NaN where unsolved), "_reason" (an index into REASONS) and the solver's own unknowns.

    `near` may hold those unknowns for a nearby state, named as the fitting engine passes them back.
    Without `persist`, the few points that do not converge at once are left unsolved.
    """
    with np.errstate(all="ignore"):
        unknowns = np.full((3, len(x1)), np.nan)
        if near and f"{UNKNOWNS[0]}_calc" in near:
            unknowns = newton(fluid, x1, np.stack([near[f"{name}_calc"] for name in UNKNOWNS]), iterations=10)
        left = np.flatnonzero(np.isnan(unknowns[0]))
        if len(left):
            rest = fluid.take(left)
            unknowns[:, left] = newton(
                rest, x1[left], first_guess(rest, x1[left]), iterations=16 if persist else 9
            )
            left = np.flatnonzero(np.isnan(unknowns[0]))
        reason = np.zeros(len(x1))
        if len(left) and persist:
            unknowns[:, left], reason[left] = _from_pure_ends(fluid.take(left), x1[left])
        return describe(fluid, x1, unknowns) | {"_reason": reason}


def describe(fluid: Fluid, x1: Array, unknowns: Array) -> dict[str, Array]:
    outputs = {"P": pressure(fluid, x1, unknowns), "y1": vapour_fraction(x1, unknowns[2])}
    return outputs | dict(zip(UNKNOWNS, unknowns, strict=True))


def unknowns_of(outputs: Columns) -> Array:
    return np.stack([outputs[name] for name in UNKNOWNS])


def _from_pure_ends(fluid: Fluid, x1: Array) -> tuple[Array, Array]:
    count = len(x1)
    both = fluid.take(np.tile(np.arange(count), 2))
    nearer = x1.round()
    ends = np.concatenate([nearer, 1 - nearer])
    pure = newton(both, ends, first_guess(both, ends), iterations=25)
    boils = np.isfinite(pure[0]).reshape(2, count)
    is_pure = x1 == nearer
    path = follow(both, ends, np.where(np.tile(is_pure, 2), np.nan, pure), np.tile(x1, 2))
    found = np.where(path.arrived, path.unknowns, np.nan).reshape(3, 2, count)
    supercritical = (
        np.maximum(fluid.state["theta1"], fluid.state["theta2"]) <= fluid.cubic.critical_attraction
    )
    causes = [supercritical, is_pure & ~boils[0], path.critical.reshape(2, count).any(axis=0)]
    return np.where(np.isnan(found[:, 0]), found[:, 1], found[:, 0]), np.select(causes, [2.0, 3.0, 1.0], 0.0)
