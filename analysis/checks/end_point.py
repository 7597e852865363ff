"""Does the series run into the pure components' vapour pressures?

P − Psat(T) of the component at an end must fall to zero there, on an isotherm or an isobar alike; the points
nearest that end are extrapolated to see whether it does. A strongly non-ideal liquid turns too sharply for
that, so an extrapolated miss stands only if no activity model explains it.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.components import Component
from analysis.errors import InputError
from analysis.fitting.engine import fit_groups
from analysis.fitting.result import Check
from analysis.models.activity import ACTIVITY_MODELS
from analysis.models.gamma_phi import GammaPhi
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.notices import Amount, Notice
from analysis.points import Array, Points

_PURE = 1e-6
_FARTHEST = 0.25  # mole fraction from an end beyond which extrapolation is guesswork
_FEWEST, _MOST = 4, 6  # compositions in the extrapolation
# No miss below this share of the vapour pressure, or of the series' pressure range, is held against the data.
_ALLOWANCE = 0.02
_SHARP_TURN = _ALLOWANCE / 2
_HIGHEST_PRESSURE = 1e6  # Pa, for an activity model


@dataclass(frozen=True)
class _End:
    name: str
    vapor_pressure: float
    miss: float
    allowed: float
    measured: bool
    doubtful: bool  # the vapour pressure is itself estimated or extrapolated


def end_point(points: Points, components: Sequence[Component]) -> Check:
    """The verdict on one isotherm or isobar. Its figure is the worse end's miss, in Pa."""
    known = np.isfinite(points["T"] + points["P"] + points["x1"])
    T, P, x1, u_P = (points[name][known] for name in ("T", "P", "x1", "u_P"))
    outcomes = [_judge(components[1], x1, T, P, u_P), _judge(components[0], 1 - x1, T, P, u_P)]
    ends = [outcome for outcome in outcomes if isinstance(outcome, _End)]
    skipped = [outcome for outcome in outcomes if isinstance(outcome, Notice)]
    if not ends:
        return Check("not-applicable", Notice("checks.no-end", skipped=skipped))
    worst = max(ends, key=lambda end: abs(end.miss) / end.allowed)
    if abs(worst.miss) <= worst.allowed:
        code = "checks.one-end-met" if skipped else "checks.ends-met"
        message = Notice(code, names=[end.name for end in ends], skipped=skipped)
        return Check("pass", message, abs(worst.miss), worst.allowed)
    if all(abs(end.miss) <= end.allowed for end in ends if end.measured) and (
        fitted := _sharp_turn(points.take(known), components)
    ):
        name, worst_miss = fitted
        message = Notice("checks.sharp-turn", name=name, sharp_turn=_SHARP_TURN)
        return Check("pass", message, worst_miss * worst.vapor_pressure, _SHARP_TURN * worst.vapor_pressure)
    message = Notice(
        "checks.end-above" if worst.miss > 0 else "checks.end-below",
        name=worst.name,
        lies=Notice("checks.end-measured" if worst.measured else "checks.end-extrapolated"),
        miss=Amount(abs(worst.miss), "pressure"),
        pressure=Amount(worst.vapor_pressure, "pressure"),
        caveat=Notice("checks.end-doubtful") if worst.doubtful else "",
    )
    return Check("fail", message, abs(worst.miss), worst.allowed)


def _sharp_turn(points: Points, components: Sequence[Component]) -> tuple[str, float] | None:
    """An activity model that meets every pressure and both vapour pressures, and its worst relative miss."""
    if len(np.unique(points["x1"].round(3))) <= _FEWEST or points["P"].max() > _HIGHEST_PRESSURE:
        return None
    try:
        system = GammaPhi(components, points["T"])
    except InputError:
        return None
    for name in ("wilson", "van-laar", "margules", "nrtl"):
        model = ACTIVITY_MODELS[name](components).bubble_model(name, system)
        (solution,) = fit_groups(model, [({}, points)], "relative")
        if (miss := float(np.abs(solution.calculated["P"] / points["P"] - 1).max())) <= _SHARP_TURN:
            return name, miss
    return None


def _judge(component: Component, distance: Array, T: Array, P: Array, u_P: Array) -> _End | Notice:
    """One end's miss, or why it cannot be judged. `distance` is the other component's mole fraction."""
    name = component.name
    if not len(T):
        return Notice("checks.end-empty", name=name)
    nearest = int(distance.argmin())
    if T[nearest] >= (component.get("Tc") or np.inf):
        return Notice("checks.end-supercritical", name=name)
    if distance[nearest] > _FARTHEST:
        return Notice("checks.end-too-far", share=1 - _FARTHEST, name=name)
    try:
        correlation = vapor_pressure_of(component, T[nearest])
    except InputError:
        return Notice("checks.end-unknown", name=name)
    saturation = correlation(T)
    excess = P - saturation
    usable = np.isfinite(excess)
    if not usable[nearest]:
        return Notice("checks.end-unknown-here", name=name)

    measured = distance[nearest] < _PURE
    if measured:
        miss, doubt = float(excess[usable & (distance < _PURE)].mean()), 0.0
    elif len(np.unique(distance[usable].round(4))) < _FEWEST:
        return Notice("checks.end-too-few", fewest=_FEWEST, name=name)
    else:
        miss, doubt = _extrapolate(distance[usable], excess[usable])
    vapor_pressure, span = float(saturation[nearest]), float(np.ptp(np.append(excess[usable], 0.0)))
    doubtful = correlation.warning(T[nearest]) is not None
    floor = max(_ALLOWANCE * span, (5 if doubtful else 1) * _ALLOWANCE * vapor_pressure)
    allowed = max(floor, doubt, 2 * float(np.nan_to_num(u_P[nearest])))
    if abs(miss) <= allowed and doubt > max(floor, span / 3):
        return Notice("checks.end-scattered", name=name)
    return _End(name, vapor_pressure, miss, allowed, bool(measured), doubtful)


def _extrapolate(distance: Array, excess: Array) -> tuple[float, float]:
    """A parabola's value at the end, and how far off scatter and further curvature could put it."""
    near = distance.round(4) <= np.unique(distance.round(4))[:_MOST][-1]
    excess = excess[near]
    basis, triangle = np.linalg.qr(np.vander(distance[near] / distance[near].max(), 3, increasing=True))
    terms, at_end = basis.T @ excess, np.linalg.inv(triangle)[0]
    scatter = np.linalg.norm(excess - basis @ terms) / np.sqrt(len(excess) - 3)
    value, bend = float(at_end @ terms), float(at_end[2] * terms[2])
    # `bend` is what the parabola adds to a straight line's answer. It may be false, or more may follow.
    curvature = abs(bend) * (2 if bend * value < 0 else 1)
    return value, float(3 * scatter * np.linalg.norm(at_end)) + curvature
