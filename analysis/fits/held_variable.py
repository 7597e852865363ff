"""Whether a set of equilibrium points was measured at constant temperature or at constant pressure."""

from typing import Literal

import numpy as np

from analysis.fits.groups import group_points
from analysis.points import Points

_LN_P_PER_KELVIN = 0.04  # of a liquid near its boiling point: it puts both spreads on one scale


def held_variable(points: Points) -> Literal["T", "P"]:
    """The one that makes fewer groups or, failing that, tighter ones. A still holds P, so P wins a tie."""
    complete = points.take(np.isfinite(points["T"] + points["P"]))
    if not len(complete):
        return "T" if points.has("T") else "P"
    isotherms, isobars = group_points(complete, "T"), group_points(complete, "P")
    spread_T = sum(_LN_P_PER_KELVIN * np.ptp(group["T"]) for _, group in isotherms)
    spread_P = sum(np.ptp(group["P"]) / key["P"] for key, group in isobars)
    return "T" if (len(isotherms), spread_T) < (len(isobars), spread_P) else "P"
