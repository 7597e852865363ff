"""The demo's truth, between and beyond the series of its tables."""

import math

import pytest

from daq.simulation.truth import PublishedTable


def test_a_liquid_goes_on_expanding_beyond_the_table():
    table = PublishedTable("mtbe_isooctane_density.csv", "T")
    assert table.at("rho", 0.0, 323.15) == pytest.approx(667.0, abs=1)  # isooctane, by chemicals


@pytest.mark.parametrize("torr", [75, 150])
def test_a_boiling_point_follows_the_logarithm_of_the_pressure(torr):
    table = PublishedTable("propanol_propylacetate_vle.csv", "P")
    low, high = table.along("T", 0.5)[:2]
    # Clausius-Clapeyron through the isobars at 100 and 200 Torr.
    expected = 1 / (1 / low + (1 / high - 1 / low) * math.log2(torr / 100))
    assert table.at("T", 0.5, torr * 101325 / 760) == pytest.approx(expected, abs=0.4)
