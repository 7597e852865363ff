"""Own pure points, one fit across groups, dimers and simulators' conventions, on data made with thermo."""

import json
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import brentq, fsolve
from thermo.nrtl import NRTL, NRTL_gammas
from thermo.uniquac import UNIQUAC, UNIQUAC_gammas
from thermo.wilson import Wilson, Wilson_gammas

from analysis.components import Component, resolve
from analysis.errors import InputError
from analysis.files import read_points
from analysis.fits.vle import fit_vle
from analysis.kinds.fitting import figures_for
from analysis.kinds.suitable import suitable_options
from analysis.models.dimers import dimerisation_of
from analysis.models.gamma_phi import GammaPhi
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.points import Points
from analysis.report import findings
from analysis.units import DisplayUnits

PAIR, X = "ethanol,water", np.linspace(0, 1, 9)
SATURATION = [vapor_pressure_of(component) for component in resolve(PAIR)]


@pytest.fixture
def case(reference):
    return lambda name: reference.parent / "cases" / "fits" / name


def margules_isotherm(T, factors):
    first = X * np.exp(0.45 * (1 - X) ** 2) * SATURATION[0](T) * factors[0]
    second = (1 - X) * np.exp(0.45 * X**2) * SATURATION[1](T) * factors[1]
    return np.array([np.full(9, T), first + second, X])


def points_of(*tables):
    return Points(dict(zip(("T", "P", "x1", "y1"), np.hstack(tables), strict=False)))


def values_of(fit):
    return {name: parameter.value for name, parameter in fit.parameters.items()}


@pytest.mark.parametrize("temperatures", ["each", "constant"])
def test_each_isotherm_has_its_own_pure_points_or_the_tables(temperatures):
    tables = (
        margules_isotherm(330, (1.018, 1.01)),
        margules_isotherm(345, (0.985, 1)),
        margules_isotherm(360, (1, 1)),
    )
    result = fit_vle(points_of(*tables[:2], tables[2][:, 1:-1]), PAIR, "margules", temperatures=temperatures)
    for fit in result.fits:
        assert values_of(fit) == pytest.approx({"A12": 0.45, "A21": 0.45}, abs=1e-6)
    assert "ethanol is scaled by -1.50 to +1.80 %" in result.findings[0]


def test_a_given_correlation_wins_and_a_mistyped_pure_point_sets_nothing():
    table = margules_isotherm(330, (1.018, 1))
    table[1, 0] *= 10
    given = {"ethanol": {"vapor_pressure": {"model": "clausius-clapeyron", "A": 10.5, "B": 0}}}
    result = fit_vle(points_of(table), PAIR, "margules", constants=given)
    assert result.fits[0].table["P_calc"][[0, -1]] == pytest.approx([SATURATION[1](330), np.exp(10.5)])
    assert "fits.pure-not-used" in [warning.code for warning in result.warnings]


def test_intervals_allow_for_the_error_of_the_pure_points():
    random, tables = np.random.default_rng(1), [margules_isotherm(300 + 0.4 * k, (1, 1)) for k in range(150)]
    for table in tables:
        table[1] *= random.normal(1, 0.002, 9)
    fits = fit_vle(points_of(*tables), PAIR, "margules", by="T").fits
    misses = [
        abs(p.value - 0.45) / p.stderr / f.details["coverage_factor"]
        for f in fits
        for p in f.parameters.values()
    ]
    assert 0.91 <= np.mean(np.array(misses) <= 1) <= 0.99


def nrtl_isobar(P):
    def partials(x, T):
        taus = [[0, -0.8 + 246 / T], [3.46 - 586 / T, 0]]
        gammas = NRTL_gammas([x, 1 - x], taus, [[0, 0.3], [0.3, 0]])
        return np.array([x, 1 - x]) * gammas * [own(T) for own in SATURATION]

    T = [brentq(lambda T, x=x: partials(x, T).sum() - P, 280, 420) for x in X]
    return np.array([T, np.full(9, P), X, [partials(x, t)[0] / P for x, t in zip(X, T, strict=True)]]).clip(0)


def test_one_fit_across_isobars_finds_the_slopes_and_is_drawn_by_isobar():
    tables = [nrtl_isobar(P) for P in (2e4, 5e4, 1.5e5)]
    for table in tables:
        table[3, -1] = 1
    result = fit_vle(points_of(*tables), PAIR, "nrtl", temperatures="linear")
    (fit,) = result.fits
    expected = {"a12": -0.8, "a21": 3.46, "b12": 246, "b21": -586, "c12": 0.3}
    assert fit.details["conventions"]["aspen"] == pytest.approx(expected, rel=1e-4)
    assert (len(fit.table), fit.statistics["aad_T"]) == (27, pytest.approx(0, abs=1e-5))
    assert [azeotrope["P"] for azeotrope in fit.azeotropes] == pytest.approx([2e4, 5e4, 1.5e5])
    main = figures_for(result)[0]
    assert (main.key, [one.conditions["P"] for one in main.series if one.style == "line"]) == (
        "Txy",
        [2e4, 5e4, 1.5e5],
    )
    overlaid = figures_for(result, None, [points_of(tables[1])])[0]
    assert {(one.conditions["P"], one.colour) for one in overlaid.series if one.source == 0} == {(5e4, 1)}
    json.dumps(result.to_dict(), allow_nan=False)
    with pytest.raises(InputError, match="two isobars"):
        fit_vle(points_of(tables[0]), PAIR, "nrtl", temperatures="linear")
    with pytest.raises(InputError, match="activity model"):
        fit_vle(points_of(*tables), PAIR, temperatures="constant")


@pytest.mark.parametrize("model", ["nrtl", "uniquac", "wilson"])
@pytest.mark.parametrize("slopes", [(0, 0), (3.0, -5.0)])
def test_the_simulators_equations_give_our_activity_coefficients(model, slopes):
    fix = {"C12": 900, "C21": 2100, "C12_T": slopes[0], "C21_T": slopes[1]}
    points = points_of(margules_isotherm(320, (1, 1)), margules_isotherm(360, (1, 1)))
    result = fit_vle(points, PAIR, model, fix=fix, temperatures="linear")
    row, conventions = result.fits[0].points[2], result.fits[0].details["conventions"]
    T, xs, ours = row["T"], [row["x1"], 1 - row["x1"]], [row["gamma1_calc"], row["gamma2_calc"]]
    rs, qs = ([component.require(key) for component in resolve(PAIR)] for key in "rq")
    a, b, alphas = (
        np.array([[0, conventions["aspen"].get(i, 0)], [conventions["aspen"].get(j, 0), 0]]).tolist()
        for i, j in [("a12", "a21"), ("b12", "b21"), ("c12", "c12")]
    )
    aspen = {
        "nrtl": lambda: NRTL(T=T, xs=xs, tau_as=a, tau_bs=b, alpha_cs=alphas),
        "uniquac": lambda: UNIQUAC(T=T, xs=xs, rs=rs, qs=qs, tau_as=a, tau_bs=b),
        "wilson": lambda: Wilson(T=T, xs=xs, lambda_as=a, lambda_bs=b),
    }
    assert aspen[model]().gammas() == pytest.approx(ours, rel=1e-9)
    if model == "wilson" and any(slopes):
        assert "dwsim" not in conventions
        return
    own = conventions["dwsim"]
    A, B = (np.array([[0, own.get(f"{c}12", 0)], [own.get(f"{c}21", 0), 0]]) / (1.98721 * T) for c in "AB")
    V = np.array(result.details.get("liquid_volumes", [1, 1]))
    dwsim = {
        "nrtl": lambda: NRTL_gammas(xs, A + B * T, alphas),
        "uniquac": lambda: UNIQUAC_gammas(xs, rs, qs, np.exp(-A + B * T)),
        "wilson": lambda: Wilson_gammas(xs, V / V[:, None] * np.exp(-A)),
    }
    assert dwsim[model]() == pytest.approx(ours, rel=1e-5)


@pytest.mark.parametrize("first", ["water", "formic acid"])
def test_a_dimerising_vapour_meets_the_balances_of_its_species(first):
    T, x1, torr = np.array([360.0]), np.array([0.4]), 101325 / 760
    K = 10 ** (np.array([-10.743 + 3083 / 360, -10.4205 + 3166 / 360])) / torr * [first != "water", 1]
    system = GammaPhi(resolve([first, "acetic acid"]), T, "dimer")
    pure = fsolve(lambda p: p + K * p**2 - np.ravel(system.saturation(T)), [1e4, 1e4], xtol=1e-13)
    p = pure * np.array([0.4, 0.6]) * np.exp([0.2, 0.1])
    own, mixed = K * p**2, 2 * np.sqrt(K.prod()) * p.prod()
    counted = p + 2 * own + mixed
    P, y1 = system.bubble_pressure(lambda x, T: (0.2, 0.1), x1, T)
    assert (P[0], y1[0]) == pytest.approx((p.sum() + own.sum() + mixed, counted[0] / counted.sum()))
    assert np.ravel(system.measured_ln_gamma(x1, y1, T, P)) == pytest.approx([0.2, 0.1])


def test_acids_are_known_by_their_groups_and_given_constants_win():
    assert dimerisation_of(*resolve(["butyric acid"])).estimated
    assert dimerisation_of(*resolve(["ethyl acetate"])) is None
    assert dimerisation_of(Component("ours", extras={"dimer": {"A": -13, "B": 3000}}))(300) == pytest.approx(
        1e-3
    )
    with pytest.raises(InputError, match="Neither ethanol nor water"):
        GammaPhi(resolve(PAIR), np.array([350.0]), "dimer")


def test_an_acid_is_told_to_use_dimers_which_fit(case):
    points, names = read_points(case("acid_chloroform_isotherm.csv")), "chloroform,acetic acid"
    assert any("--vapor dimer" in text for text in fit_vle(points, names, "nrtl").warnings)
    (fit,) = fit_vle(points, names, "nrtl", vapor="dimer").fits
    assert fit.statistics["aad_y1"] == pytest.approx(0.019, abs=0.001)
    assert suitable_options("vle", points, components=names)["vapor"] == "dimer"


def test_the_best_minimum_is_found_at_strong_attraction(case):
    (fit,) = fit_vle(read_points(case("nrtl_exact_data.csv")), "water,ethylenediamine", "nrtl").fits
    assert values_of(fit) == pytest.approx({"C12": -4000, "C21": -9000, "alpha": 0.3}, rel=1e-3)
    assert not fit.details["liquid_split"]


def test_a_far_better_model_is_named_and_a_good_one_is_left_alone(case, examples, tieline_json):
    path, names = case("logalpha_methanol_hexane.csv"), "methanol,hexane"
    warnings = tieline_json("fit", "vle", path, "--components", names)["warnings"]
    assert "log-alpha misses y1 by 0.051 on average, and wilson by only 0.007" in warnings[-1]
    assert suitable_options("vle", read_points(path), components=names) == {"model": "wilson"}
    unnamed = replace(read_points(path), components=())  # the file's title names them
    assert suitable_options("vle", unnamed) == {"model": "log-alpha"}
    still = read_points(examples / "propanol_propylacetate_vle.csv")
    assert suitable_options("vle", still, components="1-propanol,propyl acetate") == {"model": "log-alpha"}


def test_a_warning_for_every_isobar_is_said_once(examples):
    result = fit_vle(
        read_points(examples / "propanol_propylacetate_vle.csv"), "1-propanol,propyl acetate", "nrtl"
    )
    text = "\n".join(
        findings.warnings_of(result, DisplayUnits()) + findings.further_results(result, DisplayUnits())
    )
    assert text.count("strongly correlated") == 1
