import numpy as np
import pytest

from analysis.components import Component, resolve
from analysis.errors import InputError
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.models.vapor_pressure.correlations import published
from analysis.models.vapor_pressure.equations import EQUATIONS

# Normal boiling points, K (CRC Handbook).
BOILING = {"water": 373.12, "ethanol": 351.39, "propyl acetate": 374.7, "toluene": 383.75, "MTBE": 328.2}


@pytest.mark.parametrize(("name", "Tb"), BOILING.items())
def test_every_published_correlation_meets_the_boiling_point(name, Tb):
    (component,) = resolve([name])
    pressures = [own(Tb) for own in published(name, component.cas) if own.covers(Tb)]
    assert pressures
    assert pressures == pytest.approx([101325] * len(pressures), rel=0.02)


def test_one_that_covers_the_temperatures_is_preferred_and_else_it_warns():
    (acetate,) = resolve(["propyl acetate"])
    assert "McGarry" in vapor_pressure_of(acetate).name
    assert vapor_pressure_of(acetate, [290, 350]).warning([290, 350]) is None
    assert "used at 150.0 K" in vapor_pressure_of(acetate, 150).warning(150)


def test_an_unknown_substance_gets_an_estimate_that_says_so():
    constants = {"ours": {"molar_mass": "73 g/mol", "Tc": "649.6 K", "Pc": "4.42 MPa", "Tb": "426 K"}}
    correlation = vapor_pressure_of(*resolve(["ours"], constants))
    assert correlation(426) == pytest.approx(101325, rel=0.005)
    assert "estimate" in correlation.warning(400)


def test_kim_and_chung_worked_example():
    values = {"C": -0.3753473531, "D": 0.0158744786, "n": 15.2}
    equation = EQUATIONS["zia-thodos"]
    assert equation.derived["A"](values) == pytest.approx(2.525722998, abs=1e-7)
    assert equation.derived["B"](values) == pytest.approx(-2.166250123, abs=1e-7)
    assert equation.pressure(np.array(412.11), values, (598.2, 19352.0)) == pytest.approx(753.7, abs=0.05)


def test_frost_kalkwarf_solves_its_implicit_equation():
    P = EQUATIONS["frost-kalkwarf"].pressure(np.array(500.0), {"A": 89.1, "B": -8569, "C": -9.5, "D": 0.1})
    assert np.log(P) == pytest.approx(89.1 - 8569 / 500 - 9.5 * np.log(500) + 0.1 * P / 500**2, rel=1e-13)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        ({"A": 1}, "needs a model"),
        ({"model": "antoine", "A": 20, "B": 3000}, "lacks C"),
        ({"model": "antoine", "A": 20, "B": "3000 K", "C": 0}, "plain number"),
        ({"model": "antoine", "A": 20, "B": 3000, "C": 0, "Tmin": "300 K"}, "T_min"),
        ({"model": "antoine", "A": 20, "B": 3000, "C": 0, "T_min": 300}, "no unit"),
    ],
)
def test_a_bad_table_is_refused(table, words):
    with pytest.raises(InputError, match=words):
        vapor_pressure_of(Component("ours", extras={"vapor_pressure": table}))
