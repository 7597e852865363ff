"""A figure as a PNG, SVG or PDF file, drawn by Matplotlib without pyplot."""

import io
import re
import textwrap
import threading
import warnings
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

import matplotlib
from matplotlib import dates, font_manager, ticker
from matplotlib.axes import Axes
from matplotlib.figure import Figure as Sheet

from analysis.errors import InputError
from analysis.figures.display import (
    GREY,
    RED,
    SIMULATED,
    Shown,
    axis_title,
    legend_entries,
    limits,
    shown_series,
)
from analysis.figures.spec import Figure
from analysis.units import DisplayUnits

FORMATS = ("png", "svg", "pdf")

_POINTS_PER_PIXEL = 0.55
_KOREAN_FONTS = (
    "Malgun Gothic",
    "Apple SD Gothic Neo",
    "NanumGothic",
    "Noto Sans CJK KR",
    "Noto Sans CJK JP",
)
# Matplotlib's settings are global and the dashboard draws from several threads.
_DRAWING = threading.Lock()


def image_format(path: str | Path) -> str:
    suffix = Path(path).suffix.lower().lstrip(".")
    if suffix not in FORMATS:
        raise InputError("files.image-format", file=Path(path).name)
    return suffix


def render_image(figures: Sequence[Figure], units: DisplayUnits, format: str) -> bytes:
    """One sheet holding the figures, two to a row."""
    columns = min(len(figures), 2)
    rows = -(-len(figures) // columns)
    with drawing("DejaVu Sans"):
        sheet = Sheet(figsize=(7.2 * columns, 4.6 * rows), layout="constrained")
        for place, figure in enumerate(figures, start=1):
            _draw(sheet.add_subplot(rows, columns, place), figure, units)
        buffer = io.BytesIO()
        sheet.savefig(buffer, format=format, dpi=300 if columns == 1 else 150)
    return buffer.getvalue()


@contextmanager
def drawing(font: str, settings: Mapping[str, Any] | None = None) -> Iterator[None]:
    """Matplotlib to oneself, with these settings over the usual ones."""
    with _DRAWING, matplotlib.rc_context(_settings(font) | dict(settings or {})), warnings.catch_warnings():
        # A letter that no installed font has is drawn as a box, which says so plainly enough.
        warnings.filterwarnings("ignore", message="Glyph .* missing from")
        yield


@cache
def _settings(font: str) -> Any:
    installed = {own.name for own in font_manager.fontManager.ttflist}
    return {
        "font.family": [
            *dict.fromkeys([font, "DejaVu Sans"]),
            *[name for name in _KOREAN_FONTS if name in installed][:1],
        ],
        "font.size": 9,
        "text.parse_math": False,
        "text.usetex": False,
        "axes.formatter.useoffset": False,
        "axes.formatter.use_mathtext": False,
        "figure.constrained_layout.hspace": 0.06,
        "pdf.fonttype": 42,  # TrueType; publishers refuse Type 3
        "svg.fonttype": "path",
        "svg.hashsalt": "tieline",
        "xtick.direction": "in",
        "ytick.direction": "in",
        "xtick.top": True,
        "ytick.right": True,
    }


def one_line(text: str) -> str:
    """Without the control characters that an SVG file may not hold."""
    return re.sub(r"[\x00-\x1f]", " ", text)


def _text(text: str, width: int) -> str:
    return textwrap.fill(one_line(text), width)


def set_logarithmic(axes: Axes, letter: str) -> None:
    """With plain numbers at the ticks of the axis "x" or "y"."""
    axes.set(**{f"{letter}scale": "log"})
    drawn = getattr(axes, f"{letter}axis")
    low, high = drawn.get_data_interval()
    drawn.set_major_locator(ticker.LogLocator(subs=(1,) if high > 100 * low else (1, 2, 5)))
    drawn.set_major_formatter(ticker.StrMethodFormatter("{x:g}"))
    drawn.set_minor_formatter(ticker.StrMethodFormatter("{x:g}" if high < 3 * low else ""))


def _draw(axes: Axes, figure: Figure, units: DisplayUnits) -> None:
    # Where to measure next is for the bench, not for a paper.
    shown = [one for one in shown_series(figure, units) if one.series.style != "stars"]
    handles = {id(one): _plot(axes, one, shown, figure) for one in shown}
    if figure.y.difference:
        axes.axhline(0, color=GREY, linewidth=0.8, zorder=1)
    for axis, drawn, letter in ((figure.x, axes.xaxis, "x"), (figure.y, axes.yaxis, "y")):
        drawn.set_label_text(_text(axis_title(axis, units), 60))
        if axis.log:
            set_logarithmic(axes, letter)
        elif axis.quantity == "clock":
            local = datetime.now().astimezone().tzinfo
            locator = dates.AutoDateLocator(tz=local)
            drawn.set_major_locator(locator)
            drawn.set_major_formatter(dates.ConciseDateFormatter(locator, tz=local))
    axes.set_title(_text(figure.title, 55), loc="left", fontsize=10, fontweight="bold")
    if figure.simulated:
        axes.set_title(SIMULATED, loc="right", fontsize=8, fontweight="bold", color=RED)
    entries = legend_entries(shown)
    if len(entries) > 1 or any(one.series.conditions for one in entries):
        axes.legend(
            [handles[id(one)] for one in entries],
            [_text(one.name, 32) for one in entries],
            loc="upper left",
            bbox_to_anchor=(1.01, 1),
            frameon=False,
            fontsize=8,
            ncols=-(-len(entries) // 20),
        )
    if figure.caption:
        place: dict[str, Any] = {"xycoords": "axes fraction", "textcoords": "offset points", "va": "top"}
        axes.annotate(_text(figure.caption, 100), (0, 0), (0, -34), fontsize=7, color="#555", **place)


def _plot(axes: Axes, one: Shown, shown: list[Shown], figure: Figure) -> Any:
    x = one.x / 86400 if figure.x.quantity == "clock" else one.x  # Matplotlib counts days from 1970
    if one.series.style == "band":
        low, high = limits(one, shown, figure.y)
        return axes.fill_between(x, low, high, color=one.colour, alpha=0.18, linewidth=0)
    if one.symbol is None:
        dashes = "--" if one.series.style == "dashed" else "-"
        return axes.plot(x, one.y, linestyle=dashes, color=one.colour, linewidth=1.1)[0]
    if one.half_width is not None:
        axes.vlines(x, *limits(one, shown, figure.y), color=one.colour, linewidth=0.8)
    return axes.plot(
        x,
        one.y,
        linestyle="none",
        marker=[*one.symbol.corners, one.symbol.corners[0]] if one.symbol.corners else "o",
        markersize=one.symbol.size * _POINTS_PER_PIXEL,
        markeredgewidth=0.8 if one.hollow else 0,
        color=one.colour,
        markerfacecolor="none" if one.hollow else one.colour,
        zorder=3,
    )[0]
