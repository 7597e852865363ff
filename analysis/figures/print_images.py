"""One figure as a journal takes it: at its final size, with no title, and a symbol for each series."""

import io
import math
import re
import unicodedata
from itertools import chain, count
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Sheet
from matplotlib.lines import Line2D
from matplotlib.ticker import AutoMinorLocator

from analysis.components.formulas import printed_name
from analysis.errors import InputError
from analysis.figures.display import SIMULATED, Shown, axis_title, legend_entries, shown_series
from analysis.figures.images import drawing, one_line, set_logarithmic
from analysis.figures.printing import WIDTHS, PrintStyle, axis_name, for_print
from analysis.figures.spec import Axis, Figure
from analysis.figures.symbols import THEIRS
from analysis.units import DisplayUnits

_INCH = 0.0254
_SHAPES = (*"os^Dv<>*XPd", *([*own.corners, own.corners[0]] for own in THEIRS[:2]))
_THEIRS = "x+1234"
_SIZES = {"*": 5.5, "s": 3.4, "D": 3.2, "X": 4.6, "P": 4.6}  # so that all look as heavy as a circle of 4
_FILLS = {"critical": "left", "cloud": "top", "solid": "bottom"}
_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#000000", "#e69f00", "#56b4e9", "#7b3294", "#8c510a")
_SETTINGS = {
    "font.size": 9,
    "mathtext.fontset": "stix",
    "text.parse_math": True,
    "axes.linewidth": 0.6,
    "figure.constrained_layout.h_pad": 0.03,
    "figure.constrained_layout.w_pad": 0.03,
    **{f"{axis}tick.{kind}.width": 0.6 for axis in "xy" for kind in ("major", "minor")},
}
_SYMBOL = re.compile(r"(?<![^\sΔ])([PTVxyzwργα])([₀-₉]*)(ᴱ?)(?![^\s,])")


def render_for_print(figure: Figure, units: DisplayUnits, format: str, style: PrintStyle) -> bytes:
    figure, width = for_print(figure), WIDTHS[style.columns] / _INCH
    shown = shown_series(figure, units)
    with drawing("STIXGeneral", _SETTINGS):
        sheet = Sheet(figsize=(width, width * (0.82 if style.columns == 1 else 0.62)), layout="constrained")
        axes, looks = sheet.add_subplot(), _looks(shown, style)
        handles = {id(one): _plot(axes, one, looks[one.name]) for one in shown}
        if figure.y.difference:
            axes.axhline(0, color="black", linewidth=0.5, zorder=1)
        for axis, letter in ((figure.x, "x"), (figure.y, "y")):
            _set_axis(axes, letter, axis, units, style)
        _unclip(axes)
        entries = legend_entries(shown)
        if len(entries) > 1 or any(one.series.conditions for one in entries):
            _add_legend(sheet, [handles[id(one)] for one in entries], [_label(one.name) for one in entries])
        if figure.simulated:
            axes.set_title(SIMULATED, loc="right", fontsize=7, fontweight="bold", pad=3)
        sheet.savefig(buffer := io.BytesIO(), format=format, dpi=600)
    return buffer.getvalue()


def _looks(shown: list[Shown], style: PrintStyle) -> dict[str, dict[str, Any]]:
    """By the series' name. The shape tells series apart, and the filling tells phases and kinds."""
    ours = chain(_SHAPES, (f"${number}$" for number in count(1)))
    theirs = chain(_THEIRS, ours)
    with_points = {one.name for one in shown if one.symbol}
    looks: dict[str, dict[str, Any]] = {}
    for one in shown:
        if one.name in looks:
            continue
        index = one.series.colour
        look = looks[one.name] = {"color": "0.35" if index is None else _COLOURS[index % len(_COLOURS)]}
        if style.monochrome:
            look["color"] = "black"
        if one.name in with_points:
            is_key = one.symbol is not None and not len(one.x)  # it shows a filling, on a shape of no series
            look["marker"] = "p" if is_key else next(ours if one.series.source is None else theirs)
        elif style.monochrome and one.name:  # lines alone
            look["linewidth"] = 0.4 + 0.5 * (index or 0)
    return looks


def _plot(axes: Axes, one: Shown, look: dict[str, Any]) -> Line2D:
    colour = look["color"]
    if one.symbol is None:
        dashes = "--" if one.series.style == "dashed" else "-"
        return axes.plot(one.x, one.y, dashes, color=colour, linewidth=look.get("linewidth", 0.7))[0]
    if one.half_width is not None:
        axes.vlines(one.x, one.y - one.half_width, one.y + one.half_width, color=colour, linewidth=0.5)
    return axes.plot(
        one.x,
        one.y,
        linestyle="none",
        marker=look["marker"],
        markersize=_SIZES.get(str(look["marker"]), 4),
        markeredgewidth=0.3 if look["marker"] in ("*", "X", "P") else 0.6,
        color=colour,
        markerfacecolor="white" if one.hollow else colour,
        markerfacecoloralt="white",
        fillstyle=_FILLS.get(one.series.kind, "full"),
        zorder=3,
    )[0]


def _set_axis(axes: Axes, letter: str, axis: Axis, units: DisplayUnits, style: PrintStyle) -> None:
    drawn = getattr(axes, f"{letter}axis")
    title = axis_title(axis, units).replace(" / ", "/")
    if named := re.fullmatch(r"(.*[₀-₉]) \((.*)\)", title):
        title = f"{named[1]} ({printed_name(named[2])})"
    drawn.set_label_text(_label(title))
    if axis.log:
        set_logarithmic(axes, letter)
    else:
        drawn.set_minor_locator(AutoMinorLocator(2))
    axes.autoscale_view()
    usual = drawn.get_view_interval()
    if axis.quantity == "pressure" and not axis.difference:
        usual = np.maximum(usual, 0)
    low, high = (
        otherwise if end is None else units.from_si(end, axis.quantity, difference=axis.difference)
        for end, otherwise in zip(style.range_of(axis), usual, strict=True)
    )
    if not (0 if axis.log else -math.inf) < low < high < math.inf:
        raise InputError("export.empty-range", name=axis_name(axis))
    axes.set(**{f"{letter}lim": (low, high)})


def _unclip(axes: Axes) -> None:
    """A point on the frame, such as a pure liquid's, is drawn whole. One beyond it is not drawn."""
    (left, right), (bottom, top) = axes.get_xlim(), axes.get_ylim()
    for line in (line for line in axes.lines if line.get_linestyle() == "None"):
        x, y = (np.asarray(values, float) for values in line.get_data())
        inside = (left <= x) & (x <= right) & (bottom <= y) & (y <= top)
        line.set(data=(x[inside], y[inside]), clip_on=False, in_layout=False)


def _add_legend(sheet: Sheet, handles: list[Line2D], labels: list[str]) -> None:
    """Above the axes, where it hides no point, in as many columns as fit. The sheet grows by its height."""
    spacing = {"handlelength": 1.2, "handletextpad": 0.3, "columnspacing": 0.9, "labelspacing": 0.25}
    for rows in range(1, len(labels) + 1):
        columns = math.ceil(len(labels) / rows)
        legend = sheet.legend(
            handles, labels, loc="outside upper right", ncols=columns, frameon=False, fontsize=8, **spacing
        )
        box = legend.get_window_extent()
        if box.width <= 0.96 * sheet.bbox.width or columns == 1:
            break
        legend.remove()
    sheet.set_figheight(sheet.get_figheight() + box.height / sheet.dpi)


def _label(words: str) -> str:
    """With its variables in italics, and pressure as a paper's tables have it."""
    words = one_line(words).replace("$", r"\$")
    if any(unicodedata.east_asian_width(letter) == "W" for letter in words):
        return words  # Matplotlib's formulas have no such letters

    def lowered(digits: str) -> str:
        return f"_{{{unicodedata.normalize('NFKC', digits)}}}" if digits else ""

    head, stroke, unit = words.partition("/")
    head = _SYMBOL.sub(
        lambda own: f"${own[1].replace('P', 'p')}{lowered(own[2])}" + (r"^\mathrm{E}$" if own[3] else "$"),
        head,
    )
    return re.sub("[₀-₉]+", lambda digits: f"${lowered(digits[0])}$", head) + stroke + unit
