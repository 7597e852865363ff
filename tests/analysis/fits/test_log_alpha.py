import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.stats import linregress

from analysis.errors import InputError
from analysis.files import read_points
from analysis.fits.vle import fit_vle
from analysis.points import Points

M = [-0.6754, -0.6266, -0.5990, -0.5830, -0.5692, -0.5536, -0.5462, -0.5406]
B = [0.2390, 0.2710, 0.2892, 0.3022, 0.3134, 0.3220, 0.3274, 0.3321]
AZEOTROPE_X = [0.353, 0.431, 0.481, 0.520, 0.552, 0.582, 0.598, 0.617]
AZEOTROPE_CELSIUS = [44.9, 59.9, 69.4, 76.9, 82.8, 88.0, 92.1, 94.7]
TORR = [100, 200, 300, 400, 500, 600, 700, 760]


@pytest.fixture(scope="module")
def points(examples):
    return read_points(examples / "propanol_propylacetate_vle.csv")


@pytest.fixture(scope="module")
def result(points):
    return fit_vle(points)


def test_shim_and_kim_lines(result):
    assert [fit.parameters["m"].value for fit in result.fits] == pytest.approx(M, abs=0.0005)
    assert [fit.parameters["b"].value for fit in result.fits] == pytest.approx(B, abs=0.0005)
    assert np.mean([fit.statistics["aad_y1"] for fit in result.fits]) <= 0.0021


def test_shim_and_kim_azeotropes(result):
    assert [fit.azeotrope["x1"] for fit in result.fits] == pytest.approx(AZEOTROPE_X, abs=0.005)
    assert [fit.azeotrope["T"] - 273.15 for fit in result.fits] == pytest.approx(AZEOTROPE_CELSIUS, abs=0.3)
    assert [fit.azeotrope["P"] * 760 / 101325 for fit in result.fits] == pytest.approx(TORR)
    shift = result.details["azeotrope_shift"]["dx1_dlnP"]
    assert shift["value"] == pytest.approx(linregress(np.log(TORR), AZEOTROPE_X).slope, abs=shift["stderr"])


def test_shim_and_kim_common_point(result):
    joint = result.to_dict()["common_point"]
    found = [joint[name][key] for name in "HL" for key in ("value", "stderr")]
    assert found == pytest.approx([0.707, 0.033, 0.695, 0.056], abs=0.0005)


def test_the_papers_own_common_point_gives_its_slopes(points):
    joint = fit_vle(points, fix={"H": 0.710, "L": 0.700}).details["common_point"]
    printed = [-0.674, -0.628, -0.601, -0.582, -0.567, -0.554, -0.547, -0.539]
    assert [slope["value"] for slope in joint["slopes"]] == pytest.approx(
        printed, abs=0.0013
    )  # its own bound


def test_the_txy_curve_needs_no_components_and_reaches_the_boiling_points(result):
    curve = result.fits[-1].curve()
    assert curve.columns["T"][[0, -1]] == pytest.approx([374.7, 370.35], abs=0.4)  # CRC Handbook
    assert (curve.band["log_alpha"] > 0).all()
    assert 0.049 < curve.next_point["x1"] < 0.951
    assert {check.verdict for check in result.fits[-1].checks.values()} == {"not-applicable"}


def test_predict_answers_only_for_its_own_isobar(points, result):
    predicted = result.fits[0].predict(points)["y1_calc"]
    assert predicted[:15] == pytest.approx(points["y1"][:15], abs=0.004)
    assert np.isnan(predicted[15:]).all()


@pytest.mark.parametrize("count", [1, 2, 3, 16, 17, 18])
def test_a_live_series_with_scatter_in_pressure(points, count):
    live = points.take(range(count))
    live = replace(live, columns={**live.columns, "P": live["P"] + 5 * np.sin(np.arange(count))})
    result = fit_vle(live)
    assert [len(fit.points) for fit in result.fits] == ([count] if count < 15 else [15, count - 15])
    assert (result.details["common_point"] is not None) == (count > 16)
    assert all(np.isfinite(fit.curve().columns["T"]).all() for fit in result.fits)
    json.dumps(result.to_dict(), allow_nan=False)


def test_pure_ends_stay_on_the_diagram_and_pending_samples_are_named():
    x1, y1 = [0, 0.2, 0.5, 0.6, 0.8, 1], [0, 0.5, 0.8, np.nan, 16 / 17, 1]  # α = 4
    T = [380, 370, 358, 355, 350, 346]
    result = fit_vle(Points({"x1": x1, "y1": y1, "T": T, "P": [1e5] * 6}))
    (fit,) = result.fits
    assert fit.parameters["b"].value == pytest.approx(np.log10(4))
    assert [row["T"] for row in fit.points] == [380, 370, 358, 350, 346]
    assert fit.azeotrope is None
    assert "point 4" in result.warnings[0]


def test_an_isotherm_of_an_ideal_mixture_follows_raoult():
    x1 = np.array([0.2, 0.4, 0.6])
    P = 3e4 * x1 + 1e4 * (1 - x1)
    (fit,) = fit_vle(Points({"x1": x1, "y1": 3e4 * x1 / P, "P": P, "T": [320, 320.02, 319.99]})).fits
    assert fit.group == {"T": 320}
    assert fit.curve().columns["P"][[0, -1]] == pytest.approx([1e4, 3e4])


def test_likelihood_weighs_by_the_uncertainties(points):
    (fit,) = fit_vle(
        points.take(range(15)), objective="likelihood", uncertainties={"x1": 0.002, "y1": 0.002}
    ).fits
    assert fit.parameters["m"].value == pytest.approx(M[0], abs=2 * fit.parameters["m"].stderr)


def test_without_y_it_names_the_models_that_need_none(points):
    with pytest.raises(InputError, match="nrtl"):
        fit_vle(Points({name: points[name] for name in ("T", "P", "x1")}))


def test_the_boiling_curve_follows_a_steep_series_that_covers_little_of_the_range():
    x1 = np.array([0.02, 0.05, 0.1, 0.2, 0.3])
    # Raoult's law with α = 8, and a heat of vaporisation well above the usual one.
    T = 1 / (1 / 400 + np.log(1 + 7 * x1) / 6000)
    (fit,) = fit_vle(Points({"x1": x1, "y1": 8 * x1 / (1 + 7 * x1), "T": T, "P": [1e5] * 5})).fits
    assert fit.curve().columns["T"][0] == pytest.approx(400)
