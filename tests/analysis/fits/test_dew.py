"""Dew and critical points against thermo, yaeos and teqp; isobars; and what is not fitted."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import fsolve

from analysis.errors import InputError
from analysis.kinds.fitting import figures_for, fit
from analysis.models.eos.cubics import CUBICS
from analysis.points import Origin, Points
from tests.analysis.models.eos.oracles import CO2_DMF, ETHANE_PROPANE, constants_of, thermo_flasher

NAN = np.nan


def of_kinds(kinds, **columns):
    return Points(columns, tuple(Origin(f"row {i}", kind=kind) for i, kind in enumerate(kinds, 1)))


def fitted(points, system=CO2_DMF, **options):
    constants = constants_of(system, molar_mass=("44 g/mol", "73 g/mol"))
    return fit("bubble", points, components=["X1", "X2"], constants=constants, model="pr-vdw1", **options)


def tie_lines(T, liquids):
    """thermo's P and y1. The last liquids' vapours lie on the retrograde branch."""
    flasher = thermo_flasher("pr", CO2_DMF, 0.03)
    states = [flasher.flash(T=T, VF=0, zs=[x, 1 - x]) for x in liquids]
    return np.array([[state.P, state.gas.zs[0]] for state in states]).T


def test_dew_pressures_agree_with_thermo_on_both_branches():
    liquids = [0.001, 0.02, 0.1, 0.6, 0.7]
    P, y1 = tie_lines(350.0, liquids)
    assert y1[1] < y1[2] and y1[3] > y1[4]
    (found,) = fitted(Points({"T": [350.0] * 5, "P": 1.05 * P, "y1": y1}), fix={"k12": 0.03}).fits
    assert found.table["P_calc"] == pytest.approx(P, rel=1e-6)
    assert found.table["x1_calc"] == pytest.approx(liquids, abs=1e-6)
    assert {(point["kind"], point.get("x1")) for point in found.points} == {("dew", None)}


def test_dew_pressures_agree_with_yaeos_on_both_branches(monkeypatch):
    yaeos = pytest.importorskip("yaeos")
    rounded = {"omega_a": 0.45723553, "omega_b": 0.07779607, "slope": (0.37464, 1.54226, -0.26993)}
    monkeypatch.setitem(CUBICS, "pr", replace(CUBICS["pr"], **rounded))
    Tc, Pc, omega = map(np.array, CO2_DMF)
    model = yaeos.PengRobinson76(Tc, Pc / 1e5, omega)

    # Its own dew solver falls to the trivial root here, so its fugacities are solved instead.
    def imbalance(unknowns):
        bar, liquid, vapour = unknowns[0], np.array([unknowns[1], 1 - unknowns[1]]), np.array([0.99, 0.01])
        sides = ((liquid, "liquid"), (vapour, "vapor"))
        return np.subtract(*(np.log(z) + model.lnphi_pt(z, bar, 350.0, root=root) for z, root in sides))

    expected = [1e5 * fsolve(imbalance, start, xtol=1e-11)[0] for start in ((10, 0.08), (110, 0.7))]
    assert expected[1] > 5 * expected[0]
    (found,) = fitted(Points({"T": [350.0] * 2, "P": [1e6, 11e6], "y1": [0.99] * 2}), fix={"k12": 0}).fits
    assert found.table["P_calc"] == pytest.approx(expected, rel=1e-6)


def test_bubble_and_dew_points_together_give_the_parameter_back():
    liquids = np.array([0.2, 0.5, 0.05, 0.6])
    P, y1 = tie_lines(350.0, liquids)
    dew = np.array([False, False, True, True])
    columns = {"x1": np.where(dew, NAN, liquids), "y1": np.where(dew, y1, NAN)}
    points = of_kinds(["bubble", "bubble", "dew", "dew"], T=[350.0] * 4, P=P, **columns)
    for chosen in (points, points.take(dew)):
        (found,) = fitted(chosen).fits
        assert found.parameters["k12"].value == pytest.approx(0.03, abs=1e-6)
    stated = {"P": 1e4, "x1": 1e-3, "y1": 1e-5}
    (found,) = fitted(points, objective="likelihood", uncertainties=stated).fits
    assert found.table["u_y1"][dew].tolist() == [1e-5, 1e-5]


def test_a_vapour_beyond_the_nose_is_unsolved_and_one_past_the_critical_point_is_named():
    (P,), _ = tie_lines(350.0, [0.7])
    points = Points({"T": [350.0] * 2, "P": [8e6, P], "y1": [0.99999, 0.7]})
    (found,) = fitted(points, fix={"k12": 0.03}).fits
    assert found.table["P_calc"] == pytest.approx([NAN, P], rel=1e-6, nan_ok=True)
    (warning,) = (one for one in found.warnings if one.code == "transitions.past-critical")
    assert warning.values["labels"] == ["point 2"]


def test_the_critical_point_agrees_with_teqp():
    teqp = pytest.importorskip("teqp")
    model = teqp.canonical_PR(*ETHANE_PROPANE)
    T, rho = model.solve_pure_critical(305.32, 6500.0, {"alternative_pure_index": 0, "alternative_length": 2})
    options = teqp.TCABOptions()
    options.polish = True
    line = model.trace_critical_arclength_binary(T, np.array([rho, 0.0]), "", options)
    point = min(line, key=lambda point: abs(point["T / K"] - 340))
    T, x1 = point["T / K"], point["rho0 / mol/m^3"] / (point["rho0 / mol/m^3"] + point["rho1 / mol/m^3"])
    points = of_kinds(["bubble", "critical"], T=[T, T], P=[3.5e6, 5e6], x1=[0.2, 0.55])
    (found,) = fitted(points, ETHANE_PROPANE, fix={"k12": 0}).fits
    (critical,) = found.details["critical_points"]
    assert (critical["P"], len(found.table), len(found.findings)) == (5e6, 1, 1)
    assert (critical["P_calc"], critical["x1_calc"]) == pytest.approx((point["p / Pa"], x1), rel=5e-4)


def test_an_isobar_is_one_fit_whose_curve_agrees_with_thermo():
    flasher, liquids = thermo_flasher("pr", ETHANE_PROPANE, 0.02), [0.1, 0.3, 0.5, 0.9]
    T = [flasher.flash(P=2e6, VF=0, zs=[x, 1 - x]).T for x in liquids]
    result = fitted(Points({"T": T, "P": [2e6] * 4, "x1": liquids}), ETHANE_PROPANE)
    (found,) = result.fits
    assert (found.group, found.parameters["k12"].value) == ({"P": 2e6}, pytest.approx(0.02, abs=1e-5))
    assert found.curve().columns["T"][50] == pytest.approx(T[2], abs=1e-3)
    assert figures_for(result)[0].key == "Txy"


def test_isotherms_that_share_their_pressures_stay_isotherms():
    T, P = np.repeat([300.0, 310, 320, 330], 3), np.tile([1e6, 2e6, 3e6], 4)
    assert len(fitted(Points({"T": T, "P": P, "x1": P / 1e7 * (300 / T) ** 5})).fits) == 4


def test_one_loading_is_drawn_as_a_line_in_p_and_t():
    T = [303.0, 313.0, 323.0]
    points = Points({"T": T, "P": [tie_lines(one, [0.4])[0][0] for one in T], "x1": [0.4] * 3})
    main = figures_for(fitted(points, temperatures="constant"))[0]
    (line,) = (series for series in main.series if series.style == "line")
    assert (main.key, line.y[6]) == ("PT", pytest.approx(tie_lines(308.0, [0.4])[0][0], rel=1e-5))


def test_mass_fractions_are_fitted_as_mole_fractions():
    (found,) = fitted(of_kinds(["bubble"], T=[313.0], P=[4e6], w1=[44 / 117])).fits
    assert found.table["x1"] == pytest.approx([0.5])


def test_what_cannot_be_fitted_is_named():
    with pytest.raises(InputError, match="no model for cloud points"):
        fitted(of_kinds(["cloud"], T=[300.0], P=[1e5], x1=[0.5]))
    with pytest.raises(InputError, match="Fits are for two components, and these points have 3"):
        fitted(of_kinds(["bubble"], T=[300.0], P=[1e5], z1=[0.5], z2=[0.3], z3=[0.2]))
