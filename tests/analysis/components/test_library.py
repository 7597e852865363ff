"""The library's constants against each other. Boiling points and densities are those in chemicals."""

import numpy as np
import pytest
from thermo.eos import PR78

from analysis.components import Component, resolve
from analysis.components.names import Identity
from analysis.files import read_points
from analysis.fits.bubble import fit_bubble
from analysis.fits.density import fit_density
from analysis.models.liquid_volume import liquid_volume, measured_liquid_volume
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.points import Points
from tests.benchmarks.library_tables import differing_constants

BOILING = {
    "DMF": 425.95,
    "quinoline": 510.25,
    "1-heptyne": 372.95,
    "127-19-5": 439.05,
    "ethyl lactate": 427.2,
}


@pytest.mark.parametrize(("name", "Tb"), BOILING.items())
def test_the_critical_constants_and_the_vapour_pressure_meet_the_boiling_point(name, Tb):
    (own,) = resolve([name])
    cubic = PR78(T=Tb, P=1e5, **{key: own.require(key) for key in ("Tc", "Pc", "omega")})
    assert cubic.Psat(Tb) == pytest.approx(101325, rel=0.06)
    assert vapor_pressure_of(own, [355, Tb])(Tb) == pytest.approx(101325, rel=0.035)


@pytest.mark.parametrize("cas", ["124-38-9", "68-12-2", "7732-18-5", "7647-01-0", "630-06-8", "57-50-1"])
def test_single_rows_hold_what_chemicals_finds_in_its_whole_tables(cas):
    assert not list(differing_constants(cas))


def test_a_solid_that_sublimes_keeps_its_constants():
    (co2,) = resolve(["CO2"])
    assert co2.require("omega") == pytest.approx(0.224, abs=1e-3)
    assert vapor_pressure_of(co2, 273.15)(273.15) == pytest.approx(3.485e6, rel=0.005)


def test_a_corrupt_row_is_passed_over():
    correlation = vapor_pressure_of(*resolve(["355-25-9"]), 333.26)
    assert correlation(333.26) == pytest.approx(721.6e3, rel=0.002)
    assert correlation.warning(333.26).code == "models.vapour-pressure-estimated"


def test_given_constants_win_and_a_contradiction_is_said():
    (own,) = resolve(["DMF"], {"DMF": {"omega": 0.389, "Tb": "440 K"}})
    assert (own.require("omega"), own.require("Tb")) == (0.389, 440)
    assert vapor_pressure_of(own, 400).warning(400).code == "models.vapour-pressure-contradicted"


def test_r_and_q_come_from_groups():
    (own,) = resolve(["dichloromethane"])
    assert (own.require("r"), own.require("q")) == pytest.approx((2.2564, 1.988))  # UNIFAC's CH2Cl2


def test_no_advice_on_the_order_rests_on_an_estimated_density():
    x1 = np.array([0, 0.2005, 0.4046, 0.6019, 0.7981, 1])
    rho = np.array([1124.55, 1074.40, 1025.61, 980.29, 937.26, 894.51])  # doi:10.1021/je0003290
    points = Points({"T": np.full(6, 298.15), "x1": x1, "rho": rho})
    ours = {"ours": {"molar_mass": "86.09 g/mol", "Tc": "731 K", "Pc": "5.13 MPa", "omega": 0.34}}
    for second, constants in [("gamma-butyrolactone", None), ("ours", ours)]:
        assert (
            not fit_density(points, ["ethyl acetate", second], constants=constants, terms=1).fits[0].warnings
        )
    swapped = fit_density(points, ["gamma-butyrolactone", "ethyl acetate"], terms=1).fits[0]
    assert "fits.density-order-suspect" in [warning.code for warning in swapped.warnings]


def test_a_solids_density_is_not_taken_for_the_liquids():
    assert 86.09e-3 / liquid_volume(*resolve(["gamma-butyrolactone"])) == pytest.approx(1129.6, rel=1e-3)
    assert measured_liquid_volume(Component("sucrose", Identity("57-50-1", "sucrose", None, 0.3423))) is None


@pytest.mark.parametrize(
    ("name", "components", "statistic", "expected"),
    [
        ("omega_thf_dmf.csv", "THF,DMF", "aad_P_percent", 0.63),
        ("omega_tetralin_quinoline.csv", "119-64-2,quinoline", "aad_y1", 0.007),
    ],
)
def test_published_isotherms_fit_as_with_their_benchmarks_constants(
    reference, name, components, statistic, expected
):
    (fit,) = fit_bubble(read_points(reference.parent / "cases" / "fits" / name), components).fits
    assert fit.statistics[statistic] == pytest.approx(expected, rel=0.05)  # their Tc and Pc differ a little
    assert fit.azeotrope is None
