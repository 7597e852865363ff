"""Points from a still: a boiling liquid and its vapour, both analysed."""

from dataclasses import replace

import numpy as np

from analysis.figures.diagrams import azeotropes, phase_diagram
from analysis.figures.layers import Layers, layers_of
from analysis.figures.plots import axis_of, diagram, residuals
from analysis.figures.spec import Axis, Figure, Series
from analysis.fits import vle
from analysis.fitting.point_table import PointTable
from analysis.kinds.kind import OPTIONS_OF_POINTS, PointKind


def _by_isobar(layers: Layers) -> Layers:
    """A fit across groups arrives divided by temperature, which does not suit isobars."""
    overlay = []
    for source in dict.fromkeys(layer.source for layer in layers.literature):
        own = [layer for layer in layers.literature if layer.source == source]
        points = PointTable.stacked([layer.table for layer in own]).to_points()
        overlay.append(replace(points, source=own[0].name))
    return replace(layers_of(layers.result.by_isobar, None, overlay), excluded=layers.excluded)


def _figures(layers: Layers) -> list[Figure]:
    if layers.result.by_isobar is not layers.result:
        layers = _by_isobar(layers)
    free = "T" if "P" in layers.result.fits[0].group else "P"
    xy = diagram(layers, "xy", "x-y", [("x1", "y1")])
    axes, caption = (
        (axis_of(layers, "x1"), Axis("γ")),
        "Filled symbols and solid lines: γ₁. Open and dashed: γ₂.",
    )
    gammas = [("x1", "gamma1"), ("x1", "gamma2")]
    return [
        *([phase_diagram(layers, free)] if np.isfinite(layers.measured[free]).any() else []),
        replace(xy, series=[Series("", [0, 1], [0, 1], "dashed", colour=None), *xy.series]),
        diagram(layers, "log-alpha", "log α", [("x1", "log_alpha")]),
        diagram(layers, "gamma", "Activity coefficients", gammas, axes=axes, caption=caption),
        residuals(layers, "x1", "y1"),
        residuals(layers, "x1", free),
        azeotropes(layers),
    ]


VLE = PointKind(
    title="Vapour-liquid equilibrium",
    table_title="Vapour-liquid equilibrium",
    variables=("T", "P", "x1"),
    accepts=vle.POINT_KINDS,
    figures=_figures,
    fit=vle.fit_vle,
    models=vle.MODELS,
    default_model=vle.DEFAULT_MODEL,
    options=(*OPTIONS_OF_POINTS, "vapor", "fit_alpha", "by", "tolerance", "temperatures"),
    statistics=("aad_y1", "aad_P_percent", "aad_T"),
    ranked_on="P",
)
