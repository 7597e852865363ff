"""A fit's tables: its parameters with their equation, its azeotropes and critical points, and its checks."""

import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.export.markup import number, symbol, text, written
from analysis.export.tables.table import (
    Column,
    JournalTable,
    across,
    group_columns,
    heading,
    rounded,
    size_column,
    stamped,
    system,
    value_column,
)
from analysis.figures.layers import literature_deviations
from analysis.fitting.digits import common_point_texts, parameter_texts
from analysis.fitting.result import Check, Fit, FitResult, Parameter
from analysis.kinds import KINDS
from analysis.models.notation import notation_of, symbol_of
from analysis.points import VARIABLES, Points
from analysis.units import DisplayUnits, over, with_error

_CHECKS = {
    "end-point": ("end point", "the miss of the vapour pressure at the worse pure end"),
    "area": ("area", "$D$ on an isotherm, or Herington's $D − J$ on an isobar"),
    "van-ness": ("Van Ness", "the larger of the mean $100 |Δp|/p$ and $100 |Δy_1|$ from an NRTL fit"),
    "fredenslund": (
        "Fredenslund",
        "the mean $|Δy_1|$ from a Legendre series fitted to $p$, "
        "or the mean $|Δp|/p$ where that series misses $p$ by 1 % or more",
    ),
    "point": ("point", "100 times the mean miss of $ln(γ_1/γ_2)$ by the slope of $G^E/(R T)$"),
    "infinite-dilution": ("infinite dilution", "the larger mismatch of $ln γ^∞$, in %"),
}
_VERDICTS = {"sound": "sound", "suspect": "suspect", "unknown": "too few points"}


def fit_tables(result: FitResult, overlay: Sequence[Points], units: DisplayUnits) -> list[JournalTable]:
    if not result.fits:
        return []
    return [
        *_parameters(result, units),
        *_azeotropes(result, units),
        *_critical_points(result, units),
        *_consistency(result, units),
        *_literature(result, overlay, units),
    ]


def _parameters(result: FitResult, units: DisplayUnits) -> list[JournalTable]:
    fits, notation = result.fits, notation_of(result)
    lead = group_columns([fit.group for fit in fits], units)
    lead.append(Column("points", [str(len(fit.table)) for fit in fits]))
    texts, columns = [parameter_texts(fit, units) for fit in fits], []
    for name, unit in {name: p.unit for fit in fits for name, p in fit.parameters.items()}.items():
        title = written(symbol_of(name)) + text(over(Parameter(0.0, unit=unit).shown_in(units).unit))
        cells = [
            number(own[name]) + (" (fixed)" if fit.parameters[name].fixed else "") if name in own else ""
            for fit, own in zip(fits, texts, strict=True)
        ]
        columns.append(Column(title, cells))
    columns += _deviations([fit.statistics for fit in fits], units, KINDS[result.kind].statistics)
    footnote = [
        "Standard errors follow the ± sign. Use every digit, since the parameters depend on each other."
    ]
    if all(sum(not p.fixed for p in fit.parameters.values()) < 2 for fit in fits):
        footnote = ["Standard errors follow the ± sign."]
    footnote.append("AAD is the average absolute deviation.")
    unsolved = [int(fit.table.unsolved.sum()) for fit in fits]
    if any(unsolved) and KINDS[result.kind].fits_every_point:
        lead.append(Column("unsolved", list(map(str, unsolved))))
        footnote.append("A point that the model does not solve counts in it as 100 % off or more.")
    footnote += _further_terms(result, units)
    caption = f"Parameters of the {text(notation.name)}"
    caption = stamped(caption + (f" for {system(result.names)}" if result.names else ""), result)
    *first, last = across(caption, lead, columns, " ".join(footnote))
    return [*first, replace(last, equations=[written(line) for line in notation.equations])]


def _further_terms(result: FitResult, units: DisplayUnits) -> list[str]:
    """What else it takes to use the parameters."""
    found = []
    if result.kind == "vapor-pressure" and (ends := result.fits[0].details.get("range")):
        low, high = (rounded(units.from_si(T, "temperature"), 2) for T in ends)
        found.append(f"The points span {low} to {high} {text(units.temperature)}.")
    if pressures := {units.text(P, "pressure") for fit in result.fits if (P := fit.details.get("pressure"))}:
        found.append(
            written("The molar volumes $v$ are the liquid's, at ") + f"{', '.join(sorted(pressures))}."
        )
    if joint := result.details.get("common_point"):
        H, L = map(number, common_point_texts(joint))
        found.append(
            written("One fit of all lines to $log_{10} α = H + m (x_1 + L)$ gives ")
            + f"{symbol('H')} = {H} and {symbol('L')} = {L}."
        )
    return found


def _deviations(
    statistics: Sequence[dict[str, float]], units: DisplayUnits, only: Sequence[str] | None = None
) -> list[Column]:
    columns = []
    for name in VARIABLES:
        percent = name in ("P", "rho") and any(f"aad_{name}_percent" in own for own in statistics)
        key = f"aad_{name}_percent" if percent else f"aad_{name}"
        values = [own.get(key) for own in statistics]
        if any(value is not None for value in values) and (only is None or key in only or percent):
            title = f"AAD({symbol(name)}){'/%' if percent else ''}"
            columns.append(size_column(title, values, "x1" if percent else name, units))
    return columns


def _azeotropes(result: FitResult, units: DisplayUnits) -> list[JournalTable]:
    found = [(own, fit.details.get("azeotrope_stderr", {})) for fit in result.fits for own in fit.azeotropes]
    if not found:
        return []
    states = [{name: own[name] for name in ("P", "T") if math.isfinite(own[name])} for own, _ in found]
    errors = [error.get("x1", math.nan) for _, error in found]
    cells = [
        with_error(own["x1"], error) if math.isfinite(error) else f"{own['x1']:.3f}"
        for (own, _), error in zip(found, errors, strict=True)
    ]
    caption = f"Azeotropes of {system(result.names)}, from the {text(notation_of(result).name)}."
    footnote = "Standard errors follow the ± sign." if np.isfinite(errors).any() else ""
    return [
        JournalTable(
            stamped(caption, result), [*group_columns(states, units), Column(symbol("x1"), cells)], footnote
        )
    ]


def _critical_points(result: FitResult, units: DisplayUnits) -> list[JournalTable]:
    found = [point for fit in result.fits for point in fit.details.get("critical_points", ())]
    if not found:
        return []
    columns = []
    for key in ("T", "x1", "P", "x1_calc", "P_calc"):
        name = key.removesuffix("_calc")
        values = [point[key] if key == name else float(f"{point[key]:.4g}") for point in found]
        column = value_column(Points({name: np.array(values)}), name, units)
        columns.append(column if key == name else replace(column, heading=f"{column.heading} (model)"))
    caption = f"Critical points of {system(result.names)}, measured and from the model."
    return [JournalTable(stamped(caption, result), columns)]


def _consistency(result: FitResult, units: DisplayUnits) -> list[JournalTable]:
    """Only the tests that apply to some group."""
    fits: list[Fit] = [part for fit in result.fits for part in fit.parts or [fit]]
    names = dict.fromkeys(
        n for fit in fits for n, own in fit.checks.items() if own.verdict != "not-applicable"
    )
    columns, meanings = [], []
    for name in names:
        title, meaning = _CHECKS.get(name, (name, ""))
        variable = "P" if name == "end-point" else "x1"
        checks = [fit.checks.get(name) for fit in fits]
        columns.append(
            Column(heading(title, variable, units), [_outcome(c, variable, units) for c in checks])
        )
        limits = {check.threshold for check in checks if check and check.threshold}
        limit = f"below {limits.pop():g}" if len(limits) == 1 and variable != "P" else "within the scatter"
        meanings += [f"{title[0].upper()}{title[1:]}: {written(meaning)}; passes {limit}."] if meaning else []
    if not columns:
        return []
    verdicts = [_VERDICTS[own.verdict] for fit in result.fits if (own := fit.assessment)]
    overall = "whether the points agree with each other and with the pure components"
    if len(verdicts) == len(fits):
        columns.append(Column("overall", verdicts, is_text=True))
        meanings.append(f"Overall: {overall}.")
    elif verdicts:  # one fit across the groups judges them together
        meanings.append(f"The overall verdict, on {overall}: {verdicts[0]}.")
    if any("–" in column.cells for column in columns):
        meanings.append("A dash marks a test that does not apply.")
    caption = stamped(f"Consistency tests for {system(result.names)}", result)
    return across(caption, group_columns([fit.group for fit in fits], units), columns, " ".join(meanings))


def _outcome(check: Check | None, variable: str, units: DisplayUnits) -> str:
    if check is None or check.verdict == "not-applicable":
        return "–"
    if check.value is None:
        return check.verdict
    return f"{size_column('', [check.value], variable, units).cells[0]} ({check.verdict})"


def _literature(result: FitResult, overlay: Sequence[Points], units: DisplayUnits) -> list[JournalTable]:
    found = [own for own in literature_deviations(result.by_isobar, overlay) if own["statistics"]]
    if not found:
        return []
    columns = [
        Column("source", [text(own["source"]) for own in found], is_text=True),
        *group_columns([own["group"] for own in found], units),
        Column("points", [str(own["n"]) for own in found]),
        *_deviations([own["statistics"] for own in found], units),
    ]
    caption = f"Other data for {system(result.names)} against the {text(notation_of(result).name)}."
    return [JournalTable(stamped(caption, result), columns, "AAD is the average absolute deviation.")]
