import numpy as np
import pytest

from analysis.errors import InputError
from analysis.points.weighing import fractions

CO2, DMF = 44.0095e-3, 73.0938e-3


def mole_fraction(m1, m2, M1, M2, u_m1, u_m2):
    return fractions((m1, m2), (u_m1, u_m2), (M1, M2))[0]


def test_one_mole_in_four():
    assert mole_fraction(CO2, 3 * DMF, CO2, DMF, 0, 0) == pytest.approx((0.25, 0))


def test_uncertainty_matches_the_scatter_of_repeated_weighings():
    random = np.random.default_rng(1)
    n1, n2 = random.normal(2e-3, 1e-6, 100_000) / CO2, random.normal(7e-3, 2e-6, 100_000) / DMF
    assert mole_fraction(2e-3, 7e-3, CO2, DMF, 1e-6, 2e-6)[1] == pytest.approx(
        np.std(n1 / (n1 + n2)), rel=0.01
    )


def test_a_pure_component_is_exact():
    assert mole_fraction(0, 1e-3, CO2, DMF, 1e-7, 1e-7) == (0, 0)
    assert mole_fraction(1e-3, 0, CO2, DMF, 1e-7, 1e-7) == (1, 0)


@pytest.mark.parametrize("masses", [(-1e-3, 1e-3), (0, 0), (float("nan"), 1e-3)])
def test_impossible_masses_are_refused(masses):
    with pytest.raises(InputError):
        mole_fraction(*masses, CO2, DMF, 0, 0)
