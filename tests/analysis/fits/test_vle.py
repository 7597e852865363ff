import json

import numpy as np
import pytest
from chemicals.iapws import iapws95_Psat
from scipy.constants import R
from thermo.nrtl import NRTL_gammas

from analysis.components import resolve
from analysis.errors import InputError
from analysis.files import read_points
from analysis.fits.vle import fit_vle
from analysis.fitting.engine import fit_groups
from analysis.models.activity import ACTIVITY_MODELS
from analysis.models.gamma_phi import GammaPhi
from analysis.points import Points

PAIR, T, TRUTH = "ethanol,water", 340.0, {"C12": -300.0, "C21": 5200.0}
OWN = {"ethanol": {"vapor_pressure": {"model": "antoine", "A": 23.8, "B": 3795.2, "C": -42.2}}}
OWN["water"] = {"vapor_pressure": {"model": "clausius-clapeyron", "A": np.log(iapws95_Psat(T)), "B": 0}}


def thermo_isotherm(x1):
    taus, alphas = [[0, TRUTH["C12"] / (R * T)], [TRUTH["C21"] / (R * T), 0]], [[0, 0.3], [0.3, 0]]
    saturation = np.array([np.exp(23.8 - 3795.2 / (T - 42.2)), iapws95_Psat(T)])
    partial = np.array([saturation * [x, 1 - x] * NRTL_gammas([x, 1 - x], taus, alphas) for x in x1])
    return {"T": np.full(len(x1), T), "x1": x1, "P": partial.sum(axis=1)}, partial[:, 0] / partial.sum(axis=1)


@pytest.fixture(scope="module")
def kamihama(reference):
    return read_points(reference / "tables/txy_ethanol_water_kamihama2012.csv")


def test_barker_recovers_thermos_mixture_from_pressure_alone():
    columns, y1 = thermo_isotherm(np.linspace(0, 1, 11))
    result = fit_vle(Points(columns), PAIR, "nrtl", constants=OWN)
    (fit,) = result.fits
    assert {name: fit.parameters[name].value for name in TRUTH} == pytest.approx(TRUTH, rel=1e-5)
    assert [row["P_calc"] for row in fit.points] == pytest.approx(columns["P"], rel=1e-6)
    assert [row["y1_calc"] for row in fit.points] == pytest.approx(y1, abs=1e-6)
    azeotrope, y1 = thermo_isotherm(np.array([fit.azeotrope["x1"]]))
    assert (y1[0], azeotrope["P"][0]) == pytest.approx((fit.azeotrope["x1"], fit.azeotrope["P"]), rel=1e-6)
    assert result.details["vapor_pressures"][0]["name"] == "antoine, from the constants file"


def test_95_percent_intervals_of_nrtl_cover_the_truth():
    random, (columns, _) = np.random.default_rng(5), thermo_isotherm(np.linspace(0.04, 0.96, 12))
    repeats = [({}, Points(columns | {"P": columns["P"] * random.normal(1, 0.002, 12)})) for _ in range(500)]
    pair = resolve(PAIR, OWN)
    model = ACTIVITY_MODELS["nrtl"](pair).bubble_model("nrtl", GammaPhi(pair, columns["T"]))
    solutions = fit_groups(model, repeats, "relative")
    for name, truth in TRUTH.items():
        misses = [
            abs(s.values[name] - truth) / s.coverage_factor / s.parameters[name].stderr for s in solutions
        ]
        covered = np.mean(np.array(misses) <= 1)
        print(f"NRTL {name}: {covered:.1%}")
        assert 0.92 <= covered <= 0.98


def test_kamihama_by_nrtl(kamihama):
    (fit,) = fit_vle(kamihama, PAIR, "nrtl").fits
    assert fit.statistics["aad_P_percent"] <= 0.45
    assert fit.statistics["aad_y1"] == pytest.approx(0.0039, abs=0.0001)
    assert (fit.azeotrope["x1"], fit.azeotrope["T"]) == (
        pytest.approx(0.9, abs=0.01),
        pytest.approx(351.26, abs=0.1),
    )
    curve = fit.curve()
    assert curve.columns["T"][0] == pytest.approx(373.117, abs=0.005)  # water at 101.3 kPa
    assert 0 < curve.band["T"][60] < 0.2
    assert fit.predict(kamihama)["T_calc"] == pytest.approx(kamihama["T"], abs=0.3)


def test_shim_and_kim_by_nrtl(examples):
    points = read_points(examples / "propanol_propylacetate_vle.csv")
    result = fit_vle(points, "1-propanol,propyl acetate", "nrtl")
    misses = [fit.statistics["aad_y1"] for fit in result.fits]
    assert (min(misses), max(misses)) == pytest.approx((0.003, 0.008), abs=0.0005)


@pytest.mark.parametrize("model", ACTIVITY_MODELS)
@pytest.mark.parametrize("vapor", ["ideal", "virial"])
def test_every_model_meets_the_measured_vapor(kamihama, model, vapor):
    result = fit_vle(kamihama, PAIR, model, vapor=vapor)
    assert result.fits[0].statistics["aad_y1"] < (0.015 if model == "margules" else 0.01)
    assert result.to_dict()["vapor"] == vapor
    json.dumps(result.to_dict(), allow_nan=False)


@pytest.mark.parametrize("model", ACTIVITY_MODELS)
def test_a_first_point_is_fitted_as_far_as_it_goes(kamihama, model):
    (fit,) = fit_vle(kamihama.take([7]), PAIR, model).fits
    assert fit.group == {"P": 101300}
    assert fit.statistics["aad_P_percent"] < 1e-3
    assert "Too few" in fit.warnings[0]
    assert fit.curve().next_point


def test_alpha_is_fitted_on_request(kamihama):
    alpha = fit_vle(kamihama, PAIR, "nrtl", fit_alpha=True).fits[0].parameters["alpha"]
    assert (alpha.fixed, alpha.stderr > 0) == (False, True)


def test_likelihood_uses_y_too(kamihama):
    stated = {"T": 0.05, "P": 100, "x1": 0.002, "y1": 0.002}
    (fit,) = fit_vle(kamihama, PAIR, "nrtl", "likelihood", uncertainties=stated).fits
    assert fit.statistics["aad_y1"] < 0.0039


def test_a_predicted_split_is_said(kamihama):
    (fit,) = fit_vle(kamihama, PAIR, "margules", fix={"A12": 2.5, "A21": 2.5}).fits
    assert fit.details["liquid_split"]
    assert any("splits" in warning for warning in fit.warnings)


def test_a_correlation_used_outside_its_range_is_said(kamihama):
    narrow = {"ethanol": {"vapor_pressure": OWN["ethanol"]["vapor_pressure"] | {"T_max": "80 °C"}}}
    assert "used at 351.3 to 368.2 K" in fit_vle(kamihama, PAIR, "wilson", constants=narrow).warnings[0]


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"model": "nrtl"}, "two components"),
        ({"model": "nrlt"}, "Did you mean 'nrtl'"),
        ({"model": "nrtl", "components": "CO2,water"}, "supercritical"),
        ({"vapor": "real"}, "vapour"),
        ({"fix": {"k12": 0}}, "not a parameter"),
    ],
)
def test_bad_requests(kamihama, options, words):
    with pytest.raises(InputError, match=words):
        fit_vle(kamihama, **options)


def test_a_curved_log_alpha_is_said_and_a_straight_one_is_not(kamihama, examples):
    straight = read_points(examples / "propanol_propylacetate_vle.csv")
    for points, curved in [(kamihama, True), (straight, False)]:
        assert any("curved" in text for fit in fit_vle(points).fits for text in fit.warnings) == curved
