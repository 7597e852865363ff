"""A figure as plain data in SI. The renderers apply the user's units."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike


@dataclass(frozen=True)
class Axis:
    label: str  # without the unit, which the renderer adds
    quantity: str = ""  # as `analysis.units` names it; "fraction", "clock" (Unix seconds) or "" for none
    difference: bool = False  # a residual: no offset between K and °C
    log: bool = False


@dataclass(frozen=True)
class Series:
    name: str
    x: ArrayLike
    y: ArrayLike  # NaN breaks a line
    style: Literal["line", "dashed", "points", "open-points", "crosses", "band"] = "line"
    colour: int = 0  # series that belong together share an index into the palette
    half_width: ArrayLike | None = None  # of a band, or of the error bars on points
    ids: Sequence[int | None] = ()  # database ids, so that a click on a point can reach what is behind it


@dataclass(frozen=True)
class Figure:
    key: str  # stable while the data change, so that a live chart keeps its zoom
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = field(default_factory=list)
    simulated: bool = False
