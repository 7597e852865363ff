"""The tables of a paper: data with their uncertainties, budgets and fitted parameters, in any markup."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from analysis.budget import Budget, budgets, causes, roles
from analysis.export.markup import Markup
from analysis.fitting.result import FitResult, Parameter
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import TRANSITIONS, VARIABLES, Array, Points, is_share, quantity_of
from analysis.points.groups import group_points
from analysis.points.sets import kinds_of, names_kinds
from analysis.units import DisplayUnits, decimals_for, over, with_error

_MEANINGS = {
    "T": "temperature",
    "P": "pressure",
    "x1": "liquid mole fraction",
    "y1": "vapour mole fraction",
    "z": "overall mole fraction",
    "w": "overall mass fraction",
    "rho": "density",
    "VE": "excess molar volume",
}
# Uncertainties that differ by less than this factor share one footnote, which gives the largest.
_ALIKE = 1.25
_PARAMETERS_ACROSS = 4  # with their errors, no more fit on a page


@dataclass(frozen=True)
class JournalTable:
    """Every text is already in the markup."""

    caption: str
    columns: list[tuple[str, list[str]]]  # heading and cells
    footnote: str

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(cells for _, cells in self.columns), strict=True))


class Journal:
    """Collects tables, and notes for their author."""

    def __init__(self, markup: Markup, units: DisplayUnits) -> None:
        self.markup, self.units = markup, units
        self.tables: list[JournalTable] = []
        self.notes: list[str] = []

    def add_points(self, measured: Points, fits: Sequence[FitResult]) -> None:
        """Of one system and family of kinds. Excluded ones are left out, and counted in the footnote."""
        points = _in_order(measured.included())
        if not len(points):
            return
        text, found = self.markup.text, budgets(points, fits)
        variable, conditions = roles(points)
        shares = filter(is_share, points.variables)
        shown, names = _with_one_composition(points, [*conditions, *shares, variable, *points.variables])
        columns, shared, unknown = [], [], []
        for name in names:
            columns.append(self._values(shown, name))
            u = shown[f"u_{name}"][np.isfinite(shown[name])]
            if np.isnan(u).all():
                unknown.append(name)
            elif not np.isnan(u).any() and u.max() <= _ALIKE * u.min():
                shared.append(f"{self._u(name)} = {self._amount(u.max(), name)}")
            else:
                columns.append(self._uncertainties(self._u(name), shown[f"u_{name}"].tolist(), name))
        footnote = [f"Standard uncertainties are {', '.join(shared)}."] if shared else []
        if len(shared) + len(unknown) < len(names):
            footnote.append(
                f"Columns headed {self.markup.symbol('u')} give each point's standard uncertainty."
            )
        if unknown:
            footnote.append(f"Not known: {', '.join(map(self._u, unknown))}.")
            names_unknown = [f"u({name})" for name in unknown]
            self.notes.append(
                Notice("export.uncertainties-unknown", system=_system(points), names=names_unknown)
            )
        if left_out := len(measured) - len(points):
            footnote.append(f"{left_out} excluded point{'s are' if left_out > 1 else ' is'} not listed.")
        if points.citation:
            footnote.append(text(f"Source: {points.citation.rstrip('.')}."))
        meanings: dict[str, list[str]] = {}
        for name in names:
            meanings.setdefault(_MEANINGS.get(name) or _MEANINGS[name[0]], []).append(
                self.markup.symbol(name)
            )
        legend = ", ".join(f"{meaning} {', '.join(symbols)}" for meaning, symbols in meanings.items())
        title = _stamped(f"{_title(points)} of {_system(points)}", points)
        columns += self._kinds(points)
        self.tables.append(JournalTable(f"{text(title)}: {legend}.", columns, " ".join(footnote)))
        if any(budget.effects or set(budget.own) - {"as stated"} for budget in found):
            self._add_budgets(points, found, (*conditions, variable))

    def add_fits(self, result: FitResult) -> None:
        text, fits = self.markup.text, result.fits
        if not fits:
            return
        columns = []
        for name in dict.fromkeys(name for fit in fits for name in fit.group if name in VARIABLES):
            values = np.array([fit.group.get(name, np.nan) for fit in fits])
            columns.append(self._values(Points({name: values}), name))
        lead, columns = [*columns, (text("points"), [str(len(fit.table)) for fit in fits])], []
        for name, unit in {name: p.unit for fit in fits for name, p in fit.parameters.items()}.items():
            cells = [self._parameter(fit.parameters.get(name)) for fit in fits]
            columns.append((text(name + over(Parameter(0.0, unit=unit).shown_in(self.units).unit)), cells))
        for name in VARIABLES:
            percent = any(f"aad_{name}_percent" in fit.statistics for fit in fits) and name in ("P", "rho")
            deviations = [
                fit.statistics.get(f"aad_{name}_percent" if percent else f"aad_{name}") for fit in fits
            ]
            if any(deviation is not None for deviation in deviations):
                title = f"AAD({self.markup.symbol(name)}){text('/%') if percent else ''}"
                columns.append(self._uncertainties(title, deviations, "x1" if percent else name))
        models = ", ".join(dict.fromkeys(fit.model for fit in fits))
        system = f" for {' + '.join(result.names)}" if result.names else ""
        caption = text(_stamped(f"Parameters of the {models} model{system}", result))
        footnote = text("Standard errors follow the ± sign. AAD is the average absolute deviation.")
        for start in range(0, len(columns), _PARAMETERS_ACROSS):
            part = lead + columns[start : start + _PARAMETERS_ACROSS]
            self.tables.append(JournalTable(caption + (", continued." if start else "."), part, footnote))
        self._add_critical_points(result)

    def _kinds(self, points: Points) -> list[tuple[str, list[str]]]:
        return [("transition", [origin.kind for origin in points.origins])] if names_kinds(points) else []

    def _add_critical_points(self, result: FitResult) -> None:
        found = [point for fit in result.fits for point in fit.details.get("critical_points", ())]
        if not found:
            return
        columns = []
        for key in ("T", "x1", "P", "x1_calc", "P_calc"):
            name = key.removesuffix("_calc")
            values = [point[key] if key == name else float(f"{point[key]:.4g}") for point in found]
            heading, cells = self._values(Points({name: np.array(values)}), name)
            columns.append((heading if key == name else f"{heading} (model)", cells))
        caption = _stamped(
            f"Critical points of {' + '.join(result.names)}, measured and from the model.", result
        )
        self.tables.append(JournalTable(self.markup.text(caption), columns, ""))

    def _add_budgets(self, points: Points, found: list[Budget], names: Sequence[str]) -> None:
        text, variable = self.markup.text, names[-1]
        shown, names = _with_one_composition(points, names)
        columns = [*(self._values(shown, name) for name in names), *self._kinds(points)]
        for cause in causes(found):
            name, _, part = cause.removeprefix("u(").partition(")")
            title = self._u(name) + text(part) if quantity_of(name) else text(cause)
            columns.append((title, self._uncertainties("", [b.parts.get(cause) for b in found], variable)[1]))
        combined = f"{self.markup.symbol('uc')}({self.markup.symbol(variable)})"
        columns.append(self._uncertainties(combined, [budget.combined for budget in found], variable))
        unit = text(self.units.unit(quantity_of(variable)))
        footnote = (
            f"Each part is a standard uncertainty of {self.markup.symbol(variable)}, in {unit}. Those of "
            f"other variables are multiplied by the curve's slope. {combined} is their root sum of squares."
        )
        if lacking := list(dict.fromkeys(part for budget in found for part in budget.lacking)):
            footnote += text(f" It is too small where these are not known: {', '.join(lacking)}.")
            self.notes.append(Notice("export.budget-incomplete", system=_system(points), lacking=lacking))
        caption = text(_stamped(f"Uncertainty budget for {_system(points)}.", points))
        self.tables.append(JournalTable(caption, columns, footnote))

    def _values(self, points: Points, name: str) -> tuple[str, list[str]]:
        values = self.units.from_si(points[name], quantity_of(name))
        u = self.units.from_si(points[f"u_{name}"], quantity_of(name), difference=True)
        known = u[u > 0]
        usual = decimals_for(known.max()) if len(known) else _decimals_as_given(values)
        alike = len(known) and known.max() <= _ALIKE * known.min()
        cells = []
        for value, uncertainty in zip(values, u, strict=True):
            places = decimals_for(uncertainty) if uncertainty > 0 and not alike else usual
            digits = f"{round(float(value), places) + 0.0:.{max(places, 0)}f}"
            cells.append("" if math.isnan(value) else self.markup.number(digits))
        return self._heading(self.markup.symbol(name), name), cells

    def _uncertainties(self, title: str, values: Sequence[float | None], name: str) -> tuple[str, list[str]]:
        cells = [
            "" if u is None or math.isnan(u) else self.markup.number(self.units.size(u, quantity_of(name)))
            for u in values
        ]
        return self._heading(title, name), cells

    def _amount(self, uncertainty: float, name: str) -> str:
        number, _, unit = self.units.difference(uncertainty, quantity_of(name)).partition(" ")
        return f"{self.markup.number(number)} {self.markup.text(unit)}".strip()

    def _parameter(self, parameter: Parameter | None) -> str:
        if parameter is None:
            return ""
        shown = parameter.shown_in(self.units)
        return self.markup.number(with_error(shown.value, shown.stderr)) + (" (fixed)" if shown.fixed else "")

    def _heading(self, title: str, name: str) -> str:
        return title + self.markup.text(self.units.divisor(quantity_of(name)))

    def _u(self, name: str) -> str:
        return f"{self.markup.symbol('u')}({self.markup.symbol(name)})"


def _stamped(title: str, data: Points | FitResult) -> str:
    return f"SIMULATED DATA, not measurements. {title}" if data.simulated else title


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


def _system(points: Points) -> str:
    if len(points.components) > 1:
        return " + ".join(f"{name} ({number})" for number, name in enumerate(points.components, 1))
    return points.components[0] if points.components else "the sample"


def _in_order(points: Points) -> Points:
    """By isotherm or isobar, then by composition; but a loading at a time if that makes longer series."""
    if not len(points):
        return points
    held = roles(points)[1][0]
    level = points[held].copy()
    shares = [points[name] for name in reversed(points.variables) if is_share(name)]
    compositions = [*shares, points.overall()]
    loadings = len(np.unique(np.nan_to_num(compositions), axis=1).T)
    if np.isfinite(compositions).any() and np.isfinite(level).all():
        groups = group_points(points, "P" if held == "P" else "T")
        if names_kinds(points) and loadings < len(groups):
            return points.take(np.lexsort((level, *compositions)))
        for _, group in groups:
            level[np.isin(points[held], group[held])] = group[held].min()
    return points.take(np.lexsort((*compositions, level)))


def _decimals_as_given(values: Array) -> int:
    """Without an uncertainty: the decimals that the numbers have, to six significant digits."""
    texts = (
        np.format_float_positional(v, 6, fractional=False, trim="-") for v in values[np.isfinite(values)]
    )
    return max((len(text.partition(".")[2]) for text in texts), default=0)
