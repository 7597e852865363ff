"""The data of the two kinds of fit that take plain columns."""

from collections.abc import Sequence
from dataclasses import dataclass

from analysis.points import Array


@dataclass(frozen=True)
class Pairs:
    """A calibration's x and y, or an expansion's V and P."""

    x: Array
    y: Array
    labels: Sequence[str] | None = None
    titles: tuple[str, str] = ("x", "y")  # with the units, where the numbers are in a file's own
    notes: Sequence[str] = ()
    simulated: bool = False
