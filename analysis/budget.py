"""Each point's uncertainty budget: its own parts, and what u(T), u(P) and u(x1) add through the slope."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.components import resolve
from analysis.errors import InputError
from analysis.fitting.result import FitResult
from analysis.models.vapor_pressure.correlations import vapor_pressure_of
from analysis.points import TRANSITIONS, Array, Points, is_share, quantity_of
from analysis.points.groups import group_points, held_variable
from analysis.points.sets import kinds_of, names_kinds
from analysis.points.slopes import measured_slopes
from analysis.units import DisplayUnits

_STEPS = {"T": 0.01, "P": 10.0, "x1": 1e-4, "y1": 1e-7}


@dataclass(frozen=True)
class Budget:
    """Standard uncertainties of one point's measured property, in SI, taken as independent."""

    variable: str
    own: dict[str, float]  # by cause: repeatability, resolution, calibration…
    effects: dict[str, float]  # of the other variables, through the slope: "u(T)", "u(x1): weighing"
    combined: float | None  # None while the property's own uncertainty is not known in full
    lacking: tuple[str, ...]  # what the sum leaves out, such as "u(T)" or "the slope with T"

    @property
    def parts(self) -> dict[str, float]:
        return self.own | self.effects


def budgets(points: Points, fits: Sequence[FitResult] = ()) -> list[Budget]:
    """One for each point. Slopes come from a fit of these points if given, else from their neighbours."""
    if not len(points):
        return []
    variable, conditions = roles(points)
    slopes = {}
    for along in conditions:
        if points.has(f"u_{along}"):
            slope = _fitted_slopes(points, fits, variable, along)
            unknown = ~np.isfinite(slope) | (slope == 0)
            for kind in kinds_of(points.take(unknown)):
                own = points.of_kind(kind)
                slope[own & unknown] = _slopes_of_kind(points.take(own), variable, along, conditions)[
                    unknown[own]
                ]
            if (unknown := ~np.isfinite(slope)).any() and {variable, along} == {"T", "P"}:
                rise = _rise_of_pressure(points)
                slope[unknown] = (rise if variable == "P" else 1 / rise)[unknown]
            slopes[along] = slope
    return [_budget(points, index, variable, conditions, slopes) for index in range(len(points))]


def budget_rows(
    points: Points, fits: Sequence[FitResult] = (), units: DisplayUnits | None = None
) -> list[dict[str, str]]:
    """The budgets as a table to show: the same keys in each row, units in the keys, and text in the cells."""
    units, found = units or DisplayUnits(), budgets(points, fits)
    if not any(budget.parts for budget in found):
        return []
    variable, conditions = roles(points)

    def titled(name: str, of: str) -> str:
        return units.heading(name, quantity_of(of))

    def shown(part: float | None) -> str:
        return "" if part is None else units.size(part, quantity_of(variable))

    rows, with_kinds = [], names_kinds(points)
    for index, (origin, budget) in enumerate(zip(points.origins, found, strict=True)):
        row = {"point": f"{origin.label} (excluded)" if origin.excluded else origin.label}
        row |= {"kind": origin.kind} if with_kinds else {}
        for name in (*conditions, variable):
            value, uncertainty = points[name][index], points[f"u_{name}"][index]
            row[titled(name, name)] = (
                "" if np.isnan(value) else units.number(value, quantity_of(name), uncertainty)
            )
        row |= {titled(cause, variable): shown(budget.parts.get(cause)) for cause in causes(found)}
        row[titled("combined", variable)] = shown(budget.combined)
        rows.append(row | {"not included": ", ".join(budget.lacking)})
    return rows


def causes(found: Sequence[Budget]) -> list[str]:
    own = [cause for budget in found for cause in budget.own]
    return list(dict.fromkeys(own + [cause for budget in found for cause in budget.effects]))


def roles(points: Points) -> tuple[str, tuple[str, ...]]:
    """The property that was measured, and the conditions that it depends on, the held one first."""
    composition = _composition(points)
    if points.has("rho") or points.has("VE"):
        return "rho" if points.has("rho") else "VE", ("T", *composition)
    from_cell = points.of_kind(*TRANSITIONS).all() and len(points) < 3
    if composition and not from_cell and held_variable(points) == "P" and _has_isobars(points):
        return "T", ("P", *composition)
    return "P", ("T", *composition)


def _composition(points: Points) -> tuple[str, ...]:
    """The fractions that fix it. The last of z1…zN or w1…wN follows from the others."""
    dew = points.of_kind("dew")
    names = [name for name, own in (("x1", ~dew), ("y1", dew)) if np.isfinite(points[name][own]).any()]
    shares = list(filter(is_share, points.variables))
    shares = [name for name in shares if name[0] == shares[0][0]]
    return tuple(names or shares[: max(len(shares) - 1, 1)])


def _has_isobars(points: Points) -> bool:
    """One loading of a view cell, stepped in temperature, is neither isotherms nor isobars."""
    complete = points.take(np.isfinite(points["P"]))
    return bool(np.isfinite(points["x1"] + points["y1"]).any()) or 2 * len(
        group_points(complete, "P")
    ) <= len(complete)


def _budget(
    points: Points, index: int, variable: str, conditions: Sequence[str], slopes: dict[str, Array]
) -> Budget:
    own, total = _own_parts(points, index, variable)
    effects: dict[str, float] = {}
    lacking = [f"u({variable}) in full" if own else f"u({variable})"] if math.isnan(total) else []
    other_phase = "x1" if points.origins[index].kind == "dew" else "y1"
    for along in (name for name in conditions if name != other_phase):
        parts, uncertainty = _own_parts(points, index, along)
        if math.isnan(uncertainty):
            lacking.append(f"u({along})")
        elif math.isnan(slope := abs(float(slopes[along][index]))):
            lacking += [f"the slope with {along}"] if uncertainty > 0 else []
        elif "weighing" in parts:
            effects |= {f"u({along}): {cause}": slope * part for cause, part in parts.items()}
        else:
            effects[f"u({along})"] = slope * uncertainty
    combined = None if math.isnan(total) else math.hypot(total, *effects.values())
    return Budget(variable, own, effects, combined, tuple(lacking))


def _own_parts(points: Points, index: int, variable: str) -> tuple[dict[str, float], float]:
    """The parts always add up to the total, where there is one."""
    parts = dict(points.origins[index].budget.get(variable, {}))
    total = float(points[f"u_{variable}"][index])
    if total > 1.001 * math.hypot(*parts.values()):
        parts["other" if parts else "as stated"] = math.sqrt(total**2 - math.hypot(*parts.values()) ** 2)
    return parts, total


def _fitted_slopes(points: Points, results: Sequence[FitResult], variable: str, along: str) -> Array:
    slopes = np.full(len(points), np.nan)
    # A density model holds at one temperature only: it knows nothing of thermal expansion.
    if (variable in ("rho", "VE") and along == "T") or along not in _STEPS:
        return slopes
    places = {origin.key: place for place, origin in enumerate(points.origins)}
    for fit in (fit for result in results for fit in result.fits):
        rows = np.array([places.get(outcome.origin.key, -1) for outcome in fit.table.outcomes], dtype=int)
        wanted = (rows >= 0) & np.isnan(slopes[rows])
        if not wanted.any() or not fit.predict:
            continue
        # The fit's own points: their x1 may count the other component, which only turns the slope's sign.
        part = fit.table.take(wanted).to_points()
        top = 1.0 if quantity_of(along) == "fraction" else np.inf
        ends = [np.clip(part[along] + sign * _STEPS[along], part[along] / 2, top) for sign in (-1, 1)]
        low, high = (
            fit.predict(replace(part, columns={**part.columns, along: end})).get(f"{variable}_calc", np.nan)
            for end in ends
        )
        slopes[rows[wanted]] = (high - low) / (ends[1] - ends[0])
    return slopes


def _slopes_of_kind(points: Points, variable: str, along: str, conditions: Sequence[str]) -> Array:
    """From the neighbours. A dew curve doubles back, and more components have no one curve to follow."""
    held, *composition = conditions
    if set(_composition(points)) <= {"x1"} and not points.of_kind("critical").any():
        return (
            measured_slopes(points, variable, along, held) if along in (held, "x1") else points["T"] * np.nan
        )
    slopes = np.full(len(points), np.nan)
    if along == held:
        loading = np.unique(
            np.nan_to_num([points[name] for name in composition]), axis=1, return_inverse=True
        )[1]
        bare = Points({name: points[name] for name in (variable, held)}, points.origins)
        for number in np.unique(loading):
            slopes[loading == number] = measured_slopes(bare.take(loading == number), variable, along, held)
    return slopes


def _rise_of_pressure(points: Points) -> Array:
    """dP/dT at constant x1 from the vapour pressures, taking the activity coefficients as constant."""
    T, unknown = points["T"], np.full(len(points), np.nan)
    if len(points.components) != 2 or not points.has("y1"):
        return unknown
    try:
        pair = resolve(points.components, points.constants)
        if any(np.nanmax(T) >= component.require("Tc") for component in pair):
            return unknown
        curves = [vapor_pressure_of(component, T) for component in pair]
    except InputError:
        return unknown
    first, second = (np.log(curve(T + _STEPS["T"]) / curve(T)) / _STEPS["T"] for curve in curves)
    return np.where(
        points.of_kind("dew"), np.nan, points["P"] * (points["y1"] * first + (1 - points["y1"]) * second)
    )
