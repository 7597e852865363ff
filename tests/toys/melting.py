"""A kind of point, whole."""

from analysis.figures.plots import diagram
from analysis.kinds.kind import PointKind

MELTING = PointKind(
    title="Melting",
    table_title="Melting points",
    variables=("T", "P", "x1"),
    accepts=("melting",),
    thermoml_phases=("Crystal", "Liquid"),
    figures=lambda layers: [diagram(layers, "PT", "Melting curve", [("T", "P")])],
)
