"""A prediction on a figure: grey dashed lines, named as predicted, with no point to click."""

from dataclasses import replace

import numpy as np

from analysis.figures.plots import AXES
from analysis.figures.spec import Figure, Series
from analysis.fits.prediction import Prediction
from analysis.models.relative_volatility import log_alpha

_CAPTION = "Grey dashed lines: predicted by Dortmund UNIFAC, not measured."


def prediction_figures(prediction: Prediction) -> list[Figure]:
    """The phase diagram and the x-y diagram, with the suggested compositions, before any point exists."""
    free, first = "T" if "P" in prediction.conditions else "P", prediction.components[0]
    both, liquid = (replace(AXES["x1"], label=f"{label} ({first})") for label in ("x₁, y₁", "x₁"))
    empty = Figure(f"{free}xy", f"{free}-x-y", both, AXES[free]), Figure("xy", "x-y", liquid, AXES["y1"])
    return [with_prediction(figure, prediction, suggest=True) for figure in empty]


def with_prediction(figure: Figure, prediction: Prediction, *, suggest: bool = False) -> Figure:
    """A figure of the same components in the same order. One that a prediction has no part in is unchanged.

    `suggest` adds a star at each of the compositions to measure first.
    """
    free = "T" if "P" in prediction.conditions else "P"
    columns = {
        **prediction.columns,
        "log_alpha": log_alpha(prediction.columns["x1"], prediction.columns["y1"]),
    }
    branches = {
        f"{free}xy": [("x1", free), ("y1", free)],
        "xy": [("x1", "y1")],
        "log-alpha": [("x1", "log_alpha")],
    }
    if figure.key not in branches:
        return figure
    series = [
        Series("predicted", columns[x], columns[y], "dashed", None, conditions=prediction.conditions)
        for x, y in branches[figure.key]
    ]
    if suggest and prediction.suggested:
        heights = np.interp(prediction.suggested, columns["x1"], columns[branches[figure.key][0][1]])
        series.append(Series("measure first", prediction.suggested, heights, "stars"))
    return replace(figure, series=[*series, *figure.series], caption=f"{figure.caption} {_CAPTION}".strip())
