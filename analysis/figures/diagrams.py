"""The figures of each kind of fit, the main one first."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from analysis.figures.layers import Layer, Layers, layers_of
from analysis.figures.plots import AXES, BAND, axis_of, diagram, marks, points, residuals
from analysis.figures.spec import Axis, Figure, Series
from analysis.fitting.result import FitResult
from analysis.points import Points

_PHASES = f"Filled symbols and solid lines: liquid. Open and dashed: vapour. {BAND}"
_SAME_LOADING = 0.002
_MOST_LOADINGS = 24


def figures_for(
    result: FitResult, excluded: Points | None = None, overlay: Sequence[Points] = ()
) -> list[Figure]:
    """Of `excluded`, the points marked so are drawn as crosses. `overlay` is other people's data."""
    figures = _FIGURES[result.kind](layers_of(result, excluded, overlay))
    return figures[:1] + [figure for figure in figures[1:] if _has_data(figure)]


def _has_data(figure: Figure) -> bool:
    return any(series.name or series.conditions for series in figure.series)


def _phase_diagram(layers: Layers, variable: str) -> Figure:
    liquid = axis_of(layers, "x1")
    axes = replace(liquid, label=liquid.label.replace("x₁", "x₁, y₁", 1)), AXES[variable]
    branches = [("x1", variable), ("y1", variable)]
    return diagram(
        layers, f"{variable}xy", f"{variable}-x-y", branches, axes=axes, caption=_PHASES, suggest=True
    )


def _bubble(layers: Layers) -> list[Figure]:
    return [
        _phase_diagram(layers, "P"),
        _loadings(layers),
        residuals(layers, "x1", "P"),
        residuals(layers, "x1", "y1"),
        _azeotropes(layers),
    ]


def _loadings(layers: Layers) -> Figure:
    """Pressure against temperature at each composition, as one loading of a cell gives it."""
    measured, series = layers.measured, []
    order = np.argsort(measured["x1"], kind="stable")
    loadings = np.split(order, np.flatnonzero(np.diff(measured["x1"][order]) > _SAME_LOADING) + 1)
    if len(loadings) <= _MOST_LOADINGS and len(loadings) <= max(len(order) - 1, 1):
        for colour, loading in enumerate(loadings):
            rows = sorted((measured.rows[index] for index in loading), key=lambda row: row["T"])
            layer = Layer(f"x₁ = {np.mean([row['x1'] for row in rows]):.4f}", {}, rows, colour=colour)
            series += [Series(layer.name, layer["T"], layer["P_calc"], colour=colour)]
            series += points(layer, "T", "P", "points")
        series += marks(measured, "T", "P") + points(layers.excluded, "T", "P", "crosses")
    caption = "Lines join the fitted pressures at each composition."
    return Figure("PT", "P-T", AXES["T"], AXES["P"], series, layers.result.simulated, caption)


def _vle(layers: Layers) -> list[Figure]:
    free = "T" if "P" in layers.result.fits[0].group else "P"
    xy = diagram(layers, "xy", "x-y", [("x1", "y1")])
    xy = replace(xy, series=[Series("", [0, 1], [0, 1], "dashed", colour=None), *xy.series])
    gamma = axis_of(layers, "x1"), Axis("γ")
    return [
        *([_phase_diagram(layers, free)] if np.isfinite(layers.measured[free]).any() else []),
        xy,
        diagram(layers, "log-alpha", "log α", [("x1", "log_alpha")]),
        diagram(
            layers,
            "gamma",
            "Activity coefficients",
            [("x1", "gamma1"), ("x1", "gamma2")],
            axes=gamma,
            caption="Filled symbols and solid lines: γ₁. Open and dashed: γ₂.",
        ),
        residuals(layers, "x1", "y1"),
        residuals(layers, "x1", free),
        _azeotropes(layers),
    ]


def _azeotropes(layers: Layers) -> Figure:
    rows = [
        azeotrope | {"u_x1": fit.details.get("azeotrope_stderr", {}).get("x1"), "label": "", "id": None}
        for fit in layers.result.fits
        for azeotrope in fit.details.get("azeotropes") or filter(None, [fit.azeotrope])
    ]
    series = points(Layer("azeotrope", {}, rows), "P", "x1", "points") if len(rows) > 1 else []
    axes = AXES["P"], axis_of(layers, "x1")
    return Figure("azeotrope", "Azeotrope", *axes, series, layers.result.simulated, "From each group's fit.")


def _density(layers: Layers) -> list[Figure]:
    # Partial volumes come from the fit; symbols would pass them off as measured.
    curves_only = Layers(layers.result, [replace(one, rows=[]) for one in layers.groups], Layer("", {}, []))
    return [
        diagram(layers, "VE", "Excess volume", [("x1", "VE")], suggest=True),
        diagram(layers, "density", "Density", [("x1", "rho")]),
        diagram(
            curves_only,
            "partial-volumes",
            "Partial molar volumes",
            [("x1", "VE1"), ("x1", "VE2")],
            axes=(axis_of(layers, "x1"), Axis("partial less pure volume", "molar_volume", difference=True)),
            caption="Solid lines: component 1. Dashed: component 2.",
        ),
        residuals(layers, "x1", "VE"),
    ]


def _vapor_pressure(layers: Layers) -> list[Figure]:
    P = layers.measured["P"]
    axes = AXES["T"], replace(AXES["P"], log=bool(P.max() > 30 * P.min()))
    return [
        diagram(layers, "PT", "Vapour pressure", [("T", "P")], axes=axes, suggest=True),
        residuals(layers, "T", "P", percent=True),
    ]


def _calibration(layers: Layers) -> list[Figure]:
    # The band is too narrow to see around the curve itself, so the residuals show it too.
    deviations, curve = residuals(layers, "x", "y"), layers.groups[0].curve
    if curve and curve.band:
        x, half_width = curve.columns["x"], curve.band["y"]
        band = Series("95 % band", x, np.zeros_like(x), "band", half_width=half_width)
        deviations = replace(deviations, series=[band, *deviations.series])
    return [diagram(layers, "calibration", "Calibration", [("x", "y")], suggest=True), deviations]


def _expansion(layers: Layers) -> list[Figure]:
    (fit,), (layer,) = layers.result.fits, layers.groups
    # Here "unsolved" only says that a reading is not on either branch of the fit.
    used = np.array([not row["unsolved"] for row in layer.rows])
    fitted = replace(layers, groups=[replace(layer, rows=layer.where(used).rows)])
    figure = diagram(fitted, "expansion", "Expansion", [("V", "P")])
    kink = Series("bubble point", [fit.details["V_bubble"]], [fit.parameters["P_bubble"].value], "points", 1)
    others = points(replace(layer.where(~used), name="not fitted"), "V", "P", "open-points")
    others += [mark for mark in marks(layer, "V", "P") if mark.style == "rings"]
    return [
        replace(figure, series=[*figure.series, *others, kink]),
        replace(figure, key="kink", title="Around the kink", series=[*figure.series, kink]),
        residuals(fitted, "V", "P"),
    ]


_FIGURES: dict[str, Callable[[Layers], list[Figure]]] = {
    "bubble": _bubble,
    "vle": _vle,
    "density": _density,
    "vapor-pressure": _vapor_pressure,
    "calibration": _calibration,
    "expansion": _expansion,
}
