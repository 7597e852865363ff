import json
from dataclasses import replace

import numpy as np
import pytest

from analysis.figures.echarts import echarts_option
from analysis.figures.layers import literature_deviations
from analysis.files import read_points
from analysis.kinds.fitting import figures_for, fit
from analysis.points import Points
from analysis.points.sets import turned
from analysis.units import DisplayUnits
from daq.cli.fit_text import fit_text
from tests.analysis.figures.isotherms import EXCLUDED_ID, bench_fit, bench_points


def styled(figure, style):
    return [series for series in figure.series if series.style == style]


@pytest.fixture(scope="module")
def still(examples):
    points = read_points(examples / "propanol_propylacetate_vle.csv")
    return points.take(points["P"] < 30e3)


@pytest.fixture(scope="module")
def densities(examples):
    points = read_points(examples / "mtbe_isooctane_density.csv", components=["MTBE", "isooctane"])
    return points.take(points["T"] > 295)


def test_every_point_is_on_the_main_diagram_and_can_be_clicked():
    main, *others = figures_for(bench_fit(), bench_points())
    assert [figure.key for figure in (main, *others)] == ["Pxy", "PT", "residuals-P"]
    assert all(figure.simulated for figure in (main, *others))
    (crosses,) = styled(main, "crosses")
    assert list(crosses.ids) == [EXCLUDED_ID]
    clickable = {
        i: P
        for series in [*styled(main, "points"), crosses]
        for i, P in zip(series.ids, series.y, strict=True)
    }
    assert clickable == dict(enumerate(bench_points()["P"], start=1))
    assert [series.conditions for series in styled(main, "band")] == [{"T": 313.15}, {"T": 333.15}]
    assert [len(stars.x) for stars in styled(main, "stars")] == [1, 1]


def test_the_pt_diagram_has_a_line_for_each_loading():
    lines = styled(figures_for(bench_fit())[1], "line")
    assert len(lines) == 12
    # The paper's parameters give 2.321 MPa there.
    assert (lines[0].name, lines[0].y[-1]) == ("x₁ = 0.1509", pytest.approx(2.321e6, rel=1e-3))


def test_each_curve_is_computed_once():
    calls = []
    fits = [replace(one, curve=lambda one=one: calls.append(1) or one.curve()) for one in bench_fit().fits]
    figures_for(replace(bench_fit(), fits=fits))
    assert len(calls) == 2
    assert bench_fit().fits[0].curve() is bench_fit().fits[0].curve()


def test_literature_is_turned_to_our_order_and_set_against_our_fit():
    # The paper's own model values at 333.15 K, raised by 10 %, and a point at no temperature of ours.
    columns = {
        "T": [333.15, 333.15, 400],
        "x1": [0.1509, 0.8789, 0.5],
        "P": [2.321e6 / 0.9, 11.21e6 / 0.9, 9e6],
    }
    theirs = turned(Points(columns, components=("carbon dioxide", "dimethylformamide"), citation="Kim 2001"))
    near, far = literature_deviations(bench_fit(), [theirs])
    assert near["statistics"]["bias_P_percent"] == pytest.approx(10, abs=0.05)
    assert (far["group"], far["statistics"]) == ({"T": 400}, {})
    drawn = [series for series in figures_for(bench_fit(), overlay=[theirs])[0].series if series.source == 0]
    assert [(list(series.x), series.colour) for series in drawn] == [([0.1509, 0.8789], 1), ([0.5], None)]


def test_literature_of_another_system_is_named_and_not_drawn():
    other = Points({"T": [313.15], "x1": [0.5], "P": [4e6]}, components=("CO2", "acetone"))
    assert "another system" in literature_deviations(bench_fit(), [other])[0]["remark"]
    assert all(series.source is None for series in figures_for(bench_fit(), overlay=[other])[0].series)


def test_a_fit_across_temperatures_is_drawn_by_isotherm():
    main = figures_for(fit("bubble", bench_points(), temperatures="constant"))[0]
    assert [(series.conditions["T"], len(series.x)) for series in styled(main, "points")] == [
        (313.15, 11),
        (333.15, 12),
    ]


def test_unsolved_points_are_marked():
    points = Points(
        {"T": [344.26] * 2, "x1": [0.1, 0.9], "P": [3.1e6, 5e6]}, components=("ethane", "propane")
    )
    result = fit("bubble", points, model="pr-vdw1", fix={"k12": 0})
    assert list(styled(figures_for(result)[0], "flags")[0].x) == [0.9]
    assert "Unsolved\n- point 2: " in fit_text(result, DisplayUnits(), (), details=False).replace(
        "\x1b[0m", ""
    )


def test_the_still_has_its_diagrams_and_the_papers_azeotropes(still):
    figures = {figure.key: figure for figure in figures_for(fit("vle", still))}
    assert list(figures) == ["Txy", "xy", "log-alpha", "residuals-y1", "residuals-T", "azeotrope"]
    assert list(styled(figures["Txy"], "open-points")[0].x) == list(still["y1"][:15])
    assert figures["azeotrope"].series[0].y == pytest.approx([0.353, 0.431], abs=0.004)


def test_an_excluded_density_is_drawn_at_its_excess_volume(densities):
    origins = [
        replace(o, excluded=abs(x1 - 0.5) < 0.02)
        for o, x1 in zip(densities.origins, densities["x1"], strict=True)
    ]
    points = replace(densities, origins=tuple(origins))
    figures = figures_for(fit("density", points, uncertainties={"rho": 0.02}), points)
    assert [figure.key for figure in figures] == ["VE", "density", "partial-volumes", "residuals-VE"]
    assert styled(figures[0], "crosses")[0].y == pytest.approx([0.3727e-6], abs=1e-10)
    assert np.nanmax(styled(figures[0], "points")[0].half_width) > 0
    assert not styled(figures[2], "points")


@pytest.mark.parametrize("count", [1, 2])
def test_the_first_points_of_a_live_series_can_be_shown(count, still, densities):
    ends = [int(densities["x1"].argmin()), int(densities["x1"].argmax())]
    for kind, points in (
        ("bubble", bench_points().take(range(count))),
        ("vle", still.take(range(count))),
        ("density", densities.take([*ends, *range(3, 3 + count)])),
        ("vapor-pressure", Points({"T": [350, 360][:count], "P": [4e4, 6e4][:count]})),
    ):
        result = fit(kind, points)
        figures = figures_for(result, points)
        json.dumps([echarts_option(figure, DisplayUnits()) for figure in figures], allow_nan=False)
        assert len(styled(figures[0], "points")[0].x) == len(points)
        assert "nan" not in fit_text(result, DisplayUnits(), (), details=True).split()
