"""A published table, interpolated linearly between its rows."""

from importlib import resources
from pathlib import Path

import numpy as np

from analysis.files import read_points
from analysis.points import Points

EXAMPLES = Path(str(resources.files("analysis")), "examples")


class PublishedTable:
    """Series in x1, each at one value of `condition`. Beyond the table's x1, its edge stands."""

    def __init__(self, name: str, condition: str) -> None:
        points = read_points(EXAMPLES / name)
        self._scale = np.log if condition == "P" else np.asarray  # a boiling point is nearly linear in ln P
        self.conditions = [float(value) for value in np.unique(points[condition])]
        self.series: list[Points] = [points.take(points[condition] == value) for value in self.conditions]

    def along(self, variable: str, x1: float) -> list[float]:
        """The variable at this composition, for each of `conditions`."""
        return [float(np.interp(x1, series["x1"], series[variable])) for series in self.series]

    def at(self, variable: str, x1: float, condition: float) -> float:
        """On the line through the two nearest series, also beyond the last of them."""
        second = int(np.clip(np.searchsorted(self.conditions, condition), 1, len(self.conditions) - 1))
        if not second:
            return self.along(variable, x1)[0]
        low, high, here = self._scale([*self.conditions[second - 1 : second + 1], condition])
        below, above = self.along(variable, x1)[second - 1 : second + 1]
        return float(below + (above - below) * (here - low) / (high - low))
