"""Dew pressure and liquid composition, on the branch where the point was measured.

Above one component's critical temperature the dew curve has a nose: a vapour condenses at a low pressure,
and evaporates again at a higher one. The measured pressure says which side of the nose is meant. If that
side has no root, the point is unsolved: the other side's root is another transition.

The upper side runs through the critical point into the bubble curve, and a cubic equation places that point
only roughly. A composition just past it gets the bubble pressure, marked as `PAST_CRITICAL`.
"""

from collections.abc import Iterator

import numpy as np
from scipy.special import logit

from analysis.fitting.model import Columns
from analysis.models.eos.bubble import REASONS as BUBBLE_REASONS
from analysis.models.eos.bubble import UNKNOWNS, bubble_points, unknowns_of
from analysis.models.eos.diagram import closed_curves
from analysis.models.eos.mixture import Fluid
from analysis.models.eos.newton import dew_branch, first_guess, newton, vapour_fraction
from analysis.notices import Notice
from analysis.points import Array

REASONS = (*BUBBLE_REASONS, Notice("transitions.no-dew-point"))
PAST_CRITICAL = -2.0  # as a branch; 1 is the lower one, and −1 the retrograde one
_SUPERCRITICAL, _NOT_REACHED = 2.0, 4.0


def dew_points(
    fluid: Fluid, y1: Array, P: Array, near: Columns | None = None, *, persist: bool = True
) -> dict[str, Array]:
    """As `bubble_points`, with the liquid's "_x1" and the "_branch".

    `P` is the measured pressure in Pa; NaN asks for the lower branch. A start from `near` keeps its branch.
    """
    with np.errstate(all="ignore"):
        unknowns, past = np.full((3, len(y1)), np.nan), np.zeros(len(y1), dtype=bool)
        if near and "_branch_calc" in near:
            guess = np.stack([near[f"{name}_calc"] for name in UNKNOWNS])
            unknowns = _on_branch(fluid, y1, guess, np.sign(near["_branch_calc"]), iterations=12)
            rows = np.flatnonzero(np.isnan(unknowns[0]) & (near["_branch_calc"] < 0))
            unknowns[:, rows] = newton(fluid.take(rows), y1[rows], guess[:, rows], iterations=12)
            past[rows] = np.isfinite(unknowns[0, rows])
        left = np.flatnonzero(np.isnan(unknowns[0]))
        if len(left):
            rest = fluid.take(left)
            lower = _on_branch(rest, y1[left], _first_guess(rest, y1[left]), 1.0, iterations=16)
            has_no_nose = _attraction(rest).min(axis=0) > 1.05
            certain = has_no_nose | ~(P[left] > _pressure(rest, y1[left], lower))
            unknowns[:, left] = np.where(certain, lower, np.nan)
            left = np.flatnonzero(np.isnan(unknowns[0]))
        if not persist:  # near a critical point, even a small step can leave a warm start behind
            left = left[near["_branch_calc"][left] < 0] if near and "_branch_calc" in near else left[:0]
        if len(left):
            unknowns[:, left], upper = _from_curves(fluid.take(left), y1[left], P[left])
            rows = left[upper & np.isnan(unknowns[0, left])]
            unknowns[:, rows], past[rows] = unknowns_of(bubble_points(fluid.take(rows), y1[rows])), True
        vapour = np.where(past, vapour_fraction(y1, unknowns[2]), y1)
        return dict(zip(UNKNOWNS, unknowns, strict=True)) | {
            "P": _pressure(fluid, vapour, unknowns),
            "_x1": np.where(past, np.nan, vapour_fraction(y1, -unknowns[2])),
            "_branch": np.where(past & np.isfinite(vapour), PAST_CRITICAL, dew_branch(fluid, y1, unknowns)),
            "_reason": np.where(_attraction(fluid).max(axis=0) <= 1, _SUPERCRITICAL, _NOT_REACHED),
        }


def _pressure(fluid: Fluid, y1: Array, unknowns: Array) -> Array:
    return fluid.pressure(y1, unknowns[1])


def _attraction(fluid: Fluid) -> Array:
    """Of each component, over that at its critical point: below 1 it is supercritical."""
    return np.array([fluid.state["theta1"], fluid.state["theta2"]]) / fluid.cubic.critical_attraction


def _on_branch(fluid: Fluid, y1: Array, guess: Array, branch: Array | float, iterations: int) -> Array:
    found = newton(fluid, y1, guess, iterations, dew=True)
    return np.where(dew_branch(fluid, y1, found) == branch, found, np.nan)


def _first_guess(fluid: Fluid, y1: Array) -> Array:
    """The bubble point's first guess, for the liquid that would give this vapour."""
    x1 = y1
    for _ in range(4):
        x1 = vapour_fraction(y1, -first_guess(fluid, x1)[2])
    return first_guess(fluid, x1)


def _from_curves(fluid: Fluid, y1: Array, P: Array) -> tuple[Array, np.ndarray]:
    """The nearest root on the measured side of each row's isotherm, and whether that side is the upper."""
    states = np.column_stack(list(fluid.state.values()))
    _, firsts, owner = np.unique(states, axis=0, return_index=True, return_inverse=True)
    upper = np.zeros(len(y1), dtype=bool)
    rows, guesses, branches = [], [], []
    for index, curve in enumerate(closed_curves(fluid.take(firsts), cut_off=False)):
        along = np.clip(_logit_of_vapour(curve), -1e3, 1e3)
        for nodes, branch, (low, high) in _stretches(curve):
            for row in np.flatnonzero((owner == index) & ~(low > P) & ~(high < P)):
                rows.append(row)
                guesses.append([np.interp(logit(y1[row]), along[nodes], curve[n][nodes]) for n in UNKNOWNS])
                branches.append(branch)
                upper[row] |= branch < 0 < low
    best = np.full((3, len(y1)), np.nan)
    if rows:
        tried, sides = fluid.take(np.array(rows)), np.array(branches)
        found = _on_branch(tried, y1[rows], np.transpose(guesses), sides, iterations=40)
        miss = np.abs(np.log(_pressure(tried, y1[rows], found) / np.nan_to_num(P[rows], nan=1e-100)))
        for place in np.argsort(-miss):
            if np.isfinite(miss[place]):
                best[:, rows[place]] = found[:, place]
    return best, upper


def _logit_of_vapour(curve: Columns) -> Array:
    """Unlike y1, it keeps its digits where the vapour is all but pure."""
    return logit(curve["x1"]) + curve["_ln_volatility"]


def _stretches(curve: Columns) -> Iterator[tuple[np.ndarray, float, tuple[float, float]]]:
    """Each part along which y1 only rises or only falls: its nodes by rising y1, branch and pressures.

    Those are bounded only by a nose, where y1 turns and the pressure does not.
    """
    P = curve["P"]
    steps = np.sign(np.diff(_logit_of_vapour(curve)))
    is_nose = np.zeros(len(P), dtype=bool)
    is_nose[1:-1] = (steps[:-1] * steps[1:] < 0) & (np.diff(P)[:-1] * np.diff(P)[1:] > 0)
    known = np.flatnonzero(np.isfinite(steps))
    breaks = np.flatnonzero((np.diff(known) > 1) | (np.diff(steps[known]) != 0)) + 1
    for run in np.split(known, breaks) if len(known) else []:
        nodes = np.append(run, run[-1] + 1)
        noses = [P[end] for end in nodes[[0, -1]] if is_nose[end]]
        middle = P[nodes].mean()
        low = max((nose for nose in noses if nose < middle), default=0.0)
        high = min((nose for nose in noses if nose > middle), default=np.inf)
        nodes = nodes[~is_nose[nodes]][:: -1 if steps[run[0]] < 0 else 1]
        if len(nodes):
            yield nodes, steps[run[0]], (low, high)
