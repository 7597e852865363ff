"""The vapour pressure of a pure liquid."""

from dataclasses import replace

from analysis.figures.layers import Layers
from analysis.figures.plots import AXES, diagram, residuals
from analysis.figures.spec import Figure
from analysis.fits import vapor_pressure
from analysis.kinds.kind import OPTIONS_OF_POINTS, PointKind


def _figures(layers: Layers) -> list[Figure]:
    P = layers.measured["P"]
    axes = AXES["T"], replace(AXES["P"], log=bool(len(P) and P.max() > 30 * P.min()))
    curve = diagram(layers, "PT", "Vapour pressure", [("T", "P")], axes=axes, suggest=True)
    return [curve, residuals(layers, "T", "P", percent=True)]


VAPOR_PRESSURE = PointKind(
    title="Vapour pressure",
    table_title="Vapour pressures",
    variables=("T", "P"),
    accepts=vapor_pressure.POINT_KINDS,
    is_pure=True,
    figures=_figures,
    fit=vapor_pressure.fit_vapor_pressure,
    models=vapor_pressure.MODELS,
    default_model=vapor_pressure.DEFAULT_MODEL,
    options=OPTIONS_OF_POINTS,
    statistics=("aad_P_percent", "sigma_P"),
    ranked_on="P",
)
