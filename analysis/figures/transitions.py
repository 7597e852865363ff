"""A view cell's points as they were measured: against composition, and against temperature by loading."""

from dataclasses import replace
from typing import Literal

import numpy as np

from analysis.figures.layers import Layer, Layers
from analysis.figures.plots import AXES, diagram, marks, points
from analysis.figures.spec import Figure, Series
from analysis.fitting.result import Fit
from analysis.points import Array, Points, is_share
from analysis.points.groups import group_points, held_variable

_SAME_LOADING = 0.002
_MOST_COLOURS = 24


def measured_figures(layers: Layers) -> list[Figure]:
    """The one that spreads the points best comes first."""
    measured = layers.measured.table.to_points()
    by_loading, against_x = pressure_temperature(layers), _against_composition(layers, "P", "T")
    loadings, isotherms = len(loadings_of(layers.measured)), len(_levels(layers.measured, "T"))
    if min(loadings, isotherms) > 1 and held_variable(measured) == "P":
        return [_against_composition(layers, "T", "P"), against_x, by_loading]
    return [by_loading, against_x] if loadings < isotherms else [against_x, by_loading]


def pressure_temperature(layers: Layers) -> Figure:
    """Pressure against temperature at each composition, as one loading of a cell gives it."""
    measured, loadings, series = layers.measured, loadings_of(layers.measured), []
    is_fitted = np.isfinite(measured["P_calc"]).any()
    if len(loadings) > min(_MOST_COLOURS, max(len(measured.table) - 1, 1)):
        loadings = [] if is_fitted else [replace(measured, name="measured")]
    for layer in loadings:
        kinds = np.array([outcome.origin.kind for outcome in layer.table.outcomes])
        for kind in dict.fromkeys(kinds[np.isfinite(layer["P_calc"])]):
            own = layer.where(kinds == kind)
            style: Literal["dashed", "line"] = "dashed" if kind == "dew" else "line"
            series.append(Series(layer.name, *_fitted_line(own, layers.result.fits[0]), style, layer.colour))
        series += points(layer, "T", "P", "points")
    if loadings or not is_fitted:
        series += marks(measured, "T", "P") + points(layers.excluded, "T", "P", "crosses")
    caption = "Lines: the fitted pressures at each composition." if is_fitted else ""
    if len(loadings) == 1 and loadings[0].name != "measured":
        caption = f"{loadings[0].name}. {caption}".strip()  # one series has no legend
    return Figure("PT", "P-T", AXES["T"], AXES["P"], series, layers.result.simulated, caption)


def _fitted_line(loading: Layer, fit: Fit) -> tuple[Array, Array]:
    """One fit across temperatures gives a curve. Fits of each isotherm give only their own pressures."""
    T, P = loading["T"], loading["P"]
    if fit.group or not fit.predict or np.ptp(T) == 0:
        return T, loading["P_calc"]
    grid, origin = np.linspace(T.min(), T.max(), 25), loading.table.outcomes[0].origin
    composition = {"y1" if origin.kind == "dew" else "x1": np.full(len(grid), loading["x1"].mean())}
    line = Points({"T": grid, "P": np.interp(grid, T, P), **composition}, (origin,) * len(grid))
    return grid, fit.predict(line)["P_calc"]


def _against_composition(layers: Layers, y: str, held: Literal["T", "P"]) -> Figure:
    levels = _levels(layers.measured, held)
    if len(levels) > min(_MOST_COLOURS, max(len(layers.measured.table) - 1, 1)) or not levels:
        levels = [replace(layers.measured, name="measured")]
    title = f"{y}-{'w' if layers.composition[0] == 'w' else 'x'}"
    return diagram(replace(layers, groups=levels), f"{y}xy", title, [("x1", y), ("y1", y)], caption="")


def _levels(layer: Layer, held: Literal["T", "P"]) -> list[Layer]:
    known = layer.where(np.isfinite(layer[held]))
    return [
        Layer("", conditions, known.where(np.isin(known[held], group[held])).table, colour=colour)
        for colour, (conditions, group) in enumerate(group_points(known.table.to_points(), held))
    ]


def loadings_of(layer: Layer) -> list[Layer]:
    """The points of each composition, by rising temperature."""
    shares = [name for name in layer.table.columns if is_share(name) and np.isfinite(layer[name]).all()]
    names = [name for name in shares if name[0] == shares[0][0]]
    if not names or (len(names) <= 2 and not np.array_equal(layer["x1"], layer[names[0]])):
        names = ["x1"]
    groups = [np.arange(len(layer.table))] if layer.table else []
    for name in names:
        ranked = [rows[np.argsort(layer[name][rows], kind="stable")] for rows in groups]
        groups = [part for rows in ranked for part in np.split(rows, _gaps(layer[name][rows]))]
    loadings = []
    for colour, rows in enumerate(groups):
        table = layer.table.take(rows[np.argsort(layer["T"][rows], kind="stable")])
        shown = names if len(names) > 2 else names[:1]
        symbol = names[0][0] + ("" if len(shown) > 1 else "₁")
        numbers = ", ".join(f"{table[name].mean():.4f}" for name in shown)
        loadings.append(Layer(f"{symbol} = {numbers}", {}, table, colour=colour))
    return loadings


def _gaps(ranked: np.ndarray) -> np.ndarray:
    """Near a pure end, a small step is already another loading."""
    room = np.minimum(ranked, 1 - ranked)
    return (
        np.flatnonzero(np.diff(ranked) > np.minimum(_SAME_LOADING, 0.1 * np.maximum(room[1:], room[:-1]))) + 1
    )
