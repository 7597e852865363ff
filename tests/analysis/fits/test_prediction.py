import numpy as np
import pytest
from chemicals.iapws import iapws95_Psat
from thermo.unifac import DOUFIP2016, DOUFSG, UNIFAC_gammas
from thermo.vapor_pressure import VaporPressure

from analysis.errors import InputError
from analysis.files import read_points
from analysis.fits.prediction import predict_vle
from analysis.fits.vle import fit_vle
from analysis.kinds.fitting import figures_for
from analysis.kinds.predicted import with_prediction


def test_ethanol_and_water_are_predicted_close_to_kamihamas_points(reference, tieline_json):
    measured = read_points(reference / "tables/txy_ethanol_water_kamihama2012.csv")
    found = tieline_json("predict", "--components", "ethanol,water", "--at", "1 atm")
    x1, y1, T = ([point[name] for point in found["points"]] for name in ("x1", "y1", "T"))
    assert np.abs(np.interp(measured["x1"], x1, y1) - measured["y1"]).mean() < 0.008
    assert np.abs(np.interp(measured["x1"], x1, T) - measured["T"]).mean() < 0.25
    assert found["azeotrope"] == pytest.approx({"x1": 0.894, "T": 351.3, "P": 101325}, rel=0.01)
    assert (found["model"], found["predicted"], len(found["suggested"])) == ("unifac-dortmund", True, 7)


def test_an_isotherm_is_that_of_thermos_other_implementation():
    columns = predict_vle("ethanol,water", T=313.15).columns
    row = int(np.flatnonzero(columns["x1"] == 0.3)[0])
    groups = [{1: 1, 2: 1, 14: 1}, {16: 1}]
    gamma = UNIFAC_gammas(313.15, [0.3, 0.7], groups, None, DOUFSG, DOUFIP2016, modified=True)[1]
    assert (1 - columns["y1"][row]) * columns["P"][row] == pytest.approx(
        0.7 * gamma * iapws95_Psat(313.15), rel=1e-4
    )


def test_two_liquids_boil_in_one_state_and_none_is_suggested_there():
    found = predict_vle("benzene,water", P=101325)
    # Liquids that hardly mix boil with each obeying Raoult's law in its own layer.
    benzene, water = (VaporPressure(CASRN=cas)(found.azeotrope["T"]) for cas in ("71-43-2", "7732-18-5"))
    low, high = found.two_liquids
    assert high * benzene + (1 - low) * water == pytest.approx(101325, rel=0.005)
    assert found.azeotrope["x1"] == pytest.approx(high * benzene / 101325, abs=0.01)
    assert (low < 0.01, high > 0.97, [x1 for x1 in found.suggested if low < x1 < high]) == (True, True, [])


def test_on_a_figure_it_is_dashed_and_named_and_no_point(examples):
    names = "1-propanol,propyl acetate"
    figures = figures_for(fit_vle(read_points(examples / "propanol_propylacetate_vle.csv"), names))
    prediction = predict_vle(names, P=101325)
    added = with_prediction(figures[0], prediction).series[: -len(figures[0].series)]
    assert [(one.name, one.style, one.ids) for one in added] == [("predicted", "dashed", ())] * 2
    assert with_prediction(figures[-1], prediction) is figures[-1]


@pytest.mark.parametrize(
    ("components", "at", "words"),
    [
        ("ethanol,water", "313.15", "with its unit"),
        ("ethanol,water", "-5 K", "K"),
        ("ethanol,water", "20 MPa", "no boiling point"),
        ("ethanol,water", "600 K", "supercritical"),
        ("CO2,DMF", "280 K", "no groups for CO2"),
        ("carbon disulfide,DMF", "300 K", "no published parameters"),
        ("ethanol", "300 K", "two components"),
    ],
)
def test_what_cannot_be_predicted_is_refused(tieline, components, at, words):
    assert words in tieline("predict", "--components", components, "--at", at, code=2).output


def test_degrees_celsius_typed_as_kelvins_give_no_curve():
    with pytest.raises(InputError, match="ethanol is frozen solid at 40 K"):
        predict_vle("ethanol,water", T=40)
