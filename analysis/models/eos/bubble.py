"""Bubble pressure and vapour composition, or the reason why there is none. Never the trivial root."""

import numpy as np
from scipy.constants import R

from analysis.fitting.model import Columns
from analysis.models.eos.continuation import follow
from analysis.models.eos.mixture import Fluid
from analysis.models.eos.newton import first_guess, guess_at, newton, pressure, vapour_fraction
from analysis.notices import Notice
from analysis.points import Array

REASONS = (
    Notice("models.curve-ends"),
    Notice("models.beyond-critical"),
    Notice("models.both-supercritical"),
    Notice("models.pure-supercritical"),
)
UNKNOWNS = ("_liquid", "_vapour", "_ln_volatility")
_PRESSURES = np.array([8e6, 20e6, 50e6, 125e6])  # Pa
_RETREATS = np.array([0.0, 0.4, 1.0])  # in ln(x1/x2)
_DENSE_FROM = 1e6  # Pa; below it the first guess suits every vapour
# A second root is looked for if the first is far below the measured pressure, or its liquid all but splits.
_NEARLY_SPLIT = 0.1
_FAR_BELOW = 1.5  # times
_THIN = 0.2  # a·P/(RT)²; no gas turns dense below 0.25


def bubble_points(fluid: Fluid, x1: Array, near: Columns | None = None, *, persist: bool = True) -> Columns:
    """P and y1 (NaN where unsolved), "_reason" (an index into REASONS) and the solver's own unknowns.

    `near` may hold those unknowns for a nearby state, named as the fitting engine passes them back.
    It may also hold the measured "P", which chooses between a low bubble pressure and a much higher one.
    Without `persist`, the few points that do not converge at once are left unsolved.
    """
    with np.errstate(all="ignore"):
        unknowns = np.full((3, len(x1)), np.nan)
        if near and f"{UNKNOWNS[0]}_calc" in near:
            unknowns = newton(fluid, x1, np.array([near[f"{name}_calc"] for name in UNKNOWNS]), iterations=10)
        left = np.flatnonzero(np.isnan(unknowns[0]))
        if len(left):
            rest = fluid.take(left) if len(left) < len(x1) else fluid
            unknowns[:, left] = newton(
                rest, x1[left], first_guess(rest, x1[left]), iterations=16 if persist else 9
            )
            left = np.flatnonzero(np.isnan(unknowns[0]))
        reason = np.zeros(len(x1))
        if len(left) and persist:
            unknowns[:, left], reason[left] = _from_pure_ends(fluid.take(left), x1[left])
            left = np.flatnonzero(np.isnan(unknowns[0]) & (x1 > 0) & (x1 < 1))
            if len(left):
                unknowns[:, left], beyond = _from_dense_vapours(fluid.take(left), x1[left])
                reason[left[beyond & (reason[left] == 0)]] = 1.0
        outputs = describe(fluid, x1, unknowns)
        if near and "P" in near:
            doubtful = np.isnan(outputs["P"])
            if persist or "P_calc" not in near:
                doubtful |= (_FAR_BELOW * outputs["P"] < near["P"]) & ~_stays_thin(fluid, outputs, near["P"])
            if persist:
                doubtful |= (outputs["P"] < near["P"]) & (fluid.curvature(x1, unknowns[0]) < _NEARLY_SPLIT)
            if len(rows := np.flatnonzero(doubtful & (near["P"] > _DENSE_FROM) & (x1 > 0) & (x1 < 1))):
                unknowns[:, rows] = _nearer(fluid.take(rows), x1[rows], unknowns[:, rows], near["P"][rows])
                outputs = describe(fluid, x1, unknowns)
        return outputs | {"_reason": reason}


def _stays_thin(fluid: Fluid, outputs: Columns, P: Array) -> np.ndarray:
    """Whether the vapour would still be a thin gas at `P`, so that a start from there finds the same root."""
    b, theta, _, _ = fluid.mix(outputs["y1"])
    return np.maximum(theta, fluid.cubic.critical_attraction) * b * P < _THIN * R * fluid.state["T"]


def _nearer(fluid: Fluid, x1: Array, known: Array, P: Array) -> Array:
    """A root from the measured `P` replaces a known one if it is nearer, and a true equilibrium."""
    found = _from_pressure(fluid, x1, P)
    new, old = pressure(fluid, x1, found), pressure(fluid, x1, known)
    better = np.isnan(old)
    if len(rows := np.flatnonzero(np.abs(new - P) < 0.999 * np.abs(old - P))):
        better[rows] = fluid.take(rows).is_stable(x1[rows], found[0, rows], new[rows])
    return np.where(better, found, known)


def _from_dense_vapours(fluid: Fluid, x1: Array) -> tuple[Array, np.ndarray]:
    """A branch that a liquid split cuts off from both pure ends, and whether it ends at a critical point.

    Near that point no guess will do, so it is also approached from heavier liquids.
    """
    count = len(x1)
    lighter = np.sign(fluid.state["theta2"] - fluid.state["theta1"])
    seeds = np.where(_RETREATS[:, None], vapour_fraction(x1, -lighter * _RETREATS[:, None]), x1)
    seeds = np.repeat(seeds, len(_PRESSURES), axis=0).ravel()
    rows, P = np.resize(np.arange(count), len(seeds)), np.resize(np.repeat(_PRESSURES, count), len(seeds))
    found = _from_pressure(fluid.take(rows), seeds, P)
    first = np.isfinite(found[0]).reshape(-1, count).argmax(axis=0) * count + np.arange(count)
    path = follow(fluid, seeds[first], found[:, first], x1)
    return np.where(path.arrived, path.unknowns, np.nan), path.critical


def stable_dense_roots(fluid: Fluid, x1: Array) -> Array:
    """The unknowns of true equilibria with a dense vapour, which the first guess may not reach."""
    count, rows = len(x1), np.tile(np.arange(len(x1)), len(_PRESSURES))
    found = _from_pressure(fluid.take(rows), x1[rows], np.repeat(_PRESSURES, count))
    found = found[:, np.isfinite(found[0]).reshape(-1, count).argmax(axis=0) * count + np.arange(count)]
    return np.where(fluid.is_stable(x1, found[0], pressure(fluid, x1, found)), found, np.nan)


def _from_pressure(fluid: Fluid, x1: Array, P: Array) -> Array:
    """No path from a pure end vouches for such a root, so both its phases must be stable."""
    found = newton(fluid, x1, guess_at(fluid, x1, P), iterations=14)
    unstable = fluid.splits(x1, found[0]) | fluid.splits(vapour_fraction(x1, found[2]), found[1])
    return np.where(unstable | ~(pressure(fluid, x1, found) > 0), np.nan, found)


def describe(fluid: Fluid, x1: Array, unknowns: Array) -> dict[str, Array]:
    y1 = vapour_fraction(x1, unknowns[2])
    return {"P": fluid.pressure(y1, unknowns[1]), "y1": y1} | dict(zip(UNKNOWNS, unknowns, strict=True))


def unknowns_of(outputs: Columns) -> Array:
    return np.array([outputs[name] for name in UNKNOWNS])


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
