"""Bubble points: the pressure at which a liquid of known composition begins to boil."""

from analysis.figures.diagrams import azeotropes, phase_diagram
from analysis.figures.layers import Layers
from analysis.figures.plots import residuals
from analysis.figures.spec import Figure
from analysis.figures.transitions import loadings_of, measured_figures, pressure_temperature
from analysis.fits import bubble
from analysis.kinds.kind import OPTIONS_OF_POINTS, PointKind
from analysis.models.eos.mixture import MODELS


def _figures(layers: Layers) -> list[Figure]:
    if not layers.result.fits[0].model:
        return measured_figures(layers)
    rest = [*(residuals(layers, "x1", name) for name in ("P", "y1")), azeotropes(layers)]
    if "P" in layers.groups[0].conditions:
        return [phase_diagram(layers, "T"), pressure_temperature(layers), *rest]
    main = [phase_diagram(layers, "P"), pressure_temperature(layers)]
    is_one_line = not layers.result.fits[0].group and len(loadings_of(layers.measured)) == 1
    return [*(main[::-1] if is_one_line and len(layers.groups) > 1 else main), *rest]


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
