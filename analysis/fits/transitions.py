"""What an equation of state makes of each kind of a view cell's points."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from analysis.components import Component
from analysis.errors import InputError
from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Fit
from analysis.fitting.solution import Solution
from analysis.models.eos.dew import PAST_CRITICAL
from analysis.models.eos.diagram import closed_curves
from analysis.models.eos.mixture import Fluid
from analysis.notices import Amount, Notice
from analysis.points import NOT_FITTED, Array, Points
from analysis.points.composition import from_mass_fractions
from analysis.points.groups import usable_points
from analysis.points.sets import kinds_of, with_vapours_as_dew_points


def by_moles(points: Points, pair: Sequence[Component]) -> Points:
    """With each point's kind said, and its mole fraction, which may follow from its mass fraction."""
    points = with_vapours_as_dew_points(points)
    points = replace(
        points, origins=tuple(o if o.kind else replace(o, kind="bubble") for o in points.origins)
    )
    by_mass = np.isnan(points.overall()) & np.isfinite(points["w1"])
    if not by_mass.any():
        return points
    fractions, slope = from_mass_fractions(points["w1"], pair[0].molar_mass, pair[1].molar_mass)
    columns, dew = dict(points.columns), points.of_kind("dew")
    for name, rows in (("x1", by_mass & ~dew), ("y1", by_mass & dew)):
        columns[name] = np.where(rows, fractions, points[name])
        columns[f"u_{name}"] = np.where(rows, slope * points["u_w1"], points[f"u_{name}"])
    return replace(points, columns=columns)


def refuse_if_none_is_fitted(points: Points) -> None:
    if len(included := points.included()) and included.of_kind(*NOT_FITTED).all():
        raise InputError("fits.not-fitted", kind=Notice("general.and", items=kinds_of(included)))


def bubble_and_dew_points(points: Points) -> tuple[Points, list[str]]:
    """Those that can be fitted, and warnings."""
    fitted = points.take(~points.of_kind(*NOT_FITTED))
    usable, warnings = usable_points(fitted, ("T", "x1", "P"), dew_as_x1=True)
    shown = points.included()
    if kinds := kinds_of(shown.take(shown.of_kind("cloud", "solid"))):
        warnings.append(Notice("transitions.only-drawn", kinds=kinds))
    return usable, warnings


def with_dew_points_as_measured(table: PointTable, solution: Solution) -> PointTable:
    """The engine holds every point's overall composition as x1. A dew point's is its y1."""
    points, dew = solution.points, solution.points.of_kind("dew")
    if not dew.any():
        return table
    columns = {name: points[name] for name in ("x1", "y1")} | {
        "u_x1": np.where(dew, points["u_x1"], table["u_x1"]),
        "u_y1": np.where(dew, table["u_x1"], table["u_y1"]),
        "x1_calc": solution.calculated["_x1"],
    }
    table = table.adding(
        {n: column for n, column in columns.items() if n in table.columns or np.isfinite(column).any()}
    )
    kept = {n: c for n, c in table.columns.items() if not n.startswith("u_") or np.isfinite(c).any()}
    return replace(table, columns=kept)


def counted(fitted: Points) -> list[Notice]:
    """Says how many of the fitted points are dew points, if any is."""
    dew = int(fitted.of_kind("dew").sum())
    return [Notice("transitions.dew-counted", dew=dew, total=len(fitted))] if dew else []


def past_critical(solution: Solution) -> list[str]:
    """A warning for the dew points that the model has on the bubble side of its critical point."""
    rows = np.flatnonzero(solution.calculated.get("_branch", 0) == PAST_CRITICAL)
    labels = [solution.points.origins[row].label for row in rows]
    return [Notice("transitions.past-critical", labels=labels, count=len(labels))] if labels else []


def add_critical_points(fit: Fit, measured: Points, fluid_at: Callable[[Array], Fluid]) -> None:
    """The model's own at each measured one's temperature; of two there, the nearer in composition."""
    if not len(measured):
        return
    fit.details["critical_points"] = []
    for row, curve in enumerate(closed_curves(fluid_at(measured["T"]))):
        point = {name: float(measured[name][row]) for name in ("T", "P", "x1")}
        ends = np.flatnonzero(curve["_critical"])
        end = min(ends, key=lambda i: abs(curve["x1"][i] - point["x1"]), default=None)
        point |= {f"{name}_calc": np.nan if end is None else float(curve[name][end]) for name in ("P", "x1")}
        fit.details["critical_points"].append(point)
        fit.findings.append(
            Notice(
                "transitions.no-critical-point" if end is None else "transitions.critical-point",
                label=measured.origins[row].label,
                T=Amount(point["T"], "temperature"),
                P=Amount(point["P"], "pressure"),
                P_calc=Amount(point["P_calc"], "pressure"),
                x1=point["x1"],
                x1_calc=point["x1_calc"],
            )
        )
