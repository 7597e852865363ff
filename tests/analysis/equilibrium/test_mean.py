import numpy as np
import pytest

from analysis.equilibrium import plateau_mean
from analysis.errors import InputError
from tests.analysis.equilibrium.traces import noise


@pytest.mark.parametrize("correlation", [0, 0.5, 0.9])
def test_the_uncertainty_is_that_of_an_autoregressive_mean(correlation):
    rng, count = np.random.default_rng(0), 300
    means = [plateau_mean(range(count), noise(rng, count, 1, correlation)) for _ in range(200)]
    expected = np.sqrt((1 + correlation) / (1 - correlation) / count)
    assert np.mean([mean.uncertainty for mean in means]) == pytest.approx(expected, rel=0.2)
    assert np.mean([abs(mean.value) < 2 * mean.uncertainty for mean in means]) > 0.88


def test_a_few_readings_give_the_textbook_standard_error():
    mean = plateau_mean([0, 1, 2], [1.0, 2.0, 4.5])
    assert (mean.value, mean.uncertainty) == pytest.approx((2.5, np.sqrt(3.25 / 3)))


@pytest.mark.parametrize("count", [1, 100])
def test_resolution_does_not_average_out(count):
    mean = plateau_mean(range(count), [25.1] * count, resolution=0.1)
    assert (mean.value, mean.scatter) == (25.1, 0)
    assert mean.uncertainty == pytest.approx(0.1 / np.sqrt(12))


def test_flicker_counts_and_shows_the_resolution_but_a_spike_does_not():
    mean = plateau_mean(range(22), [25.0] * 18 + [25.1, 25.1, 0.0, None])
    assert (mean.value, mean.resolution) == pytest.approx((25.01, 0.1 / np.sqrt(12)))


@pytest.mark.parametrize("dropouts", [1, 2])
def test_dropouts_among_identical_readings(dropouts):
    mean = plateau_mean(range(30 + dropouts), [506.0] * 30 + [0.0] * dropouts)
    assert (mean.value, mean.uncertainty) == (506, 0)


def test_no_reading():
    with pytest.raises(InputError, match="no reading"):
        plateau_mean([0], [np.nan])
