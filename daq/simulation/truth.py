"""A published table, interpolated linearly between its rows."""

from importlib import resources
from pathlib import Path

import numpy as np

from analysis.files import read_points
from analysis.points import Points

EXAMPLES = Path(str(resources.files("analysis")), "examples")


class PublishedTable:
    """Series in x1, each at one value of `condition`. Beyond the table, its edge stands."""

    def __init__(self, name: str, condition: str) -> None:
        points = read_points(EXAMPLES / name)
        self.conditions = [float(value) for value in np.unique(points[condition])]
        self.series: list[Points] = [points.take(points[condition] == value) for value in self.conditions]

    def along(self, variable: str, x1: float) -> list[float]:
        """The variable at this composition, for each of `conditions`."""
        return [float(np.interp(x1, series["x1"], series[variable])) for series in self.series]

    def at(self, variable: str, x1: float, condition: float) -> float:
        return float(np.interp(condition, self.conditions, self.along(variable, x1)))
