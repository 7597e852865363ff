"""The figures that several kinds of point share."""

from dataclasses import replace

import numpy as np

from analysis.figures.layers import Layers
from analysis.figures.plots import AXES, BAND, axis_of, diagram
from analysis.figures.spec import Figure, Series

_PHASES = f"Filled symbols and solid lines: liquid. Open and dashed: vapour. {BAND}"


def phase_diagram(layers: Layers, variable: str) -> Figure:
    liquid = axis_of(layers, "x1")
    axes = replace(liquid, label=liquid.label.replace("x₁", "x₁, y₁", 1)), AXES[variable]
    branches, title = [("x1", variable), ("y1", variable)], f"{variable}-x-y"
    return diagram(layers, f"{variable}xy", title, branches, axes=axes, caption=_PHASES, suggest=True)


def azeotropes(layers: Layers) -> Figure:
    found = [
        (azeotrope["P"], azeotrope["x1"], fit.details.get("azeotrope_stderr", {}).get("x1", np.nan))
        for fit in layers.result.fits
        for azeotrope in fit.azeotropes
        if np.isfinite(azeotrope["P"])
    ]
    P, x1, errors = np.reshape(found, (-1, 3)).T
    series = [Series("azeotrope", P, x1, "points", 0, errors if np.isfinite(errors).any() else None)]
    axes, caption = (AXES["P"], axis_of(layers, "x1")), "From each group's fit."
    return Figure(
        "azeotrope", "Azeotrope", *axes, series if len(found) > 1 else [], layers.result.simulated, caption
    )
