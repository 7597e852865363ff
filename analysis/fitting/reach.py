"""Which states are worth suggesting as the next point."""

from collections.abc import Mapping

import numpy as np

from analysis.points import Array, Points
from analysis.units import STANDARD_ATMOSPHERE

_NEAREST_AN_END = 0.02  # in x1, unless the points already come nearer
# Where the rig is not known, it is trusted this far beyond what it has measured.
_HIGHER_PRESSURE, _FURTHER_KELVINS = 1.5, 30.0


def within_reach(points: Points, states: Mapping[str, Array]) -> np.ndarray:
    """A mask of the mixtures that the rig which measured `points` could measure too."""
    x1, measured = states["x1"], points.overall()
    mixed = measured[(measured > 0) & (measured < 1)]
    possible = (x1 >= mixed.min(initial=_NEAREST_AN_END)) & (x1 <= mixed.max(initial=1 - _NEAREST_AN_END))
    for name in ("T", "P"):
        if name in states and points.has(name):
            low, high = _range(points, name)
            possible &= (states[name] >= low) & (states[name] <= high)
    return possible


def _range(points: Points, name: str) -> tuple[float, float]:
    lowest, highest = float(np.nanmin(points[name])), float(np.nanmax(points[name]))
    if name in points.limits:
        low, high = points.limits[name]
        return min(low, lowest), max(high, highest)
    if name == "T":
        return lowest - _FURTHER_KELVINS, highest + _FURTHER_KELVINS
    return 0.0, max(_HIGHER_PRESSURE * highest, STANDARD_ATMOSPHERE)
