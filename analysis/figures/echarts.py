"""A figure as an Apache ECharts option: plain JSON, with text colours left to the page's theme."""

from datetime import datetime

import numpy as np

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
from analysis.figures.spec import Axis, Figure
from analysis.figures.symbols import Symbol
from analysis.json_object import JsonObject
from analysis.points import Array
from analysis.units import DisplayUnits

_LEGEND_LINES = {"line": "path://M0 0H12V2H0Z", "dashed": "path://M0 0H5V2H0ZM8 0H13V2H8Z", "band": "rect"}
# Lines need no symbols, so several traces on one time axis are told apart by their dashes.
_TRACE_DASHES = ("solid", [8, 3], [2, 2], [8, 3, 2, 3])
_LEGEND_ROWS = 5
_FAINT_LINE, _FAINT_POINT = 0.4, 0.6
_SHORTEST_CLOCK = 60.0  # seconds; left to itself, ECharts gives one reading two days
_STAMP = {"textStyle": {"fontSize": 11, "fontWeight": "bold", "color": RED}}
_FIXED_MARGINS = {"outerBoundsMode": "auto"}  # the plot must not jump when a tick label grows


def echarts_option(figure: Figure, units: DisplayUnits, *, selectable: bool = False) -> JsonObject:
    """The option's first series are the figure's, in order and point for point; error bars follow them."""
    shown = shown_series(figure, units)
    series = [_series(one, shown, figure, units, selectable) for one in shown]
    for one in shown:
        if one.symbol and one.half_width is not None and not one.series.faint:
            series.append(_error_bars(one, shown, figure))
    if figure.y.difference:
        series.append(_zero_line(shown, figure))
    has_front = any(one.series.faint and one.symbol for one in shown)
    in_front = {one.name for one in shown if has_front and one.series.conditions and not one.series.faint}
    legend = [_legend_entry(one, in_front) for one in legend_entries(shown)]
    has_legend = len(legend) > 1 or any(one.series.conditions for one in shown)
    zoom = {"type": "inside", "filterMode": "none", "zoomOnMouseWheel": "ctrl", "moveOnMouseMove": False}
    stamp = SIMULATED if figure.simulated else ""
    top, bottom = 22 if figure.title or stamp else 2, 46 if figure.x.label else 26
    return {
        "animation": False,
        "title": [
            {"text": figure.title, "left": 0, "top": 0, "padding": 2, "textStyle": {"fontSize": 14}},
            {"text": stamp, "left": "right", "top": 2, "padding": [2, 18], **_STAMP},
        ],
        "legend": {
            "show": has_legend,
            "data": legend,
            "top": top,
            "textStyle": {"fontSize": 12},
            "left": 0,
            "right": 0,
            "itemWidth": 12,
            "itemHeight": 11,
            "itemGap": 9,
        },
        "grid": {"left": 72, "right": 18, "top": top + 10, "bottom": bottom} | _FIXED_MARGINS,
        **({"media": _room_for([entry["name"] for entry in legend], top)} if has_legend else {}),
        "tooltip": {"trigger": "axis" if figure.x.quantity == "clock" else "item", "confine": True},
        "xAxis": _axis(figure.x, units, gap=26),
        "yAxis": _axis(figure.y, units, gap=54) | ({"splitNumber": 3} if figure.x.span else {}),
        "dataZoom": [
            zoom | {axis: 0, "preventDefaultMouseMove": False} for axis in ("xAxisIndex", "yAxisIndex")
        ],
        "series": series,
    }


def _room_for(names: list[str], top: int) -> list[JsonObject]:
    """ECharts wraps a legend, but over the plot. So each width of chart gets its margin; later rules win."""
    widths = [26 + 6 * len(name) for name in names]
    rules: list[JsonObject] = []
    before = 0
    for width in range(2000, 200, -20):
        rows, used = 1, 0.0
        for entry in widths:
            rows, used = (rows + 1, entry) if used and used + entry > width - 10 else (rows, used + entry)
        if rows > before:
            paged = rows > _LEGEND_ROWS  # the plot itself needs the room
            option = {
                "legend": {"type": "scroll" if paged else "plain"},
                "grid": {"top": top + 11 + 21 * (1 if paged else rows)},
            }
            rules.append({"query": {"maxWidth": width} if rules else {"minWidth": 0}, "option": option})
            before = rows
    return rules


def _axis(axis: Axis, units: DisplayUnits, gap: int) -> JsonObject:
    common = {"name": axis_title(axis, units), "nameLocation": "middle", "nameGap": gap}
    common |= {"axisLine": {"onZero": False}}
    if axis.quantity == "clock":
        # The axis's moving ends are measured though never drawn, and Chromium keeps each text it measures.
        few_texts = {"millisecond": ".{SSS}", "day": "{d} {MMM}"}
        if axis.span:
            start, end = axis.span
            common |= {"min": round(1000 * min(start, end - _SHORTEST_CLOCK)), "max": round(1000 * end)}
        return common | {"type": "time", "axisLabel": {"hideOverlap": True, "formatter": few_texts}}
    labels = {"formatter": "%.8g", "hideOverlap": True}
    return common | {"type": "log" if axis.log else "value", "scale": True, "axisLabel": labels}


def _pairs(x: Array, y: Array, figure: Figure) -> list[list[float | None]]:
    if figure.x.quantity == "clock":
        x = np.round(x * 1000)
    # Nine digits are more than a screen shows, and halve what is sent.
    return [
        [None if a != a else a, None if a != a or b != b else float(f"{b:.9g}")]
        for a, b in zip(x.tolist(), y.tolist(), strict=True)
    ]


def _series(
    one: Shown, shown: list[Shown], figure: Figure, units: DisplayUnits, selectable: bool
) -> JsonObject:
    if one.series.style == "band":
        return _band(one, shown, figure)
    data = [] if one.series.faint and one.series.style == "stars" else _pairs(one.x, one.y, figure)
    if one.symbol is None:
        is_trace = figure.x.quantity == "clock"
        dashes = _TRACE_DASHES[(one.series.colour or 0) % len(_TRACE_DASHES) * is_trace * (len(shown) > 1)]
        stroke = {"width": 1.6, "type": "dashed" if one.series.style == "dashed" else dashes}
        stroke |= {"width": 1, "opacity": _FAINT_LINE} if one.series.faint else {}
        return _line(one, data, stroke) | {"silent": not is_trace, "tooltip": {"valueFormatter": "%.7g"}}
    clickable = selectable and len(one.series.ids) > 0
    return {
        "type": "scatter",
        "name": one.name,
        "data": [{"value": pair, "name": _hover(one, i, figure, units)} for i, pair in enumerate(data)],
        "symbol": _shape(one.symbol),
        "symbolSize": one.symbol.size,
        "itemStyle": _paint(one),
        "tooltip": {"formatter": "{b}", "valueFormatter": "%.7g"},
        "cursor": "pointer" if clickable else "default",
        "selectedMode": "multiple" if clickable else False,
        "select": {"itemStyle": _paint(one)},
        "z": 4 if one.series.style == "stars" else 4.5 if one.series.faint else 5,  # the top one gets a click
    }


def _shape(symbol: Symbol) -> str:
    """The two empty moves fix the frame, which ECharts centres on the point."""
    if not symbol.corners:
        return "circle"
    reach = max(abs(value) for corner in symbol.corners for value in corner)
    outline = "L".join(f"{x:g} {-y:g}" for x, y in symbol.corners)
    return f"path://M{-reach:g} {-reach:g}h0M{reach:g} {reach:g}h0M{outline}Z"


def _paint(one: Shown) -> JsonObject:
    fill, border = ("rgba(0,0,0,0)", 1.5) if one.hollow else (one.colour, 0)
    opacity = _FAINT_POINT if one.series.faint else 1
    return {"color": fill, "borderColor": one.colour, "borderWidth": border, "opacity": opacity}


def _hover(one: Shown, index: int, figure: Figure, units: DisplayUnits) -> str:
    parts = [one.series.labels[index] if one.series.labels else "", one.name]
    for axis, value in ((figure.x, one.x[index]), (figure.y, one.y[index])):
        if axis.quantity == "clock" and np.isfinite(value):
            parts.append(f"{datetime.fromtimestamp(value):%H:%M:%S}")
        else:
            parts.append(f"{axis.label} = {value:.6g} {units.unit(axis.quantity)}".strip())
    return " · ".join(filter(None, parts))


def _line(one: Shown, data: list[list[float | None]], stroke: JsonObject) -> JsonObject:
    return {
        "type": "line",
        "name": one.name,
        "data": data,
        "showSymbol": False,
        "silent": True,
        "emphasis": {"disabled": True},
        "itemStyle": {"color": one.colour},
        "lineStyle": stroke,
    }


def _band(one: Shown, shown: list[Shown], figure: Figure) -> JsonObject:
    """ECharts has no band, but the area "under" a closed outline is what the outline encloses."""
    low, high = limits(one, shown, figure.y)
    known = np.flatnonzero(np.isfinite(one.x + low + high) & (not one.series.faint))
    outline: list[list[float | None]] = []
    for run in np.split(known, np.flatnonzero(np.diff(known) > 1) + 1):
        x = np.concatenate([one.x[run], one.x[run[::-1]], one.x[run[:1]], [np.nan]])
        outline += _pairs(x, np.concatenate([high[run], low[run[::-1]], high[run[:1]], [np.nan]]), figure)
    fill = {"color": one.colour, "opacity": 0.18, "origin": "start"}
    return _line(one, outline, {"width": 0}) | {"areaStyle": fill, "tooltip": {"show": False}, "z": 1}


def _error_bars(one: Shown, shown: list[Shown], figure: Figure) -> JsonObject:
    low, high = limits(one, shown, figure.y)
    ends = np.column_stack([low, high, np.full(len(low), np.nan)]).ravel()
    return _line(one, _pairs(np.repeat(one.x, 3), ends, figure), {"width": 1}) | {"tooltip": {"show": False}}


def _zero_line(shown: list[Shown], figure: Figure) -> JsonObject:
    x = np.concatenate([np.empty(0), *(one.x for one in shown)])
    return {
        "type": "line",
        "data": _pairs(x[np.isfinite(x)][:1], np.zeros(1)[: np.isfinite(x).sum()], figure),  # keeps 0 in view
        "showSymbol": False,
        "tooltip": {"show": False},
        "markLine": {
            "silent": True,
            "symbol": "none",
            "label": {"show": False},
            "lineStyle": {"color": GREY, "type": "solid"},
            "data": [{"yAxis": 0}],
        },
    }


def _legend_entry(one: Shown, in_front: set[str]) -> JsonObject:
    icon = _shape(one.symbol) if one.symbol else _LEGEND_LINES[one.series.style]
    opacity = 0.3 if one.series.style == "band" else 1
    entry = {"name": one.name, "icon": icon, "itemStyle": _paint(one) | {"opacity": opacity}}
    return entry | ({"textStyle": {"fontWeight": "bold"}} if one.name in in_front else {})
