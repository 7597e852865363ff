"""The data of the two kinds of fit that take plain columns."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from analysis.files import ReadOptions, read_columns, read_expansion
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


def read_pairs(path: Path, options: ReadOptions, columns: Sequence[str]) -> Pairs:
    """A calibration from two named columns or, with none named, an expansion."""
    if not columns:
        volume, pressure, labels, notes = read_expansion(path, options)
        return Pairs(volume, pressure, labels, ("V, in the file's unit", "P"), notes)
    x, y = read_columns(path, columns, options)
    titles = [column.name + f" [{column.unit}]" * bool(column.unit) for column in (x, y)]
    return Pairs(x.values, y.values, x.labels, (titles[0], titles[1]), x.notes)
