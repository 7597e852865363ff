import numpy as np
import pytest
from scipy.constants import R

from analysis.components import resolve
from analysis.errors import InputError
from analysis.models.gamma_phi import GammaPhi

T = np.array([328.15])


def with_virial(first, second):
    return resolve("benzene,isooctane", {"benzene": {"virial": first}, "isooctane": {"virial": second}})


def margules(x1, T):
    return 0.5 * (1 - x1) ** 2, 0.5 * x1**2


def test_the_virial_bubble_point_makes_the_fugacities_equal():
    pair = with_virial({"B": "-1122 cm3/mol", "B12": "-1463 cm3/mol"}, {"B": "-1910 cm3/mol"})
    system, x = GammaPhi(pair, T, "virial"), np.array([0.3, 0.7])
    (P,), (y1,) = system.bubble_pressure(margules, x[:1], T)
    y, B, RT = np.array([y1, 1 - y1]), np.array([[-1122, -1463], [-1463, -1910]]) * 1e-6, R * T[0]
    saturation = np.ravel(system.saturation(T))
    vapor = y * P * np.exp((2 * B @ y - y @ B @ y) * P / RT)
    pure = saturation * np.exp((np.diag(B) * saturation + np.array(system.volumes) * (P - saturation)) / RT)
    assert vapor == pytest.approx(x * np.exp(margules(0.3, T)) * pure, rel=1e-11)
    assert system.bubble_temperature(margules, x[:1], np.array([P]))[0] == pytest.approx(T)


def test_it_says_which_coefficients_are_given_and_which_estimated():
    used = GammaPhi(with_virial({"B": "-1122 cm3/mol"}, {}), T, "virial").details()["virial"]
    assert used["B11"] == {"value": pytest.approx(-1122e-6), "T": 328.15, "source": "constants file"}
    assert used["B22"]["source"].startswith("estimated")
    assert used["B22"]["value"] == pytest.approx(-1910e-6, rel=0.25)  # Weissman & Wood's value


def test_listed_coefficients_are_interpolated_and_not_stretched_in_silence():
    pair = with_virial({"T": ["340 K", "320 K"], "B": ["-1000 cm3/mol", "-1200 cm3/mol"]}, {})
    assert GammaPhi(pair, T, "virial").virial["B11"](330.0) == pytest.approx(-1100e-6)
    assert not GammaPhi(pair, T, "virial").warnings()
    assert "B11" in GammaPhi(pair, T + 30, "virial").warnings()[0]


@pytest.mark.parametrize("table", [{"B": -1122}, {"b": "-1 cm3/mol"}, {"B": ["-1 cm3/mol", "-2 cm3/mol"]}])
def test_a_bad_virial_table_is_named(table):
    with pytest.raises(InputError, match=r"\[benzene.virial\]"):
        GammaPhi(with_virial(table, {}), T, "virial")
