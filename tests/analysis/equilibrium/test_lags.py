import numpy as np
import pytest

from analysis.equilibrium import Detector, TypedDetector
from tests.analysis.equilibrium.traces import WINDOW, noise

INTERVAL = 15.0


def step(detector, start, size, lag, duration, seed=0):
    """Two equal lags in series, which start very gently. Gives the true error at each steady reading."""
    elapsed = np.arange(0, duration, INTERVAL)
    error = size * (1 + elapsed / lag) * np.exp(-elapsed / lag)
    values = error + noise(np.random.default_rng(seed), len(error), 0.05, 0.3)
    detector.begin_step(start)
    return error[[detector.update(start + t, v).steady for t, v in zip(elapsed, values, strict=True)]]


def test_a_small_step_behind_a_long_lag_passes_for_rest_unless_the_lag_is_known():
    assert step(Detector(1, WINDOW), 0, 2, 2500, 2000).max() > 1.9
    detector = Detector(1, WINDOW)
    step(detector, 0, 100, 2500, 21_000)
    assert 0.1 < step(detector, 21_000, 2, 2500, 12_000).max() < 1


@pytest.mark.parametrize(("lag", "duration"), [(100, 1500), (1000, 9000), (200, 50_000)])
def test_the_lag_is_learnt_however_long_the_rest_after_it(lag, duration):
    detector = Detector(1, WINDOW)
    step(detector, 0, -200, lag, duration)
    detector.begin_step(duration)
    assert 0.9 * lag < detector.lag < 1.6 * lag  # the pair is slower than either
    detector.reset()
    assert detector.lag
    detector.forget_lag()
    assert detector.lag is None


@pytest.mark.parametrize(("size", "duration"), [(0, 6000), (0.8, 9000), (100, 600), (100, 30)])
def test_a_step_too_small_or_cut_short_teaches_nothing(size, duration):
    detector = Detector(1, WINDOW)
    step(detector, 0, size, 1000, duration)
    detector.begin_step(duration)
    assert detector.lag is None


def test_what_went_before_the_series_teaches_nothing():
    detector = Detector(1, WINDOW)
    for time in range(0, 20_000, 30):
        detector.update(time, 100 * np.exp(-time / 4000))
    detector.begin_step(20_000)
    assert detector.lag is None


def test_typed_readings_from_before_the_step_do_not_count():
    detector = TypedDetector(1, WINDOW)
    assert [detector.update(time, 5).steady for time in (0, 150, 300)][-1]
    detector.begin_step(500)
    assert [detector.update(time, 5).steady for time in (450, 600, 750, 900)] == [False, False, False, True]
