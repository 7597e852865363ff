import json
import math
from dataclasses import replace
from xml.etree import ElementTree

import matplotlib
import pytest

from analysis.errors import InputError
from analysis.figures.echarts import echarts_option
from analysis.figures.front import latest_group, with_in_front
from analysis.figures.images import image_format, render_image
from analysis.figures.spec import Axis, Figure, Series
from analysis.units import DisplayUnits

UNITS = DisplayUnits(temperature="°C", pressure="bar")
T, P = Axis("T", "temperature"), Axis("P", "pressure")


def figure_of(*series, x=T, y=P, **more):
    return Figure("key", "Title", x, y, series, **more)


def test_values_names_and_error_bars_take_the_users_units():
    points = Series("", [298.15], [2e5], "points", half_width=[1e4], conditions={"T": 313.15})
    option = echarts_option(figure_of(points), UNITS)
    drawn, bars = option["series"]
    assert (option["xAxis"]["name"], option["yAxis"]["name"], drawn["name"]) == ("T / °C", "P / bar", "40 °C")
    assert drawn["data"][0]["value"] == pytest.approx([25, 2])
    assert [y for _, y in bars["data"]] == [1.9, 2.1, None]
    assert option["yAxis"]["scale"]


def test_a_residual_in_celsius_has_no_offset():
    figure = figure_of(Series("", [300], [0.2]), y=Axis("ΔT", "temperature", difference=True))
    assert echarts_option(figure, UNITS)["series"][0]["data"][0][1] == 0.2


def test_gaps_and_infinities_break_a_line_and_leave_valid_json():
    figure = figure_of(
        Series("", [1.5, 2, 3, math.nan], [1e5, math.nan, math.inf, 1e5]), x=Axis("t", "clock")
    )
    option = json.loads(json.dumps(echarts_option(figure, UNITS), allow_nan=False))
    assert option["series"][0]["data"] == [[1500, 1], [2000, None], [3000, None], [None, None]]
    assert option["xAxis"]["type"] == "time"


def test_a_band_is_a_closed_outline_that_cannot_flatten_the_figure():
    band = Series("", [0, 1], [4e5, 8e5], "band", half_width=[1e4, 1e9])
    outline = echarts_option(figure_of(band, x=Axis("x")), UNITS)["series"][0]["data"]
    assert outline == [[0, 4.1], [1, 9], [1, 3], [0, 3.9], [0, 4.1], [None, None]]


def test_series_differ_by_symbol_as_well_as_colour():
    ours = [Series(str(i), [300], [1e5], "points", i) for i in range(7)]
    theirs = Series("theirs", [300], [1e5], "points", 0, source=0)
    drawn = echarts_option(figure_of(*ours, theirs), UNITS)["series"]
    assert len({series["symbol"] for series in drawn}) == 8


def isotherms(count, latest):
    series = []
    for i in range(count):
        line = Series("", [0, 1], [1e5, 2e5], "line", i, conditions={"T": 300.0 + 5 * i})
        series += [replace(line, style="band", half_width=[1e4, 1e4]), line]
        series.append(replace(line, style="points", ids=[i + 1, 99 if i == latest else None]))
    return figure_of(*series)


def bands_drawn(figure, front):
    option = echarts_option(with_in_front(figure, front), UNITS)
    assert sum(len(series["data"]) for series in option["series"][2::3]) == 2 * len(figure.series) // 3
    return [band["name"] for band in option["series"][::3] if any(y for _, y in band["data"])]


def test_of_many_isotherms_only_the_latest_has_its_band_and_no_point_is_hidden():
    many, few = isotherms(8, latest=2), isotherms(3, latest=2)
    assert bands_drawn(many, latest_group(many)) == ["36.85 °C"]
    assert bands_drawn(many, None) == []
    assert len(bands_drawn(few, latest_group(few))) == 3


def test_a_legend_wraps_and_the_plot_makes_room_for_it():
    rules = [rule["option"] for rule in echarts_option(isotherms(8, latest=0), UNITS)["media"]]
    assert {rule["legend"]["type"] for rule in rules} == {"plain"}
    tops = [rule["grid"]["top"] for rule in rules]
    assert tops == sorted(set(tops))
    assert len(tops) > 2


def test_one_reading_gets_a_minute_of_clock():
    clock = Axis("", "clock", span=(1.7e9, 1.7e9))
    axis = echarts_option(figure_of(Series("", [1.7e9], [1e5], "points"), x=clock), UNITS)["xAxis"]
    assert (axis["min"], axis["max"]) == (1.7e12 - 60_000, 1.7e12)


def test_an_empty_figure_draws():
    figure = figure_of(y=replace(P, difference=True))
    assert echarts_option(figure, UNITS)["series"][0]["data"] == []
    assert render_image([figure], UNITS, "png").startswith(b"\x89PNG")


def test_simulated_data_are_marked_by_both_renderers():
    real = figure_of(Series("", [300, 310], [1e5, 2e5]))
    for figure in (real, replace(real, simulated=True)):
        assert ("SIMULATED" in json.dumps(echarts_option(figure, UNITS))) == figure.simulated
        assert (b"SIMULATED" in render_image([figure], UNITS, "svg")) == figure.simulated


def test_names_are_never_mathtext_and_the_users_settings_are_left_alone():
    name = "_시료 $\\nosuch{$ <&\x01"
    series = [Series(name, [1e9, 1e9 + 600], [1e3, 1e6], "points"), Series("b", [1e9], [1e4])]
    figure = figure_of(*series, x=Axis(name, "clock"), y=replace(P, log=True))
    before = dict(matplotlib.rcParams)
    svg = render_image([figure], UNITS, "svg")
    assert svg.count(b"nosuch") == 2
    assert ElementTree.fromstring(svg).tag.endswith("svg")
    assert render_image([figure], UNITS, "pdf").startswith(b"%PDF")
    assert dict(matplotlib.rcParams) == before


def test_the_format_comes_from_the_files_name():
    assert image_format("a.b/fit.PDF") == "pdf"
    with pytest.raises(InputError, match=r"\.png, \.svg or \.pdf"):
        image_format("fit.jpg")
