"""Published isotherms with several minima. The right values are an independent solver's, from a grid."""

import numpy as np
import pytest

from analysis.files import read_points
from analysis.fits.bubble import fit_bubble
from tests.analysis.models.eos.oracles import constants_of
from tests.benchmarks.eos_fits import fitted, published_sets

CO2_C32 = ([304.1282, 851.44], [7377300.0, 597818.0], [0.22394, 1.3585])
ETHANE_C36 = ([305.322, 872.0], [4872200.0, 470000.0], [0.0995, 1.5125])
R23_CS2 = ([299.293, 552.0], [4832000.0, 7903350.0], [0.263, 0.115])
METHANE_PROPANE = ([190.564, 369.89], [4599200.0, 4251200.0], [0.01142, 0.1521])


@pytest.fixture
def fit(reference):
    def run(name, system, **options):
        points = read_points(reference.parent / "cases" / "fits" / f"{name}.csv")
        (one,) = fit_bubble(points, "X1,X2", constants=constants_of(system), **options).fits
        return one

    return run


def squares(one):
    return ((one.table["P_calc"] - one.table["P"]) ** 2).sum()


@pytest.mark.parametrize(
    ("name", "system", "k12", "l12"),
    [
        ("min_co2_dotriacontane", CO2_C32, 0.1119, 0.2632),
        ("min_ethane_hexatriacontane", ETHANE_C36, 0.0392, 0.2425),
        ("min_r23_cs2", R23_CS2, 0.1197, -0.0661),
        ("min_methane_propane", METHANE_PROPANE, 0.0375, 0.0236),
    ],
)
def test_the_best_minimum_is_found(fit, name, system, k12, l12):
    found = fit(name, system)
    assert squares(found) <= squares(fit(name, system, fix={"k12": k12, "l12": l12}))
    assert [p.value for p in found.parameters.values()] == pytest.approx([k12, l12], abs=0.015)


def test_a_search_that_stops_just_short_of_the_critical_point_goes_on(reference):
    ((constants, table),) = [own[1:3] for own in published_sets() if own[0] == "909_2630-13"]
    found = fitted(constants, table)
    assert [p.value for p in found.parameters.values()] == pytest.approx([0.1059, 0.0849], abs=0.002)


def test_a_branch_cut_off_from_the_pure_ends_is_solved_and_drawn(fit):
    one = fit("unsolved_ethane_c36_350K", ETHANE_C36, fix={"k12": 0.0419, "l12": 0.0235})
    expected, curve = [12.455e6, 14.033e6, 15.55e6], one.curve().columns
    assert one.table["P_calc"] == pytest.approx(expected, rel=1e-4)
    assert np.interp(one.table["x1"], curve["x1"], curve["P"]) == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("model", ["pr-vdw1", "pr-ws-nrtl"])
def test_the_fitted_parameters_give_the_fit_back(fit, model):
    one = fit("unsolved_ethane_c36_350K", ETHANE_C36, model=model)
    fixed = {name: parameter.value for name, parameter in one.parameters.items()}
    again = fit("unsolved_ethane_c36_350K", ETHANE_C36, model=model, fix=fixed)
    assert again.table["P_calc"] == pytest.approx(one.table["P_calc"], rel=1e-6)
