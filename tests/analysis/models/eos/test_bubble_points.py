"""The solver against independent libraries, published check values and thermodynamic identities."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import R
from scipy.optimize import fsolve

from analysis.components import resolve_pair
from analysis.models.eos.bubble import REASONS, bubble_points
from analysis.models.eos.cubics import CUBICS
from analysis.models.eos.dew import dew_points
from analysis.models.eos.diagram import closed_curves, survey
from analysis.models.eos.mixture import MODELS, Mixture
from tests.analysis.models.eos.oracles import (
    ACETONE_WATER,
    CO2_DMF,
    ETHANE_PROPANE,
    constants_of,
    thermo_flasher,
)

SIZES = {"r": (2.5735, 0.92), "q": (2.336, 1.40)}
CM3_ATM = 0.101325  # J


def fluid(model, system, T, values, count=1, order=("X1", "X2"), **more):
    pair = resolve_pair(order, constants_of(system, **SIZES, **more))
    return Mixture(model, pair).at(np.full(count, T), {name: np.full(count, v) for name, v in values.items()})


def solve(model, system, T, x1, values, **more):
    return bubble_points(fluid(model, system, T, values, len(x1), **more), np.array(x1, dtype=float))


def teqp_model(system):
    teqp = pytest.importorskip("teqp")
    return teqp.canonical_PR(*system)


@pytest.mark.parametrize("cubic", CUBICS)
def test_every_cubic_agrees_with_thermo(cubic):
    kappa1 = [0.04285, 0.18999]
    flasher = thermo_flasher(cubic, CO2_DMF, 0.03, **({"kappa1s": kappa1} if cubic == "prsv" else {}))
    x1 = [0.02, 0.3, 0.6]
    expected = [flasher.flash(T=313.15, VF=0, zs=[x, 1 - x]) for x in x1]
    found = solve(f"{cubic}-vdw1", CO2_DMF, 313.15, x1, {"k12": 0.03}, kappa1=kappa1)
    assert found["P"] == pytest.approx([state.P for state in expected], rel=1e-6)
    assert found["y1"] == pytest.approx([state.gas.zs[0] for state in expected], abs=1e-6)


@pytest.mark.parametrize("rule", ["vdw2", "hv-nrtl", "hv-uniquac"])
def test_every_rule_agrees_with_yaeos(rule, monkeypatch):
    yaeos = pytest.importorskip("yaeos")
    # The same constants: yaeos rounds Ωa and Ωb, and has 0.26993 for the paper's 0.26992.
    rounded = {"omega_a": 0.45723553, "omega_b": 0.07779607, "slope": (0.37464, 1.54226, -0.26993)}
    monkeypatch.setitem(CUBICS, "pr", replace(CUBICS["pr"], **rounded))
    values = {"k12": -0.1, "l12": 0.04, "C12": 2000.0, "C21": 3400.0, "alpha": 0.3}
    swap, energies = np.array([[0.0, 1.0], [1.0, 0.0]]), np.array([[0.0, 2000.0], [3400.0, 0.0]])
    theirs = {
        "vdw2": lambda: yaeos.QMR(-0.1 * swap, 0.04 * swap),
        "hv-nrtl": lambda: yaeos.HVNRTL(
            0.3 * swap, energies / 100, use_kij=np.zeros((2, 2), bool), kij=0 * swap
        ),
        "hv-uniquac": lambda: yaeos.HV(yaeos.UNIQUAC(SIZES["q"], SIZES["r"], bij=-energies / R)),
    }[rule]()
    Tc, Pc, omega = map(np.array, ACETONE_WATER)
    model, x1 = yaeos.PengRobinson76(Tc, Pc / 1e5, omega, theirs), [0.1, 0.5, 0.9]
    expected = [model.saturation_pressure([x, 1 - x], 473.15, "bubble", p0=25.0)["P"] * 1e5 for x in x1]
    assert solve(f"pr-{rule}", ACETONE_WATER, 473.15, x1, values)["P"] == pytest.approx(expected, rel=1e-6)


def test_wong_sandler_agrees_with_phasepy():
    """phasepy 0.0.56, `ws_nrtl`. The critical point is where its ln f1 has no slope or curvature along x1."""
    values, z1 = {"C12": 2000.0, "C21": 6000.0, "k12": 0.25, "alpha": 0.3}, np.array([0.1, 0.5, 0.9])
    bubble = solve("pr-ws-nrtl", ACETONE_WATER, 473.15, z1, values)
    assert bubble["P"] == pytest.approx([2392988.68, 2960713.53, 2915933.80], rel=1e-7)
    assert bubble["y1"] == pytest.approx([0.37768618, 0.58159702, 0.88029831], abs=1e-7)
    dew = dew_points(fluid("pr-ws-nrtl", ACETONE_WATER, 473.15, values, 3), z1, np.full(3, np.nan))
    assert dew["P"] == pytest.approx([1725411.13, 2789385.96, 2897071.27], rel=1e-7)
    assert dew["_x1"] == pytest.approx([0.01342768, 0.26871192, 0.91761907], abs=1e-7)
    (curve,) = closed_curves(fluid("pr-ws-nrtl", ACETONE_WATER, 523.15, values))
    (end,) = np.flatnonzero(curve["_critical"])
    assert (curve["x1"][end], curve["P"][end]) == pytest.approx((0.76389, 6.41547e6), rel=5e-4)


def test_lee_s_point_check():
    values = {"C12": 19284 * CM3_ATM, "C21": 33377 * CM3_ATM}
    found = solve("srk-gd-hv-uniquac", ACETONE_WATER, 473.15, [0.1, 0.5, 0.9], values)
    assert found["P"] == pytest.approx([2.451e6, 2.976e6, 2.936e6], rel=1e-3)
    assert found["y1"] == pytest.approx([0.3694, 0.5676, 0.8819], rel=1e-3)


def test_jung_and_lee_s_point_check():
    found = solve("pr-vdw2", CO2_DMF, 333.15, [0.1509, 0.8789], {"k12": 0.02399, "l12": -0.04020})
    assert found["P"] == pytest.approx([2.321e6, 11.210e6], abs=1.5e3)
    assert found["y1"] == pytest.approx([0.99722, 0.97984], abs=2e-5)


def test_ethane_and_propane_near_the_critical_point_need_no_starting_values():
    found = solve("pr-vdw1", ETHANE_PROPANE, 344.26, [0.1, 0.3, 0.4, 0.44], {"k12": 0.0})
    assert found["P"] == pytest.approx([3.115173e6, 4.076904e6, 4.569975e6, 4.759364e6], rel=1e-6)
    assert found["y1"] == pytest.approx([0.16169, 0.38625, 0.46216, 0.48437], abs=1e-5)


@pytest.mark.parametrize(("T", "x1", "reason"), [(344.26, 0.6, 1), (380.0, 0.3, 2), (344.26, 1.0, 3)])
def test_where_there_is_no_bubble_point_the_reason_is_given(T, x1, reason):
    found = solve("pr-vdw1", ETHANE_PROPANE, T, [x1], {"k12": 0.0})
    assert np.isnan(found["P"][0])
    assert REASONS[int(found["_reason"][0])] == REASONS[reason]


@pytest.mark.parametrize("T", [120.0, 250.0, 340.0, 366.0, 369.8, 369.885])
def test_a_pure_end_agrees_with_teqp_up_to_its_critical_point(T):
    propane = teqp_model([column[1:] for column in ETHANE_PROPANE])
    vapour, one = propane.superanc_rhoLV(T)[1], np.ones(1)
    expected = vapour * R * T * (1 + propane.get_Ar01(T, vapour, one))
    found = solve("pr-vdw1", ETHANE_PROPANE, T, [0.0], {"k12": 0.0})
    assert (found["P"][0], found["y1"][0]) == (pytest.approx(expected, rel=1e-6), 0.0)


@pytest.mark.parametrize("T", [310.93, 344.26, 366.48])
def test_the_curve_closes_at_teqp_s_critical_point(T):
    model = teqp_model(ETHANE_PROPANE)
    (curve,) = closed_curves(fluid("pr-vdw1", ETHANE_PROPANE, T, {"k12": 0.0}))
    last = np.flatnonzero(np.isfinite(curve["P"]))[-1]
    assert np.isfinite(curve["P"][:last]).all()
    x1, P = curve["x1"][last], curve["P"][last]
    assert curve["y1"][last] == pytest.approx(x1, abs=1e-12)

    def conditions(guess):
        return model.get_criticality_conditions(T, 1e3 * guess) / [1, 1e-3]

    densities = 1e3 * fsolve(conditions, 5.0 * np.array([x1, 1 - x1]))
    assert x1 == pytest.approx(densities[0] / densities.sum(), abs=1e-4)
    assert pytest.approx(densities.sum() * R * T + model.get_pr(T, densities), rel=1e-4) == P


def test_an_azeotrope_is_found_at_the_pressure_maximum():
    values = {"C12": 19284 * CM3_ATM, "C21": 33377 * CM3_ATM}
    (features,) = survey(fluid("srk-gd-hv-uniquac", ACETONE_WATER, 473.15, values))
    (azeotrope,) = features.azeotropes
    found = solve(
        "srk-gd-hv-uniquac", ACETONE_WATER, 473.15, azeotrope["x1"] + np.array([0, -0.01, 0.01]), values
    )
    assert found["y1"][0] == pytest.approx(azeotrope["x1"], abs=1e-7)
    assert found["P"].argmax() == 0
    assert features.split is None


@pytest.mark.parametrize("k12", [0.0, 0.2])
def test_a_liquid_split_is_seen_where_thermo_s_fugacity_falls_with_its_own_share(k12):
    flasher, x1 = thermo_flasher("pr", ETHANE_PROPANE, k12), np.linspace(0.05, 0.95, 19)
    fugacity = [flasher.liquid.to(T=180.0, P=1e5, zs=[x, 1 - x]).fugacities()[0] for x in x1]
    (features,) = survey(fluid("pr-vdw1", ETHANE_PROPANE, 180.0, {"k12": k12}))
    assert (features.split is not None) == (np.diff(fugacity) < 0).any() == (k12 > 0)


PARAMETERS = st.fixed_dictionaries(
    {
        "k12": st.floats(-0.25, -0.15),
        "l12": st.floats(-0.05, 0.05),
        "C12": st.floats(-1000, 2500),
        "C21": st.floats(-1000, 2500),
        "alpha": st.floats(0.1, 0.6),
    }
)


@given(st.sampled_from(MODELS), PARAMETERS, st.floats(0, 1), st.floats(350, 490))
def test_swapping_the_components_changes_nothing(model, values, x1, T):
    swapped = values | {"C12": values["C21"], "C21": values["C12"]}
    one = solve(model, ACETONE_WATER, T, [x1], values)
    other = solve(model, ACETONE_WATER, T, [1 - x1], swapped, order=("X2", "X1"))
    assert other["P"] == pytest.approx(one["P"], rel=1e-7)
    assert 1 - other["y1"] == pytest.approx(one["y1"], abs=1e-7)


@given(st.sampled_from(MODELS), PARAMETERS, st.floats(0.02, 0.98), st.floats(300, 420))
def test_the_liquid_obeys_gibbs_duhem(model, values, x1, T):
    x = x1 + np.array([-1e-5, 1e-5])
    liquid = fluid(model, ACETONE_WATER, T, values, 2)
    b = liquid.mix(x).b
    first, second, _ = liquid.phase(x, np.log(b / (liquid.liquid_volume(x, np.full(2, 5e6)) - b)))
    assert (x1 * np.diff(first) + (1 - x1) * np.diff(second)) / 2e-5 == pytest.approx(0, abs=1e-5)
