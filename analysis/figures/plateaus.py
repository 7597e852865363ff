"""A log with its plateaus marked, for judging the verdicts by eye."""

from collections.abc import Sequence

import numpy as np

from analysis.equilibrium.plateaus import Plateau
from analysis.figures.spec import Axis, Figure, Series
from analysis.points import Array


def plateau_figure(
    title: str, label: str, times: Array, values: Array, plateaus: Sequence[Plateau], tolerance: float
) -> Figure:
    series = [Series("readings", times, values)]
    if plateaus:
        spans = np.ravel([(one.declared, one.end, np.nan) for one in plateaus])
        means = np.repeat([one.mean for one in plateaus], 3)
        series += [
            Series("mean ± tolerance", spans, means, "band", 1, np.full(len(spans), tolerance)),
            Series("steady", spans, means, "line", 1),
            Series("declared", spans[::3], means[::3], "points", 1),
        ]
    return Figure("plateaus", title, Axis("time / s"), Axis(label), series)
