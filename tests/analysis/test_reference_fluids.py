import pytest

from analysis.calibration.reference_fluids import air_density, water_density
from analysis.errors import InputError


@pytest.mark.parametrize(
    ("celsius", "tanaka_2001"), [(4, 999.9749), (20, 998.2067), (25, 997.0470), (40, 992.2152)]
)
def test_water(celsius, tanaka_2001):
    assert water_density(273.15 + celsius) == pytest.approx(tanaka_2001, abs=0.002)


@pytest.mark.parametrize(("humidity", "cipm_2007"), [(0, 1.2046), (0.5, 1.1993)])
def test_air_at_20_celsius(humidity, cipm_2007):
    assert air_density(293.15, 101325, humidity) == pytest.approx(cipm_2007, abs=1e-4)


@pytest.mark.parametrize("T", [20, 380])
def test_ice_and_steam_are_refused(T):
    with pytest.raises(InputError, match="not liquid"):
        water_density(T)


def test_humidity_in_percent_is_refused():
    with pytest.raises(InputError, match=r"0\.45"):
        air_density(293.15, 101325, 45)
