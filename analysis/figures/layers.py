"""A fit sorted into what is drawn together: each group's points and curve, excluded points and literature."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, Literal, TypedDict

import numpy as np

from analysis.fitting.model import distinct_mixtures
from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Curve, Fit, FitResult
from analysis.models.relative_volatility import log_alpha
from analysis.points import NOT_FITTED, Array, Points, in_order
from analysis.points.groups import ISOBAR_TOLERANCE, ISOTHERM_TOLERANCE, group_points
from analysis.points.sets import as_system, system_of

_DEVIATIONS = {"dP%": "P_percent", "dT": "T", "dy1": "y1", "dVE": "VE", "drho": "rho"}


@dataclass(frozen=True)
class Layer:
    """Points of one colour. `layer["P"]` is a column, and `layer["dP"]` is measured less calculated."""

    name: str
    conditions: Mapping[str, float] = field(default_factory=dict)
    table: PointTable = field(default_factory=PointTable)
    curve: Curve | None = None
    colour: int | None = 0
    source: int | None = None  # as in `Series`

    def __getitem__(self, name: str) -> Array:
        if name.startswith("d"):
            measured = name[1:].removesuffix("%")
            deviation = self[measured] - self[f"{measured}_calc"]
            return 100 * deviation / self[measured] if name.endswith("%") else deviation
        return self.table[name]

    def where(self, mask: Any) -> "Layer":
        return replace(self, table=self.table.take(mask))


@dataclass(frozen=True)
class Layers:
    result: FitResult
    groups: list[Layer]
    excluded: Layer
    literature: list[Layer] = field(default_factory=list)
    composition: str = "x1"  # what the layers' "x1" holds: that, or a share such as z1 or w3

    @property
    def measured(self) -> Layer:
        return Layer("", {}, PointTable.stacked([group.table for group in self.groups]))


def layers_of(result: FitResult, excluded: Points | None = None, overlay: Sequence[Points] = ()) -> Layers:
    own = _with_unfitted([layer for fit in result.fits for layer in _groups(fit)], result)
    groups = [replace(layer, colour=index) for index, layer in enumerate(own)]
    left_out = (
        None if excluded is None else _aligned(result, excluded.take([o.excluded for o in excluded.origins]))
    )
    rows = _compared(result, left_out) if left_out else PointTable()
    literature = [
        replace(layer, colour=_colour_at(layer.conditions, groups), source=index)
        for index, points in enumerate(overlay)
        for layer in _literature_layers(result, points)
    ]
    everything = PointTable.stacked([rows, *(layer.table for layer in groups)])
    basis = max(("x1", "z1", "w1"), key=lambda name: np.isfinite(_placed(everything, name)["x1"]).sum())
    if np.isfinite(everything[f"{basis[0]}3"]).any():
        basis = _varied_share(everything, basis[0])
    groups, (crosses,), literature = (
        [replace(layer, table=_placed(layer.table, basis)) for layer in layers]
        for layers in (groups, [Layer("excluded", {}, rows)], literature)
    )
    return Layers(result, groups, crosses, literature, basis)


def _varied_share(table: PointTable, letter: str) -> str:
    """The first component's, unless the series holds that and varies another, such as a cosolvent."""
    shares = {
        name: table[name][np.isfinite(table[name])] for name in in_order(table.columns) if name[0] == letter
    }
    spreads = {name: np.ptp(v) / v.max() for name, v in shares.items() if v.any()}
    return next(
        (name for name, spread in spreads.items() if spread >= max(spreads.values()) / 2), f"{letter}1"
    )


def _placed(table: PointTable, basis: str) -> PointTable:
    """With each point's place along the axis of composition as its "x1", which for a dew point is its y1."""
    if basis != "x1":
        return table.adding({"x1": table[basis], "y1": np.full(len(table), np.nan)})
    dew = np.array([outcome.origin.kind == "dew" for outcome in table.outcomes], dtype=bool)
    if not dew.any():
        return table
    return table.adding(
        {"x1": np.where(dew, table["y1"], table["x1"]), "y1": np.where(dew, np.nan, table["y1"])}
    )


def _with_unfitted(groups: list[Layer], result: FitResult) -> list[Layer]:
    """Critical, cloud and solid points join the group at their conditions, or else form their own."""
    if result.points is None or not result.fits[0].model:
        return groups
    included = result.points.included()
    rest, joined = PointTable.of(included.take(included.of_kind(*NOT_FITTED))), []
    for group in groups:
        near = np.ones(len(rest), dtype=bool)
        for name, level in group.conditions.items():
            near &= _near(name, rest[name], level)
        joined.append(replace(group, table=PointTable.stacked([group.table, rest.take(near)])))
        rest = rest.take(~near)
    return [*joined, Layer("not fitted", {}, rest)] if rest else joined


def _aligned(result: FitResult, points: Points) -> Points | None:
    """The points with the fit's component 1 first, or None if they are of another system."""
    names = result.names
    return as_system(points, names) if names and points.components and len(points) else points


def _source_name(points: Points) -> str:
    """The start of a citation tells a reader more than a file's name does, unless it is only a DOI."""
    name = points.citation if points.citation[:1].isalpha() else points.source or system_of(points)
    name = name if len(name) <= 24 else name[:23] + "…"
    return f"{name} (simulated)" if points.simulated else name


def _literature_layers(result: FitResult, points: Points) -> list[Layer]:
    """A layer for each isotherm or isobar that has a fit, and one for the rest, which get no deviations."""
    own, name = _aligned(result, points.included()), _source_name(points)
    if not own:
        return []
    if not any(fit.group or distinct_mixtures(fit.table["x1"]) for fit in result.fits):
        return [Layer(name, {}, _compared(result, own))]
    held: Literal["T", "P"] = "P" if list(result.fits[0].group) == ["P"] else "T"
    matched: list[Layer] = []
    others: list[Layer] = []
    for conditions, part in group_points(own.take(np.isfinite(own[held])), held):
        level = conditions[held]
        near = any(_near(held, level, fit.group.get(held, level)) for fit in result.fits)
        (matched if near else others).append(Layer(name, conditions, _compared(result, part)))
    if len(others) > 1:
        others = [Layer(f"{name}, other {held}", {}, PointTable.stacked([layer.table for layer in others]))]
    return [*matched, *others]


def _colour_at(conditions: Mapping[str, float], groups: Sequence[Layer]) -> int | None:
    """That of our own group at the same temperature or pressure."""
    for group in groups:
        if any(
            _near(name, conditions[name], level)
            for name, level in group.conditions.items()
            if name in conditions
        ):
            return group.colour
    return None


class Deviations(TypedDict):
    source: str
    group: Mapping[str, float]
    n: int
    statistics: dict[str, float]
    remark: str | None


def literature_deviations(result: FitResult, overlay: Sequence[Points]) -> list[Deviations]:
    """How far other people's points lie from our fit, theirs less ours, in SI."""
    found = []
    for points in overlay:
        if _aligned(result, points) is None:
            name, why = _source_name(points), "another system: not shown"
            found.append(Deviations(source=name, group={}, n=len(points), statistics={}, remark=why))
        for layer in _literature_layers(result, points):
            statistics: dict[str, float] = {}
            for column, key in _DEVIATIONS.items():
                if len(misses := layer[column][np.isfinite(layer[column])]):
                    statistics |= {f"aad_{key}": np.abs(misses).mean(), f"bias_{key}": misses.mean()}
            name, at, remark = layer.name, layer.conditions, None if statistics else "no fit there"
            found.append(
                Deviations(source=name, group=at, n=len(layer.table), statistics=statistics, remark=remark)
            )
    return found


def _near(name: str, values: Any, level: float) -> Any:
    tolerance = ISOTHERM_TOLERANCE if name == "T" else ISOBAR_TOLERANCE * level
    return ~(np.abs(values - level) > tolerance)


def _groups(fit: Fit) -> list[Layer]:
    curve = fit.curve() if fit.curve else None
    whole = Layer("" if fit.group else "measured", fit.group, fit.marked_table, curve)
    if fit.group or curve is None or not {"T", "x1"} <= curve.columns.keys():
        return [whole]
    # One fit across temperatures is still drawn an isotherm or an isobar at a time.
    found = {name: np.unique(v[np.isfinite(v)]) for name, v in curve.columns.items() if name in ("T", "P")}
    held = min(found, key=lambda name: (len(found[name]) or np.inf, name != "T"))
    along, levels = curve.columns[held], found[held]
    nearest = np.abs(whole[held][:, None] - levels).argmin(axis=1)
    layers = []
    for index, level in enumerate(levels.tolist()):
        columns, band = (
            {name: v[level == along] for name, v in part.items()} for part in (curve.columns, curve.band)
        )
        next_point = curve.next_point if curve.next_point and curve.next_point.get(held) == level else None
        layers.append(
            Layer("", {held: level}, whole.where(nearest == index).table, Curve(columns, band, next_point))
        )
    return layers


def _compared(result: FitResult, points: Points) -> PointTable:
    """Points that were not fitted, in the shape of those that were."""
    columns = {name: values.copy() for name, values in points.columns.items()}
    for fit in result.fits:
        own = ~points.of_kind(*NOT_FITTED)
        for name, level in fit.group.items():
            own &= _near(name, points[name], level)
        if fit.predict and own.any():
            for name, values in fit.predict(points.take(own)).items():
                columns.setdefault(name, np.full(len(points), np.nan))[own] = values
    if points.has("y1"):
        columns["log_alpha"] = log_alpha(points["x1"], points["y1"])
    if points.has("rho") and "rho_calc" in columns:
        # Against our own pure densities, unless the source gives its own excess volumes.
        M1, M2 = (component["constants"]["molar_mass"]["value"] for component in result.components)
        mass = points["x1"] * M1 + (1 - points["x1"]) * M2
        derived = columns["VE_calc"] + mass * (1 / points["rho"] - 1 / columns["rho_calc"])
        columns["VE"] = np.where(np.isnan(points["VE"]), derived, points["VE"])
    return PointTable.of(points).adding(columns)
