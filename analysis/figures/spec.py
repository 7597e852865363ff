"""A figure as plain data in SI. The renderers apply the user's units."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

from numpy.typing import ArrayLike

Style = Literal["line", "dashed", "points", "open-points", "crosses", "band", "rings", "flags", "stars"]


@dataclass(frozen=True)
class Axis:
    label: str  # without the unit, which the renderer adds
    quantity: str = ""  # as `analysis.units` names it; "fraction", "clock" (Unix seconds) or "" for none
    difference: bool = False  # a residual: no offset between K and °C, and a line at zero
    log: bool = False
    span: tuple[float, float] | None = None  # of a clock, on a page: the same for traces shown together


@dataclass(frozen=True)
class Series:
    name: str  # series of one name share a legend entry; without a name or conditions there is none
    x: ArrayLike
    y: ArrayLike  # NaN breaks a line
    style: Style = "line"  # crosses, rings, flags and stars are marks: their colour and symbol are fixed
    colour: int | None = 0  # series that belong together share a colour and a symbol; None is grey
    half_width: ArrayLike | None = None  # of a band, or of the error bars on points
    ids: Sequence[int | None] = ()  # database ids, so that a click on a point can reach what is behind it
    labels: Sequence[str] = ()  # shown when the pointer rests on a point
    conditions: Mapping[str, float] = field(default_factory=dict)  # {"T": 313.15}: put after the name
    source: int | None = None  # other people's data, numbered from 0, have symbols of their own
    kind: str = ""  # of point. Where a view cell saw more than bubbles, symbols tell the kinds apart
    faint: bool = False  # on a page: it stands behind another isotherm or isobar


@dataclass(frozen=True)
class Figure:
    key: str  # stable while the data change, so that a live chart keeps its zoom
    title: str
    x: Axis
    y: Axis
    series: Sequence[Series] = field(default_factory=list)
    simulated: bool = False
    caption: str = ""  # what the symbols and lines mean
