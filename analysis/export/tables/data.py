"""The tables of measured points, with what is derived from each point, and of their uncertainty budgets."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.budget import budgets, causes, roles
from analysis.export.markup import number, symbol, text
from analysis.export.tables.derived import Fitted, activity_coefficients, with_excess_volumes
from analysis.export.tables.table import (
    ALIKE,
    Column,
    JournalTable,
    Remarks,
    across,
    rounded,
    sentence,
    size_column,
    stamped,
    system,
    value_column,
)
from analysis.fitting.result import FitResult
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice, Voice
from analysis.points import TRANSITIONS, Array, Points, is_share, quantity_of
from analysis.points.groups import group_points
from analysis.points.sets import kinds_of, names_kinds, system_of
from analysis.units import DisplayUnits, decimals_for

_MEANINGS = {
    "T": "temperature",
    "P": "pressure",
    "x1": "liquid mole fraction",
    "y1": "vapour mole fraction",
    "z": "overall mole fraction",
    "w": "overall mass fraction",
    "rho": "density",
    "VE": "excess molar volume",
    "g": "activity coefficients",
}


def data_tables(
    measured: Points, fits: Sequence[FitResult], units: DisplayUnits, notes: list[str]
) -> list[JournalTable]:
    """Of one system and family of kinds. Excluded points are left out, and counted in the footnote."""
    if not len(measured.included()):
        return []
    points, breaks = _in_order(measured.included())
    variable, conditions = roles(points)
    fitted = Fitted(points, fits)
    shown = with_excess_volumes(points, fitted)
    shares = filter(is_share, points.variables)
    order = [*conditions, *shares, variable, *shown.variables]
    shown, names = _with_one_composition(shown, order)
    columns, footnote = _with_uncertainties(shown, names, units, notes)
    gammas, basis = activity_coefficients(points, fitted)
    for name, values in gammas.items():
        columns.append(Column(symbol(name), [rounded(v, 3 if v < 100 else 0) for v in values]))
    columns += _kinds(points)
    footnote += filter(None, [basis])
    remarks = Remarks()
    marks = [remarks.mark(own) for own in _remarks(points, fitted, units)]
    if any(marks):
        columns.append(Column("note", marks, is_text=True))
        footnote.append(str(remarks))
    if left_out := len(measured) - len(points):
        footnote.append(f"{left_out} excluded point{'s are' if left_out > 1 else ' is'} not listed.")
    if points.citation:
        footnote.append(text(f"Source: {points.citation.rstrip('.')}."))
    meanings: dict[str, list[str]] = {}
    for name in (*names, *gammas):
        meanings.setdefault(_MEANINGS.get(name) or _MEANINGS[name[0]], []).append(symbol(name))
    legend = ", ".join(f"{meaning} {', '.join(symbols)}" for meaning, symbols in meanings.items())
    caption = stamped(f"{_title(points)} of {system(points.components)}: {legend}.", points)
    return [
        JournalTable(caption, columns, " ".join(footnote), breaks=breaks),
        *_budget_tables(points, fits, units, notes),
    ]


def _with_uncertainties(
    points: Points, names: Sequence[str], units: DisplayUnits, notes: list[str]
) -> tuple[list[Column], list[str]]:
    """The columns of these variables, and the sentences of the footnote."""
    columns, shared, unknown = [], [], []
    for name in names:
        columns.append(value_column(points, name, units))
        u = points[f"u_{name}"][np.isfinite(points[name])]
        if np.isnan(u).all():
            unknown.append(name)
        elif not np.isnan(u).any() and u.max() <= ALIKE * u.min():
            size, _, unit = units.difference(u.max(), quantity_of(name)).partition(" ")
            shared.append(f"{_u(name)} = {number(size)} {text(unit)}".strip())
        else:
            columns.append(size_column(_u(name), points[f"u_{name}"].tolist(), name, units))
    footnote = [f"Standard uncertainties are {', '.join(shared)}."] if shared else []
    if len(shared) + len(unknown) < len(names):
        footnote.append(f"Columns headed {symbol('u')} give each point's standard uncertainty.")
    if unknown:
        footnote.append(f"Not known: {', '.join(map(_u, unknown))}.")
        lacking = [f"u({name})" for name in unknown]
        notes.append(Notice("export.uncertainties-unknown", system=system_of(points), names=lacking))
    return columns, footnote


def _remarks(points: Points, fitted: Fitted, units: DisplayUnits) -> list[list[str]]:
    """For each point: what the bench flagged, and what a fit made of it."""
    say, found = Voice(units).say, []
    for origin in points.origins:
        own = [sentence(say(flag)) for flag in origin.flags]
        outcome = fitted.outcomes.get(origin.key)
        if outcome and outcome.unsolved:
            own.append(text(f"Not solved by the model: {say(outcome.unsolved)}"))
        if outcome and outcome.outlier:
            own.append("Stands apart from the other points; kept in the fit")
        found.append(own)
    return found


def _budget_tables(
    points: Points, fits: Sequence[FitResult], units: DisplayUnits, notes: list[str]
) -> list[JournalTable]:
    found = budgets(points, fits)
    if not any(budget.effects or set(budget.own) - {"as stated"} for budget in found):
        return []
    variable, conditions = roles(points)
    shown, names = _with_one_composition(points, (*conditions, variable))
    lead, columns = [*(value_column(shown, name, units) for name in names), *_kinds(points)], []
    remarks, shown_size = Remarks(), partial(units.from_si, quantity=quantity_of(variable), difference=True)
    # Two digits of the smallest total. A part below that is nothing to it.
    totals = [math.hypot(*budget.parts.values()) for budget in found]
    places = decimals_for(shown_size(min(filter(None, totals), default=1.0)))
    for cause in causes(found):
        name, _, part = cause.removeprefix("u(").partition(")")
        title = _u(name) if quantity_of(name) else text(cause)
        if quantity_of(name) and part:
            title += f"<sup>{remarks.mark([text('From ' + part.strip(': '))])}</sup>"
        sizes = np.array([budget.parts.get(cause, np.nan) for budget in found])
        columns.append(Column(title, [rounded(size, places) for size in shown_size(sizes)]))
    combined = f"{symbol('uc')}({symbol(variable)})"
    columns.append(size_column(combined, [budget.combined for budget in found], variable, units))
    footnote = (
        f"Each part is a standard uncertainty of {symbol(variable)}, in "
        f"{text(units.unit(quantity_of(variable)))}. Those of other variables are multiplied by the curve's "
        f"slope. {combined} is their root sum of squares."
    )
    if lacking := list(dict.fromkeys(part for budget in found for part in budget.lacking)):
        footnote += text(f" It is too small where these are not known: {', '.join(lacking)}.")
        notes.append(Notice("export.budget-incomplete", system=system_of(points), lacking=lacking))
    caption = stamped(f"Uncertainty budget for {system(points.components)}", points)
    return across(caption, lead, columns, f"{footnote} {remarks}".strip())


def _kinds(points: Points) -> list[Column]:
    kinds = [origin.kind for origin in points.origins]
    return [Column("transition", kinds, is_text=True)] if names_kinds(points) else []


def _u(name: str) -> str:
    return f"{symbol('u')}({symbol(name)})"


def _title(points: Points) -> str:
    kinds = [kind for kind in TRANSITIONS if kind in kinds_of(points)]
    if len(kinds) < 2:
        return POINT_KINDS[points.origins[0].kind].table_title
    return f"{Notice('general.and', items=kinds).capitalize()} points"


def _with_one_composition(points: Points, names: Sequence[str]) -> tuple[Points, list[str]]:
    """A series that runs from bubble into dew points has one column: what was loaded into the cell."""
    x1, y1 = np.isfinite(points["x1"]), np.isfinite(points["y1"])
    if x1.any() and y1.any() and (y1 == points.of_kind("dew")).all() and not (x1 & y1).any():
        points = replace(
            points, columns={**points.columns, "z1": points.overall(), "u_z1": points.overall("u_")}
        )
        names = ["z1" if name in ("x1", "y1") else name for name in names]
    return points, [name for name in dict.fromkeys(names) if points.has(name)]


def _in_order(points: Points) -> tuple[Points, list[int]]:
    """By isotherm or isobar, then by composition; but a loading at a time if that makes longer series.

    Also gives the rows at which a series begins.
    """
    held = roles(points)[1][0]
    level = points[held].copy()
    shares = [points[name] for name in reversed(points.variables) if is_share(name)]
    compositions = [*shares, points.overall()]
    loadings = len(np.unique(np.nan_to_num(compositions), axis=1).T)
    if np.isfinite(compositions).any() and np.isfinite(level).all():
        groups = group_points(points, "P" if held == "P" else "T")
        if names_kinds(points) and loadings < len(groups):
            order = np.lexsort((level, *compositions))
            return points.take(order), _breaks(np.nan_to_num(compositions)[:, order])
        for _, group in groups:
            level[np.isin(points[held], group[held])] = group[held].min()
    order = np.lexsort((*compositions, level))
    return points.take(order), _breaks(level[None, order])


def _breaks(keys: Array) -> list[int]:
    """Where any row of `keys` changes; nowhere if that leaves mostly single points."""
    breaks = (np.flatnonzero(np.diff(keys).any(axis=0)) + 1).tolist()
    return list(breaks) if 2 * (len(breaks) + 1) <= keys.shape[1] else []
