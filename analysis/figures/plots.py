"""The two plots that most figures are: points with their curves, and residuals."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from analysis.figures.layers import Layer, Layers
from analysis.figures.spec import Axis, Figure, Series, Style
from analysis.fitting.result import Curve
from analysis.points import TRANSITIONS

AXES = {
    "x1": Axis("x₁", "fraction"),
    "y1": Axis("y₁", "fraction"),
    "T": Axis("T", "temperature"),
    "P": Axis("P", "pressure"),
    "rho": Axis("ρ", "density"),
    "VE": Axis("Vᴱ", "molar_volume"),
    "log_alpha": Axis("log₁₀ α"),
}
BAND = "Shading: 95 % confidence band."
_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_BRANCH_STYLES: tuple[tuple[Style, Style], ...] = (("line", "points"), ("dashed", "open-points"))


def axis_of(layers: Layers, name: str) -> Axis:
    """The axis of a column. A composition says which component it counts."""
    result = layers.result
    if name not in AXES:
        return Axis(result.details.get("columns", {}).get("x" if name == "V" else name, name))
    if name == "x1":
        symbol, place = layers.composition.translate(_SUBSCRIPTS), int(layers.composition[1:]) - 1
        label = f"{symbol} ({result.names[place]})" if place < len(result.names) else symbol
        return replace(AXES[name], label=label)
    return AXES[name]


def diagram(
    layers: Layers,
    key: str,
    title: str,
    branches: Sequence[tuple[str, str]],
    *,
    axes: tuple[Axis, Axis] | None = None,
    caption: str = BAND,
    suggest: bool = False,
) -> Figure:
    """`branches` name the x and y columns: the first is drawn solid and filled, a second dashed and open."""
    series: list[Series] = []
    for layer in [*layers.groups, *layers.literature]:
        for (x, y), (line, symbol) in zip(branches, _BRANCH_STYLES, strict=False):
            series += _curve(layer, x, y, line) if layer.curve else []
            series += points(layer, x, y, symbol)
    x, y = branches[0]
    series += marks(layers.measured, x, y) + points(layers.excluded, x, y, "crosses")
    series += _next_points(layers, x, y) if suggest else []
    if any(one.style != "band" and one.half_width is not None for one in series):
        caption += " Bars: standard uncertainty."
    if not any(one.style == "band" for one in series):
        caption = caption.replace(BAND, "").strip()
    x_axis, y_axis = axes or (axis_of(layers, x), axis_of(layers, y))
    return Figure(key, title, x_axis, y_axis, series, layers.result.simulated, caption)


def residuals(layers: Layers, x: str, y: str, *, percent: bool = False) -> Figure:
    """Excluded points are left off: one gross error would flatten all the others."""
    column, measured = f"d{y}%" if percent else f"d{y}", axis_of(layers, y)
    series = []
    for layer in [*layers.groups, *layers.literature]:
        series += points(layer, x, column, "points")
    series += marks(layers.measured, x, column)
    label = f"Δ{measured.label}" if y in AXES else f"residual in {measured.label}"
    y_axis = (
        Axis(f"{label} / %", difference=True) if percent else Axis(label, measured.quantity, difference=True)
    )
    title = f"Residuals in {measured.label}" if y in AXES else "Residuals"
    key, caption = f"residuals-{y}", "Measured less calculated."
    return Figure(key, title, axis_of(layers, x), y_axis, series, layers.result.simulated, caption)


def points(layer: Layer, x: str, y: str, style: Style) -> list[Series]:
    """The layer's points that have both columns, if any. Bars are the standard uncertainty of y."""
    own = layer.where(np.isfinite(layer[x] + layer[y]))
    kinds = [one.origin.kind if one.origin.kind in TRANSITIONS else "" for one in own.table.outcomes]
    return [
        _of_kind(own.where([k == kind for k in kinds]), x, y, style, kind) for kind in dict.fromkeys(kinds)
    ]


def _of_kind(own: Layer, x: str, y: str, style: Style, kind: str) -> Series:
    half_width = own[f"u_{y.removeprefix('d')}"]
    origins = [outcome.origin for outcome in own.table.outcomes]
    clickable = own.source is None and any(origin.id is not None for origin in origins)
    return Series(
        own.name,
        own[x],
        own[y],
        "open-points" if (kind, style) == ("dew", "points") else style,
        own.colour,
        half_width if style == "points" and np.isfinite(half_width).any() else None,
        [origin.id for origin in origins] if clickable else (),
        [f"{o.label}: {o.reason}" if o.reason else o.label for o in origins],
        own.conditions,
        own.source,
        kind if style == "points" and own.source is None else "",
    )


def marks(layer: Layer, x: str, y: str) -> list[Series]:
    outliers = replace(layer.where([outcome.outlier for outcome in layer.table.outcomes]), name="outlier")
    unsolved = replace(layer.where(layer.table.unsolved), name="unsolved")
    return points(outliers, x, y, "rings") + points(unsolved, x, y, "flags")


def _curve(layer: Layer, x: str, y: str, style: Style) -> list[Series]:
    curve = layer.curve
    if curve is None or x not in curve.columns or y not in curve.columns:
        return []
    line = Series(
        layer.name, curve.columns[x], curve.columns[y], style, layer.colour, conditions=layer.conditions
    )
    if style == "line" and y in curve.band:
        return [replace(line, style="band", half_width=curve.band[y]), line]
    return [line]


def _next_points(layers: Layers, x: str, y: str) -> list[Series]:
    return [
        Series("measure next", *_at_next_point(layer.curve, x, y), "stars", layer.colour)
        for layer in layers.groups
        if layer.curve and layer.curve.next_point and {x, y} <= layer.curve.columns.keys()
    ]


def _at_next_point(curve: Curve, x: str, y: str) -> tuple[list[float], list[float]]:
    along, value = next(iter((curve.next_point or {}).items()))
    row = np.nanargmin(np.abs(curve.columns[along] - value))
    return [curve.columns[x][row]], [curve.columns[y][row]]
