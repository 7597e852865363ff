"""Bubble points: the pressure at which a liquid of known composition begins to boil."""

import numpy as np

from analysis.figures.diagrams import azeotropes, phase_diagram
from analysis.figures.layers import Layer, Layers
from analysis.figures.plots import AXES, marks, points, residuals
from analysis.figures.spec import Figure, Series
from analysis.fits import bubble
from analysis.kinds.kind import OPTIONS_OF_POINTS, PointKind
from analysis.models.eos.mixture import MODELS

_SAME_LOADING = 0.002
_MOST_LOADINGS = 24


def _figures(layers: Layers) -> list[Figure]:
    deviations = [residuals(layers, "x1", name) for name in ("P", "y1")]
    return [phase_diagram(layers, "P"), _loadings(layers), *deviations, azeotropes(layers)]


def _loadings(layers: Layers) -> Figure:
    """Pressure against temperature at each composition, as one loading of a cell gives it."""
    measured, series = layers.measured, []
    order = np.argsort(measured["x1"], kind="stable")
    loadings = np.split(order, np.flatnonzero(np.diff(measured["x1"][order]) > _SAME_LOADING) + 1)
    if len(loadings) <= _MOST_LOADINGS and len(loadings) <= max(len(order) - 1, 1):
        for colour, rows in enumerate(loadings):
            table = measured.table.take(rows[np.argsort(measured["T"][rows], kind="stable")])
            layer = Layer(f"x₁ = {table['x1'].mean():.4f}", {}, table, colour=colour)
            series += [Series(layer.name, layer["T"], layer["P_calc"], colour=colour)]
            series += points(layer, "T", "P", "points")
        series += marks(measured, "T", "P") + points(layers.excluded, "T", "P", "crosses")
    caption = "Lines join the fitted pressures at each composition."
    return Figure("PT", "P-T", AXES["T"], AXES["P"], series, layers.result.simulated, caption)


BUBBLE = PointKind(
    title="Bubble pressures",
    table_title="Bubble points",
    variables=("T", "P", "x1"),
    accepts=bubble.POINT_KINDS,
    figures=_figures,
    fit=bubble.fit_bubble,
    models=MODELS,
    default_model=bubble.DEFAULT_MODEL,
    options=(*OPTIONS_OF_POINTS, "temperatures", "tolerance"),
    own_objectives=("lee",),
    statistics=("aad_P_percent", "sigma_P", "aad_y1", "sigma_y1"),
    ranked_on="P",
)
