import numpy as np
import pytest

from analysis.figures.display import legend_entries, shown_series
from analysis.figures.echarts import echarts_option
from analysis.kinds import POINT_KINDS
from analysis.kinds.fitting import figures_for, fit, unfitted
from analysis.points import TRANSITIONS, Origin, Points
from analysis.points.sets import as_system
from analysis.units import DisplayUnits

NAN = np.nan


def series_of_a_cell():
    kinds = ["bubble", "bubble", "bubble", "critical", "dew", "cloud", "solid"]
    columns = {
        "T": [313.15] * 6 + [250],
        "P": [3.11e6, 5.13e6, 6.93e6, 8.3e6, 8.2e6, 9e6, 1e6],
        "x1": [0.2605, 0.5269, 0.7504, 0.985, NAN, 0.9, 0.1],
        "y1": [NAN] * 4 + [0.995, NAN, NAN],
    }
    return Points(columns, tuple(Origin(f"row {i}", i, kind) for i, kind in enumerate(kinds)), ("CO2", "DMF"))


def polymer_solution():
    columns = {"T": [310, 320, 310, 320], "P": [5e7, 6e7, 4e7, 5e7], "w1": [0.05] * 4}
    columns |= {"w2": [0.85, 0.85, 0.75, 0.75], "u_w2": [0.001] * 4, "w3": [0.1, 0.1, 0.2, 0.2]}
    return Points(columns, tuple(Origin(kind="cloud") for _ in range(4)), ("my polymer", "CO2", "ethanol"))


@pytest.mark.parametrize("draw", [fit, unfitted])
def test_each_kind_has_its_own_symbol_and_is_named_in_the_legend(draw):
    main = figures_for(draw("bubble", series_of_a_cell()))[0]
    shown = shown_series(main, DisplayUnits())
    looks = {one.series.kind: (one.symbol, one.hollow) for one in shown if one.series.kind and len(one.x)}
    assert len(set(looks.values())) == len(TRANSITIONS)
    assert {f"{kind} point" for kind in TRANSITIONS} <= {one.name for one in legend_entries(shown)}
    assert [list(one.x) for one in main.series if one.kind == "dew"] == [[0.995]]


def test_three_components_by_mass_are_drawn_a_loading_at_a_time():
    figures = {figure.key: figure for figure in figures_for(unfitted("cloud", polymer_solution()))}
    assert [one.name for one in figures["PT"].series] == [
        "w = 0.0500, 0.7500, 0.2000",
        "w = 0.0500, 0.8500, 0.1000",
    ]
    assert figures["Pxy"].x.label == "w₃ (ethanol)"


@pytest.mark.parametrize("kind", POINT_KINDS)
def test_any_points_are_drawn_without_a_fit(kind):
    for points in (series_of_a_cell(), polymer_solution(), polymer_solution().take([0]), Points({})):
        for figure in figures_for(unfitted(kind, points), points):
            assert "series" in echarts_option(figure, DisplayUnits())


def test_components_take_their_fractions_along_when_reordered():
    points = as_system(polymer_solution(), ["ethanol", "my polymer", "carbon dioxide"])
    assert [points[name][0] for name in ("w1", "w2", "w3", "u_w3")] == pytest.approx([0.1, 0.05, 0.85, 0.001])
