"""One expansion of a cell: its pressure against its volume."""

from dataclasses import replace

from analysis.figures.layers import Layers
from analysis.figures.plots import diagram, marks, points, residuals
from analysis.figures.spec import Figure, Series
from analysis.fits.expansion import fit_expansion
from analysis.kinds.kind import Kind


def _figures(layers: Layers) -> list[Figure]:
    (fit,), (layer,) = layers.result.fits, layers.groups
    used = ~layer.table.unsolved
    fitted = replace(layers, groups=[layer.where(used)])
    figure = diagram(fitted, "expansion", "Expansion", [("V", "P")])
    kink = Series("bubble point", [fit.details["V_bubble"]], [fit.parameters["P_bubble"].value], "points", 1)
    others = points(replace(layer.where(~used), name="not fitted"), "V", "P", "open-points")
    others += [mark for mark in marks(layer, "V", "P") if mark.style == "rings"]
    return [
        replace(figure, series=[*figure.series, *others, kink]),
        replace(figure, key="kink", title="Around the kink", series=[*figure.series, kink]),
        residuals(fitted, "V", "P"),
    ]


EXPANSION = Kind(
    title="Expansion",
    figures=_figures,
    fit=fit_expansion,
    models=("kink",),
    default_model="kink",
    options=("model",),
    statistics=("sigma_P",),
    fits_every_point=False,
)
