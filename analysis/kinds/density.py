"""Liquid densities, and the excess volumes that follow from them."""

from dataclasses import replace

from analysis.figures.layers import Layer, Layers
from analysis.figures.plots import axis_of, diagram, residuals
from analysis.figures.spec import Axis, Figure
from analysis.fits import density
from analysis.fitting.point_table import PointTable
from analysis.kinds.kind import OPTIONS_OF_POINTS, PointKind


def _figures(layers: Layers) -> list[Figure]:
    # Partial volumes come from the fit; symbols would pass them off as measured.
    curves = Layers(layers.result, [replace(one, table=PointTable()) for one in layers.groups], Layer(""))
    axes = axis_of(layers, "x1"), Axis("partial less pure volume", "molar_volume", difference=True)
    partials, caption = [("x1", "VE1"), ("x1", "VE2")], "Solid lines: component 1. Dashed: component 2."
    return [
        diagram(layers, "VE", "Excess volume", [("x1", "VE")], suggest=True),
        diagram(layers, "density", "Density", [("x1", "rho")]),
        diagram(curves, "partial-volumes", "Partial molar volumes", partials, axes=axes, caption=caption),
        residuals(layers, "x1", "VE"),
    ]


DENSITY = PointKind(
    title="Densities and excess volumes",
    table_title="Volumetric properties",
    variables=("T", "rho"),
    accepts=density.POINT_KINDS,
    thermoml_phases=("Liquid",),
    thermoml_properties=("VE",),
    figures=_figures,
    fit=density.fit_density,
    models=density.MODELS,
    default_model=density.DEFAULT_MODEL,
    options=(*OPTIONS_OF_POINTS, "terms", "tolerance"),
    statistics=("aad_VE", "sigma_VE"),
    ranked_on="VE",
)
