"""Sorts points into the series that are judged one at a time."""

from collections.abc import Iterator

import numpy as np

from analysis.checks.assessment.faults import FEWEST_POINTS
from analysis.points import Points
from analysis.points.groups import ISOBAR_TOLERANCE, ISOTHERM_TOLERANCE, group_points, held_variable

_MOST_POINTS = 40  # in one series; the work grows with the cube of their number


def held_in(points: Points) -> str:
    """One plain isotherm or isobar is settled here, since `held_variable` takes half as long as the rest."""
    if len(points):
        same_T = np.ptp(points["T"]) <= ISOTHERM_TOLERANCE
        same_P = np.ptp(points["P"]) <= ISOBAR_TOLERANCE * points["P"].max()
        if same_T != same_P and np.isfinite(points["T"] + points["P"]).all():
            return "T" if same_T else "P"
    return held_variable(points)


def series_of(points: Points, held: str) -> Iterator[Points]:
    """The bubble points and the dew points of each isotherm or isobar, where they are enough to judge.

    Points that fall into no such series are judged together, with T as one more variable.
    """
    x1, y1, placed = (
        np.isfinite(values) for values in (points["x1"], points["y1"], points["T"] + points["P"])
    )
    for own in (points.take(x1 & (y1 | placed)), points.take(~x1 & y1 & placed)):
        groups = [own]
        if len(own) and np.ptp(own[held]) > 0:
            groups = [group for _, group in group_points(own, "T" if held == "T" else "P")]
            large = [group for group in groups if _enough(group)]
            # Dew points have no form in two variables.
            if not own.has("x1") or (len(large) > 1 and sum(map(len, large)) > len(own) / 2):
                groups = large
            else:
                groups = [own]
        for group in filter(_enough, groups):
            parts = -(-len(group) // _MOST_POINTS)
            order = np.argsort(group["x1"] if group.has("x1") else group["y1"], kind="stable")
            yield from (group.take(order[start::parts]) for start in range(parts))


def _enough(points: Points) -> bool:
    """Repeats of one mixture at one temperature do not count."""
    share = points["x1"] if points.has("x1") else points["y1"]
    different = zip(share.round(5).tolist(), np.nan_to_num(points["T"]).round().tolist(), strict=True)
    return len(set(different)) >= FEWEST_POINTS
