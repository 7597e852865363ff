import json
from dataclasses import replace

import numpy as np
import pytest
from chemicals.dippr import EQ101
from chemicals.vapor_pressure import Psat_data_Perrys2_8
from scipy.optimize import brentq
from thermo import VaporPressure
from thermo.wilson import Wilson_gammas

from analysis.checks.assessment import assess
from analysis.checks.assessment.rough_fit import fit_roughly
from analysis.components import resolve_pair
from analysis.files import read_points
from analysis.fits.vle import fit_vle
from analysis.fitting.result import json_ready
from analysis.models.eos.mixture import Mixture
from analysis.notices import Voice
from analysis.points import Origin, Points
from analysis.points.groups import group_points
from analysis.units import DisplayUnits

PAIR = resolve_pair("acetone,toluene", None)
ROWS = [Psat_data_Perrys2_8.loc[component.cas, ["C1", "C2", "C3", "C4", "C5"]].tolist() for component in PAIR]


def bubble(x1, T, impurity=1.0):
    gammas = Wilson_gammas([x1, 1 - x1], [[1, 0.8], [0.65, 1]])
    first, second = np.array([x1, (1 - x1) * impurity]) * gammas * [EQ101(T, *row) for row in ROWS]
    return first + second, first / (first + second)


def made(T=318.0, P=None, count=14, seed=1, impurity=1.0):
    """Thermo's Wilson liquid, with a little noise."""
    rng, x1 = np.random.default_rng(seed), np.linspace(0.03, 0.97, count)
    T = np.array([brentq(lambda t, x=x: bubble(x, t)[0] - P, 280, 420) if P else T for x in x1])
    pressures, y1 = np.transpose([bubble(x, t, impurity) for x, t in zip(x1, T, strict=True)])
    noise = 0.001 * rng.normal(size=(3, count))
    held = (
        {"T": T + 20 * noise[2], "P": np.full(count, P)} if P else {"T": T, "P": pressures * (1 + noise[2])}
    )
    return {"x1": x1 + noise[0], "y1": y1 + noise[1]} | held


def named(columns, components=PAIR):
    return [(s.cause, s.label, s.variable) for s in assess(Points(columns), components).suspects]


def causes(columns, components=PAIR):
    return [cause for cause, *_ in named(columns, components)]


def without(columns, *names):
    return {name: column for name, column in columns.items() if name not in names}


@pytest.mark.parametrize("P", [None, 5e4])
@pytest.mark.parametrize("missing", [(), ("y1",), ("x1",), ("T", "P")])
@pytest.mark.parametrize("components", [PAIR, ()])
def test_sound_points_of_any_shape_are_sound(P, missing, components):
    found = assess(Points(without(made(P=P), *missing)), components)
    assert (found.verdict, found.suspects) == ("sound", ())


@pytest.mark.parametrize(
    "P, variable, error",
    [
        (None, "y1", 0.02),
        (None, "y1", -0.4),
        (None, "x1", 0.02),
        (None, "x1", 0.5),
        (None, "P", 900.0),
        (None, "P", 3e5),
        (None, "T", 10.0),
        (5e4, "T", 0.8),
        (5e4, "T", -30.0),
        (5e4, "P", 9e3),
        (5e4, "T", 3000.0),
        (5e4, "T", -273.15),
        (None, "P", 4e7),
    ],
)
def test_one_wrong_value_is_named_alone(P, variable, error):
    columns = made(P=P)
    columns[variable][4] += error
    assert named(columns) == [("point", "point 5", variable)]


def test_the_message_gives_the_right_value_in_the_readers_units_and_only_that_point_is_an_outlier():
    columns = made()
    right = bubble(columns["x1"][6], 318.0)[0]
    columns["P"][6] *= 10
    points = Points(columns)
    found = assess(points, PAIR)
    assert found.message.values["expected"].values["amount"].value == pytest.approx(right, rel=0.01)
    assert [i for i, origin in enumerate(points.origins) if found.is_outlier(origin)] == [6]
    document = json.loads(json.dumps(json_ready(found.to_dict(), Voice(DisplayUnits(pressure="Torr")))))
    assert document["verdict"] == "suspect"
    assert list(document["suspects"][0]) == ["cause", "label", "variable", "message"]
    assert "Torr" in document["suspects"][0]["message"]


def test_two_wrong_points_do_not_hide_each_other():
    columns = made()
    columns["y1"][[3, 9]] += 0.05, -0.05
    assert sorted(named(columns)) == [("point", "point 10", "y1"), ("point", "point 4", "y1")]


@pytest.mark.parametrize("missing", ["y1", "x1"])
def test_a_wrong_pressure_is_found_among_bubble_points_or_dew_points(missing):
    columns = without(made(), missing)
    columns["P"][7] *= 1.15
    assert [found[:2] for found in named(columns)] == [("point", "point 8")]


def test_an_excluded_point_or_a_miss_within_the_stated_uncertainty_is_not_named():
    columns = made()
    columns["y1"][4] += 0.02
    assert named(columns | {"u_y1": np.full(14, 0.015)}) == []
    origins = tuple(Origin(f"row {i}", excluded=i == 4) for i in range(14))
    assert assess(Points(columns, origins), PAIR).verdict == "sound"


def test_errors_that_the_points_share_are_named():
    sound, isobar = made(), made(P=5e4)
    assert "pressure" in causes(sound | {"P": sound["P"] * 1.04})[:2]
    assert causes(without(sound, "y1") | {"P": sound["P"] + 3e3})[0] in ("pressure", "component")
    assert "temperature" in causes(isobar | {"T": isobar["T"] + 1.5})[:2]
    assert causes(sound | {"y1": 0.88 * sound["y1"] + 0.12 * sound["x1"]})[0] == "sampling"
    assert causes(sound, PAIR[::-1]) == ["order"]
    assert causes(sound | {"x1": sound["y1"], "y1": sound["x1"]}) == ["order"]
    impure = assess(Points(made(impurity=1.2)), PAIR).suspects[0]
    assert (impure.cause, impure.message.values["name"]) == ("component", "toluene")


def test_points_that_follow_no_curve_are_not_called_sound():
    rng, columns = np.random.default_rng(0), made()
    assert assess(Points(columns | {"y1": rng.permutation(columns["y1"])}), PAIR).verdict == "suspect"


@pytest.mark.parametrize("rows", [[], [3], [1, 5, 8, 12], [2, 2, 2, 7, 7, 7]])
def test_too_few_different_points_are_unknown(rows):
    assert assess(Points(made()).take(rows), PAIR).verdict == "unknown"


@pytest.mark.parametrize("count", [10, 4])
def test_a_fit_across_temperatures_names_the_point(count):
    parts = [made(T, count=count, seed=int(T)) for T in (300.0, 310.0, 320.0, 330.0, 340.0)]
    columns = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
    assert named(columns) == []
    columns["y1"][count + 1] -= 0.05
    assert named(columns) == [("point", f"point {count + 2}", "y1")]


def test_a_long_series_and_pure_ends_are_judged_too():
    columns = made(count=130)
    columns["x1"][[0, -1]] = columns["y1"][[0, -1]] = 0, 1
    columns["P"][[0, -1]] = bubble(0.0, 318.0)[0], bubble(1.0, 318.0)[0]
    columns["y1"][70] -= 0.03
    assert named(columns) == [("point", "point 71", "y1")]


def test_an_involatile_solvent_in_a_dense_gas_is_no_fault_and_is_followed_by_the_cubic():
    yaeos = pytest.importorskip("yaeos")

    critical = np.array([190.6, 804.0]), np.array([46.0, 9.8]), np.array([0.011, 1.07])
    fluid, x1, found = yaeos.PengRobinson78(*critical), np.linspace(0.1, 0.9, 11), [{"P": 20.0}]
    for x in x1:
        found.append(fluid.saturation_pressure([x, 1 - x], 374.0, "bubble", p0=1.4 * found[-1]["P"]))
    P, y1 = np.transpose([(1e5 * point["P"], point["y"][0]) for point in found[1:]])
    columns = {"T": np.full(11, 374.0), "P": P, "x1": x1, "y1": y1.round(4)}
    assert P.max() > 3e7
    pair = resolve_pair("methane,tetracosane", None)
    assert named(columns, pair) == []
    observed = np.array([np.log(P), y1])
    rough = fit_roughly(Mixture("pr-vdw2", pair), Points(columns), observed, np.isfinite(observed))
    assert rough.beyond.max() == 0
    assert np.exp(rough.curve[0]) == pytest.approx(P, rel=0.1)  # its constants are not those above


def in_a_dense_gas(names, T, x1, k12, pressures):
    """By Soave's equation in yaeos, which starts from the `pressures` in bar."""
    yaeos, pair = pytest.importorskip("yaeos"), resolve_pair(names, None)
    Tc, Pc, omega = (np.array([one.get(key) for one in pair]) for key in ("Tc", "Pc", "omega"))
    fluid = yaeos.SoaveRedlichKwong(Tc, Pc / 1e5, omega, yaeos.QMR(k12 - k12 * np.eye(2), np.zeros((2, 2))))
    states = [
        fluid.saturation_pressure([x, 1 - x], T, "bubble", p0=p) for x, p in zip(x1, pressures, strict=True)
    ]
    P, y1 = np.transpose([(1e5 * state["P"], state["y"][0]) for state in states])
    return pair, {"T": np.full(len(x1), T), "P": P, "x1": x1.copy(), "y1": y1}


def test_ordinary_scatter_in_a_very_dilute_liquid_is_no_fault():
    x1 = np.array([0.005, 0.012, 0.03, 0.06, 0.1, 0.14, 0.18, 0.22, 0.26])
    pair, columns = in_a_dense_gas("nitrogen,pentane", 311.0, x1, 0.09, 1 + 500 * x1)
    columns["x1"] += 0.003 * np.array([-1.5, 1, -1, 0.5, 1, -1.2, 0.3, -0.6, 1])
    columns["y1"] += 0.002 * np.array([0.5, -1, 1, 0.3, -0.8, 1, -1, 0.4, -0.2])
    assert named(columns, pair) == []


def test_vapours_that_read_as_pure_do_not_make_the_others_scatter_look_wrong():
    x1 = np.linspace(0.1, 0.6, 8)
    pair, columns = in_a_dense_gas("CO2,hexadecane", 313.0, x1, 0.1, 110 * x1)
    columns["x1"] += 0.0007 * np.array([1, -1, 0.5, 1, -1.2, 0.3, -0.6, 1])
    columns["y1"] = 1 - np.array([0, 0.006, 0, 0, 0.002, 0, 0.003, 0])
    assert named(columns, pair) == []
    columns["y1"][1] = 0.96
    assert named(columns, pair) == [("point", "point 2", "y1")]


def test_a_gauge_is_not_blamed_where_the_tables_disagree_by_as_much():
    pair, x1 = resolve_pair("triethylamine,butyl acetate", None), np.linspace(0.05, 0.95, 12)
    first, second = (VaporPressure(CASRN=one.cas) for one in pair)
    saturation = first.calculate(323.0, "DIPPR_PERRY_8E"), second.calculate(323.0, "ANTOINE_POLING")
    partial = x1 * saturation[0], (1 - x1) * saturation[1]
    columns = {"T": np.full(12, 323.0), "P": sum(partial), "x1": x1, "y1": partial[0] / sum(partial)}
    assert named(columns, pair) == []
    assert "pressure" in causes(columns | {"P": 1.1 * columns["P"]}, pair)


def test_a_poor_model_is_named_but_changes_no_verdict():
    points = Points(made())
    good = fit_vle(points, "acetone,toluene", "wilson").fits[0]
    poor = replace(good, table=good.table.adding({"y1_calc": good.table["y1_calc"] - 0.06}))
    assert assess(points, PAIR, good).suspects == ()
    found = assess(points, PAIR, poor)
    assert (found.verdict, [suspect.cause for suspect in found.suspects]) == ("sound", ["model"])


def test_the_papers_carbon_dioxide_misses_the_solvents_end_which_is_said_once(examples):
    points = read_points(examples / "co2_dmf_bubble.csv")
    pair = resolve_pair("CO2,DMF", examples / "co2_dmf_constants.toml")
    for _, isotherm in group_points(points, "T"):
        first = assess(isotherm, pair).suspects[0]
        assert (first.cause, first.message.values["name"]) == ("pressure", "DMF")
    assert [suspect.cause for suspect in assess(points, pair).suspects] == ["pressure"]
    points["P"][29] *= 1.2
    assert assess(points, pair).suspects[0].origin is points.origins[29]


@pytest.mark.parametrize(
    "file, components, expected",
    [
        ("alarm_area_benzene_cyclohexane.csv", "benzene,cyclohexane", []),
        ("alarm_area_simulated.csv", "carbon tetrachloride;1,4-dioxane", []),
        ("alarm_endpoint_voutsas.tsv", "ethanol,water", []),
        ("alarm_outlier_simulated.csv", "methanol,thiophene", []),
        ("missed_p_typo_default_vle.csv", "benzene,toluene", [("row 12", "P")]),
        ("missed_y_typo_high_pressure.csv", "CO2,1-pentanol", [("row 5", "y1")]),
    ],
)
@pytest.mark.parametrize("with_names", [True, False])
def test_published_cases(reference, file, components, expected, with_names):
    points = read_points(reference.parent / "cases" / "fits" / file)
    pair = resolve_pair(components, None) if with_names else ()
    found = assess(points, pair, fit_vle(points).fits[0])
    assert [(suspect.label, suspect.variable) for suspect in found.suspects[:1]] == expected


def test_the_last_of_a_few_dense_points_is_checked_too():
    x1 = np.linspace(0.1, 0.7, 7)
    pair, columns = in_a_dense_gas("CO2,pentane", 344.0, x1, 0.12, 110 * x1)
    noise = 0.001 * np.random.default_rng(1).normal(size=(3, 7))
    columns |= {"P": columns["P"] * (1 + noise[0]), "x1": x1 + noise[1], "y1": columns["y1"] + noise[2]}
    assert named(columns, pair) == []
    columns["P"][-1] *= 1.03
    assert [label for _, label, _ in named(columns, pair)] == ["point 7"]


@pytest.mark.parametrize(
    "light, heavy, T",
    [
        ("Nitrogen", "Ethylene", 238.0),
        ("Methane", "Propylene", 257.0),
        ("Methane", "Propylene", 279.0),
        ("Methane", "n-Pentane", 382.0),
        ("Ethylene", "n-Butane", 332.0),
    ],
)
def test_a_dense_mixture_that_follows_no_cubic_equation_is_sound_until_its_gauge_is_off(light, heavy, T):
    pytest.importorskip("teqp")
    from tests.benchmarks.reference_sets import isotherms

    [columns] = [series.columns for series in isotherms((light, heavy)) if series.columns["T"][0] == T]
    pair = resolve_pair(f"{light},{heavy}", None)
    assert named(columns, pair) == []
    assert "pressure" in causes(columns | {"P": 1.04 * columns["P"]}, pair)
