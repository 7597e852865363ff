import tomllib

import numpy as np
import pytest
from chemicals.iapws import iapws95_Psat

from analysis.components import resolve
from analysis.errors import InputError
from analysis.files import read_points
from analysis.fits.vapor_pressure import MODELS, fit_vapor_pressure
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.points import Points

T = np.linspace(330, 400, 9)
WATER = Points({"T": T, "P": [iapws95_Psat(t) for t in T]})


@pytest.fixture(scope="module")
def nonane(reference, examples):
    points, constants = (
        read_points(reference / "tables/psat_n-nonane.csv"),
        examples / "nonane_constants.toml",
    )
    return lambda **options: fit_vapor_pressure(points, "nonane", constants=constants, **options).fits[0]


def test_antoine_on_nonane(nonane):
    fit = nonane(model="antoine")
    assert fit.statistics["aad_P_percent"] == pytest.approx(0.41, abs=0.005)
    assert fit.details["normal_boiling_point"] == pytest.approx(423.84, abs=0.005)


def test_zia_thodos_on_nonane(nonane):
    fit = nonane(model="zia-thodos")
    A, B, C, D, n = (parameter.value for parameter in fit.parameters.values())
    assert fit.statistics["aad_P_percent"] <= 0.42
    assert [A + B + C + D, B + 4 * C + D * n**2] == pytest.approx([0, 0], abs=1e-12)
    assert all(parameter.stderr > 0 for parameter in fit.parameters.values())
    assert nonane(model="zia-thodos", objective="aad").parameters["n"].value == pytest.approx(14, abs=0.5)
    assert nonane(model="zia-thodos", fix={"n": 14}).statistics["aad_P_percent"] == pytest.approx(
        0.40, abs=0.005
    )


def test_the_printed_constants_can_be_evaluated(nonane):
    printed = {"A": 2.379597164, "B": -1.877986988, "C": -0.5646588315, "D": 0.0630486559, "n": 9.6}
    assert nonane(model="zia-thodos", fix=printed).statistics["aad_P_percent"] == pytest.approx(3.8, abs=0.05)


@pytest.mark.parametrize("model", MODELS)
def test_each_equation_fits_water_and_serves_as_the_labs_own(model):
    (fit,) = fit_vapor_pressure(WATER, "water", model).fits
    assert fit.statistics["aad_P_percent"] < (0.6 if model == "clausius-clapeyron" else 0.03)
    pasted = tomllib.loads(fit.details["constants_table"])
    as_reported = {"water": {"vapor_pressure": {key: fit.to_dict()[key] for key in ("model", "parameters")}}}
    for constants in (pasted, as_reported):
        own = vapor_pressure_of(*resolve(["water"], constants))
        assert own(T) == pytest.approx(fit.predict(WATER)["P_calc"], rel=1e-12)
    assert "holds from 330.0 to 400.0 K" in vapor_pressure_of(*resolve(["water"], pasted)).warning(410)
    assert 330 <= fit.curve().next_point["T"] <= 400


@pytest.mark.parametrize("model", MODELS)
def test_a_first_point_gives_a_rising_curve_through_it(model):
    (fit,) = fit_vapor_pressure(WATER.take([4]), "water", model).fits
    assert fit.statistics["aad_P_percent"] < 1e-4
    assert (np.diff(fit.curve().columns["P"]) > 0).all()
    assert "Too few" in fit.warnings[0]


def test_only_reduced_equations_need_the_component():
    assert fit_vapor_pressure(WATER).fits[0].details["normal_boiling_point"] == pytest.approx(
        373.124, abs=0.005
    )
    with pytest.raises(InputError, match="Name the substance"):
        fit_vapor_pressure(WATER, model="wagner")
    with pytest.raises(InputError, match="Tc of CO2"):
        fit_vapor_pressure(WATER, "CO2", "wagner")


def test_a_mixture_is_refused():
    with pytest.raises(InputError, match="one pure component"):
        fit_vapor_pressure(Points({**WATER.columns, "x1": np.linspace(0, 1, 9)}))


def test_pressures_of_another_liquid_get_a_warning_and_its_own_do_not():
    T = np.array([300.0, 310, 320, 330, 340, 350])
    ethanol = Points({"T": T, "P": 1e5 * 10 ** (5.33675 - 1648.220 / (T - 42.232))})  # Poling's Antoine
    assert "times the known vapour pressure of water" in fit_vapor_pressure(ethanol, "water").warnings[0]
    assert not fit_vapor_pressure(ethanol, "ethanol").warnings
