import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.constants import R
from thermo.nrtl import NRTL_gammas
from thermo.uniquac import UNIQUAC_gammas
from thermo.wilson import Wilson_gammas

from analysis.components import resolve
from analysis.models.activity import ACTIVITY_MODELS
from analysis.models.liquid_volume import liquid_volume

T = np.array(340.0)
SIZES = {"ethanol": {"r": 2.1055, "q": 1.972}, "water": {"r": 0.92, "q": 1.4}}
fractions, energies = st.floats(0.001, 0.999), st.floats(-2000, 6000)


@pytest.fixture(scope="module")
def pair():
    return resolve("ethanol,water", SIZES)


def values(first, second):
    return {
        "C12": first,
        "C21": second,
        "alpha": 0.35,
        "A12": 0.1 + first**2 / 1e7,
        "A21": 0.1 + second**2 / 1e7,
    }


@given(fractions, energies, energies)
def test_against_thermo(pair, x1, C12, C21):
    xs, t12, t21 = [x1, 1 - x1], C12 / (R * T), C21 / (R * T)
    ratio = liquid_volume(pair[1]) / liquid_volume(pair[0])
    expected = {
        "nrtl": NRTL_gammas(xs, [[0, t12], [t21, 0]], [[0, 0.35], [0.35, 0]]),
        "wilson": Wilson_gammas(xs, [[1, ratio * np.exp(-t12)], [np.exp(-t21) / ratio, 1]]),
        "uniquac": UNIQUAC_gammas(xs, [2.1055, 0.92], [1.972, 1.4], [[1, np.exp(-t12)], [np.exp(-t21), 1]]),
    }
    for name, gammas in expected.items():
        ours = np.exp(ACTIVITY_MODELS[name](pair).ln_gamma(np.array(x1), T, values(C12, C21)))
        assert ours == pytest.approx(gammas, rel=1e-10)


@pytest.mark.parametrize("name", ACTIVITY_MODELS)
@given(fractions, energies, energies)
def test_gibbs_duhem_and_swapping_the_components(pair, name, x1, first, second):
    model, x1 = ACTIVITY_MODELS[name], np.array(x1)
    # A complex step gives exact derivatives.
    stepped = np.array(model(pair).ln_gamma(x1 + 1e-30j, T, values(first, second)))
    assert stepped.imag @ [x1, 1 - x1] * 1e30 == pytest.approx(0, abs=1e-9)
    swapped = model(pair[::-1]).ln_gamma(1 - x1, T, values(second, first))
    assert swapped[::-1] == pytest.approx(stepped.real, abs=1e-10)


@pytest.mark.parametrize("name", ["margules", "van-laar"])
def test_the_parameters_are_the_limiting_activity_coefficients(pair, name):
    ends = ACTIVITY_MODELS[name](pair).ln_gamma(np.array([0.0, 1.0]), T, {"A12": 1.6, "A21": 0.8})
    assert np.array(ends).tolist() == [[pytest.approx(1.6), 0], [0, pytest.approx(0.8)]]


@pytest.mark.parametrize(("A", "splits"), [(1.98, False), (2.02, True)])
def test_a_symmetric_margules_liquid_splits_above_two(pair, A, splits):
    assert ACTIVITY_MODELS["margules"](pair).splits(T, {"A12": A, "A21": A}) is splits


def test_liquid_volumes_are_those_of_the_dechema_tables(pair):
    assert [1e6 * liquid_volume(component) for component in pair] == pytest.approx([58.68, 18.07], rel=0.003)
