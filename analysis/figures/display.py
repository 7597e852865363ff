"""What both renderers share: a figure's numbers in the user's units, its colours and its symbols."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from analysis.figures import symbols
from analysis.figures.spec import Axis, Figure, Series
from analysis.points import VARIABLES, Array
from analysis.units import DisplayUnits

SIMULATED = "SIMULATED DATA"
# Of middle lightness, so that each shows on a white page and on a dark one.
PALETTE = ("#2f7ed8", "#e0701a", "#159a74", "#c45ba0", "#8a6fdf", "#b08d00", "#1ba3bd", "#a9704f", "#6f9a1e")
GREY, RED = "#858b94", "#e5484d"
MARKS = {
    "crosses": (GREY, symbols.CROSS),
    "rings": (RED, symbols.RING),
    "flags": (RED, symbols.PLUS),
    "stars": (GREY, symbols.STAR),
}
LINES = ("line", "dashed")


@dataclass(frozen=True)
class Shown:
    """One series, ready to draw."""

    series: Series
    name: str
    x: Array
    y: Array
    half_width: Array | None
    colour: str
    symbol: symbols.Symbol | None  # None for lines and bands

    @property
    def hollow(self) -> bool:
        return self.series.style in ("open-points", "rings")


def axis_title(axis: Axis, units: DisplayUnits) -> str:
    unit = units.unit(axis.quantity)
    return f"{axis.label} / {f'({unit})' if '/' in unit else unit}" if unit else axis.label


def condition_number(name: str, value: float, units: DisplayUnits) -> str:
    shown = units.from_si(value, VARIABLES[name])
    return f"{round(shown, 2):g}" if name == "T" else f"{float(f'{shown:.5g}'):.10g}"


def conditions_text(conditions: Mapping[str, float], units: DisplayUnits) -> str:
    """As "313.15 K"."""
    return ", ".join(
        f"{condition_number(name, value, units)} {units.unit(VARIABLES[name])}".strip()
        for name, value in conditions.items()
    )


def shown_series(figure: Figure, units: DisplayUnits) -> list[Shown]:
    drawn = {series.kind for series in figure.series}
    kinds = [kind for kind in symbols.OF_KINDS if kind in drawn] if drawn - {"bubble", ""} else []
    key = [
        Series(f"{kind} point", [], [], "open-points" if kind == "dew" else "points", None, kind=kind)
        for kind in kinds
    ]
    shown = []
    for series in [*figure.series, *key]:
        index = series.colour or 0
        colour = GREY if series.colour is None else PALETTE[index % len(PALETTE)]
        choices, place = (symbols.OURS, index) if series.source is None else (symbols.THEIRS, series.source)
        symbol = symbols.OF_KINDS[series.kind] if series.kind in kinds else choices[place % len(choices)]
        colour, symbol = MARKS.get(series.style, (colour, symbol))
        half_width = None
        if series.half_width is not None:
            half_width = units.from_si(
                np.asarray(series.half_width, float), figure.y.quantity, difference=True
            )
        shown.append(
            Shown(
                series,
                f"{series.name} {conditions_text(series.conditions, units)}".strip(),
                _converted(series.x, figure.x, units),
                _converted(series.y, figure.y, units),
                half_width,
                colour,
                None if series.style in (*LINES, "band") else symbol,
            )
        )
    return shown


def legend_entries(shown: list[Shown]) -> list[Shown]:
    """One series for each name: the first that has a symbol, or else the first."""
    entries: dict[str, Shown] = {}
    for one in shown:
        if one.name and (one.name not in entries or (one.symbol and not entries[one.name].symbol)):
            entries[one.name] = one
    return sorted(entries.values(), key=lambda one: one.series.style in MARKS)


def limits(one: Shown, shown: list[Shown], axis: Axis) -> tuple[Array, Array]:
    """The lower and upper ends of a band or of error bars.

    A band that the data hardly determine is cut off a little beyond everything else in the figure,
    which it would otherwise flatten.
    """
    half_width = np.nan if one.half_width is None else one.half_width
    low, high = one.y - half_width, one.y + half_width
    everything = np.concatenate([other.y for other in shown])
    if not np.isfinite(everything).any():
        return low, high
    bottom, top = np.nanmin(everything), np.nanmax(everything)
    if one.series.style == "band" and top > bottom and not axis.difference:
        margin = (top - bottom) / 4
        floor = max(bottom - margin, 0.0) if bottom >= 0 and axis.quantity == "pressure" else bottom - margin
        low, high = np.maximum(low, floor), np.minimum(high, top + margin)
        if axis.quantity == "fraction":
            low, high = np.clip(low, 0, 1), np.clip(high, 0, 1)
    return np.maximum(low, bottom / 2) if axis.log else low, high


def _converted(values: ArrayLike, axis: Axis, units: DisplayUnits) -> Array:
    shown = units.from_si(np.asarray(values, float), axis.quantity, difference=axis.difference)
    return np.where(np.isfinite(shown) & ((shown > 0) | (not axis.log)), shown, np.nan)
