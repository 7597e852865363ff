"""An isobar or isotherm predicted from the molecules' groups, before any point exists.

A prediction is neither `Points` nor a `Fit`, so that nothing can store, export or fit it as data.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.components import Component, resolve_pair
from analysis.components.component import Constants
from analysis.errors import InputError
from analysis.fitting.result import json_ready
from analysis.json_object import JsonObject
from analysis.models.activity.unifac import DortmundUnifac
from analysis.models.dimers import is_carboxylic_acid
from analysis.models.gamma_phi import GammaPhi, Liquid
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.notices import Amount, Notice, Voice
from analysis.points import VARIABLES, Array

MODEL = "unifac-dortmund"

_GRID = np.unique(np.r_[np.linspace(0, 1, 101), 0.001, 0.002, 0.005, 0.995, 0.998, 0.999].round(3))
_SUGGESTED = 7
_COLDEST_LIQUID = 0.25  # of Tc
_FITTED_RANGE = (273.0, 425.0)  # K, roughly that of the data behind the group parameters


@dataclass(frozen=True)
class Prediction:
    components: tuple[str, str]  # the one that x1 counts first
    conditions: Mapping[str, float]  # {"T": 313.15} or {"P": 101325.0}
    vapor: str
    columns: Mapping[str, Array]  # x1, y1, T and P along the curve, in SI
    azeotrope: Mapping[str, float] | None  # x1, T and P
    two_liquids: tuple[float, float] | None  # the x1 between which the liquid splits
    suggested: Sequence[float]  # the x1 to measure first
    warnings: Sequence[str]

    def to_dict(self, voice: Voice | None = None) -> JsonObject:
        names = ("T", "P", "x1", "y1")
        points = [
            dict(zip(names, row, strict=True)) for row in zip(*map(self.columns.get, names), strict=True)
        ]
        about = {name: value for name, value in vars(self).items() if name != "columns"}
        return json_ready({"model": MODEL, "predicted": True, **about, "points": points}, voice)


def predict_vle(
    components: str | Sequence[str],
    *,
    T: float | None = None,
    P: float | None = None,
    constants: Constants = None,
    vapor: str | None = None,
) -> Prediction:
    """By Dortmund UNIFAC, at either T in K or P in Pa. The vapour is ideal, or with an acid "dimer"."""
    conditions = {name: float(value) for name, value in (("T", T), ("P", P)) if value is not None}
    if len(conditions) != 1 or not all(0 < value < np.inf for value in conditions.values()):
        raise InputError("predict.needs-condition")
    ((held, level),) = conditions.items()
    pair = resolve_pair(components, constants)
    liquid = DortmundUnifac(pair)
    for own in pair:
        if T and _COLDEST_LIQUID * (own.get("Tc") or 0) > T:
            raise InputError("predict.frozen", name=own.name, kelvins=T)
    vapor = vapor or ("dimer" if any(map(is_carboxylic_acid, pair)) else "ideal")
    system = GammaPhi(pair, np.array([T or _boiling_point(own, level) for own in pair]), vapor)

    def states(x1: Array, liquid: Liquid) -> dict[str, Array]:
        solve = system.bubble_pressure if held == "T" else system.bubble_temperature
        found, y1 = solve(liquid, x1, np.full(len(x1), level))
        return {"x1": x1, "y1": y1, held: np.full(len(x1), level), "P" if held == "T" else "T": found}

    columns = states(_GRID, liquid)
    warnings: list[str] = []
    # Where the liquid would split, the curve of one liquid can dip far too low.
    coolest = np.fmax(np.fmin.reduce(columns["T"]), system.T.min() - 20)
    gap, three_phases = _two_liquids(liquid, states, coolest)
    if gap:
        for name in ("y1", "T", "P"):
            columns[name] = np.where((gap[0] < _GRID) & (gap[1] > _GRID), three_phases[name], columns[name])
        warnings.append(Notice("predict.two-liquids", low=gap[0], high=gap[1]))
    if not np.isfinite(columns["T"] + columns["P"]).all():
        raise InputError("predict.no-curve", where=Amount(level, VARIABLES[held]))
    system.T = columns["T"]
    warnings += system.warnings()
    if system.T.min() < _FITTED_RANGE[0] or system.T.max() > _FITTED_RANGE[1]:
        usual = Amount(_FITTED_RANGE[0], "temperature", _FITTED_RANGE[1])
        warnings.append(Notice("predict.far-temperature", usual=usual))
    warnings += system.pressure_warnings(columns["P"].max())
    names = pair[0].name, pair[1].name
    return Prediction(
        names, conditions, vapor, columns, _azeotrope(columns), gap, _spread(columns, gap), warnings
    )


def _boiling_point(component: Component, P: float) -> float:
    Tc = component.get("Tc")
    T = np.linspace(_COLDEST_LIQUID * Tc, 0.9999 * Tc, 400) if Tc else np.linspace(150, 800, 400)
    pressures = vapor_pressure_of(component)(T)
    known = pressures > 0
    found = np.interp(np.log(P), np.log(pressures[known]), T[known], left=np.nan, right=np.nan)
    if np.isnan(found):
        raise InputError("predict.does-not-boil", name=component.name, pressure=Amount(P, "pressure"))
    return float(found)


def _two_liquids(
    liquid: Liquid, states: Callable[[Array, Liquid], dict[str, Array]], T: float
) -> tuple[tuple[float, float] | None, dict[str, Array]]:
    """The ends of the common tangent to the Gibbs energy of mixing, and the one state in which both boil."""
    x1 = 1 / (1 + np.exp(-np.linspace(-18, 18, 721)))
    for _ in range(3):
        first, second = np.log([x1, 1 - x1]) + liquid(x1, np.full(len(x1), T))  # ln of the activities
        if not (np.diff(first) < -1e-9).any():
            return None, {}
        from scipy.spatial import ConvexHull

        hull = ConvexHull(np.c_[np.r_[x1, 0.5], np.r_[x1 * first + (1 - x1) * second, 10.0]])
        stable = np.sort(hull.vertices)[:-1]
        widest = np.diff(x1[stable]).argmax()
        low, high = stable[widest : widest + 2]
        # Each activity is taken in the liquid that is rich in that component, where it hardly varies.
        halves = first[high] + np.log(2), second[low] + np.log(2)
        boiling = states(np.array([0.5]), lambda *_, halves=halves: halves)
        T = boiling["T"][0]
    return (float(x1[low]), float(x1[high])), boiling


def _azeotrope(columns: Mapping[str, Array]) -> dict[str, float] | None:
    inner = {name: column[1:-1] for name, column in columns.items()}
    excess = inner["y1"] - inner["x1"]
    if not len(crossings := np.flatnonzero(excess[:-1] * excess[1:] < 0)):
        return None
    at = crossings[0]
    place = at + excess[at] / (excess[at] - excess[at + 1])
    return {name: float(np.interp(place, range(len(excess)), inner[name])) for name in ("x1", "T", "P")}


def _spread(columns: Mapping[str, Array], gap: tuple[float, float] | None) -> list[float]:
    """Evenly along the x-y curve, so closer where the vapour changes fast, and never among two liquids."""
    low, high = gap or (0.0, 0.0)
    steps = np.hypot(np.diff(_GRID), np.diff(columns["y1"])) * ((_GRID[1:] <= low) | (_GRID[:-1] >= high))
    length = np.r_[0, steps.cumsum()]
    rows = np.searchsorted(length, length[-1] * (np.arange(_SUGGESTED) + 0.5) / _SUGGESTED)
    return [float(x1) for x1 in np.unique(_GRID[rows]) if 0 < x1 < 1]
