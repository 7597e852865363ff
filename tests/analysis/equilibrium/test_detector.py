import pickle
from itertools import groupby

import numpy as np
import pytest

from analysis.equilibrium import Detector, Status, describe
from analysis.errors import InputError
from tests.analysis.equilibrium.physics import TUNING, make_physical
from tests.analysis.equilibrium.traces import (
    LEAKS,
    SETTLING,
    WINDOW,
    first_verdict,
    make_trace,
    noise,
    time_left_error,
)

T = np.arange(0, 4000, 2.0)
QUIET = noise(np.random.default_rng(0), len(T), 0.1, 0.5)


def follow(values, times=T, detector=None):
    detector = detector or Detector(1, WINDOW)
    return [detector.update(time, value) for time, value in zip(times.tolist(), values.tolist(), strict=True)]


def steady_times(values, times=T):
    return times[[status.steady for status in follow(values, times)]]


def plateaus(statuses):
    return sum(steady for steady, _ in groupby(status.steady for status in statuses))


@pytest.mark.parametrize("family", SETTLING)
def test_the_verdict_is_neither_early_nor_late(family):
    ratios = []
    for seed in range(2000, 2003):
        trace = make_trace(family, seed)
        declared = first_verdict(Detector(1, WINDOW), trace)
        assert not trace.is_early(declared)
        ratios.append(declared / trace.ideal)
    assert np.median(ratios) <= 1.35


def test_physical_models_are_seldom_called_early():
    traces = [make_physical(model, seed) for model in TUNING[:3] for seed in range(2000, 2010)]
    declared = [(trace, first_verdict(Detector(1, WINDOW), trace)) for trace in traces]
    assert sum(trace.is_early(time) for trace, time in declared) <= 1
    assert np.median([time / trace.ideal for trace, time in declared]) <= 1.25


@pytest.mark.parametrize("lag", [400, 500, 600])
def test_a_slow_turn_is_no_rest(lag):
    """It stays near its peak for many windows, as a pressure does when the gas begins to dissolve."""
    times = np.arange(0, 30 * lag, 10.0)
    error = 5 * np.exp(-times / (8 * lag)) - 40 * np.exp(-times / lag)
    steady = steady_times(error + noise(np.random.default_rng(lag), len(times), 0.03, 0.3), times)
    assert np.abs(error[times >= steady[0]]).max() < 1


def eventful(rng, times):
    """Steps, tails, wander, ripple, rounding, spikes and lost readings, of any size."""
    values = noise(rng, len(times), 0.3 * rng.random() ** 2) + noise(rng, len(times), rng.random() / 2, 0.99)
    for start in rng.uniform(0, times[-1], 3):
        size = rng.normal() * 10 ** rng.uniform(-0.5, 2)
        values += size * np.exp(-np.maximum(times - start, 0) / 10 ** rng.uniform(0, 3))
    values += rng.choice([0, 0.5]) * np.sin(times / rng.uniform(5, 500))
    values += 20 * rng.normal(size=len(times)) * (rng.random(len(times)) < 0.005)
    lost = np.abs(times - rng.uniform(0, times[-1])) < rng.uniform(0, 300)
    return np.where(lost, np.nan, np.round(values, rng.choice([0, 1, 6])))


@pytest.mark.parametrize("seed", range(8))
def test_a_wider_tolerance_is_steady_whenever_a_narrower_one_is(seed):
    rng = np.random.default_rng(seed)
    times = np.cumsum(rng.uniform(0.5, 1.5, 800) * rng.choice([10, 30]))
    values, hold = eventful(rng, times), rng.choice([0, 400])
    steady = [
        [status.steady for status in follow(values, times, Detector(tolerance, WINDOW, hold))]
        for tolerance in (0.6, 1, 1.05, 2, 7)
    ]
    assert sum(steady[0]) < sum(steady[-1])
    assert (np.diff(np.array(steady, dtype=int), axis=0) >= 0).all()


@pytest.mark.parametrize("seed", range(4))
def test_a_level_that_wanders_well_within_the_tolerance_is_steady(seed):
    times = np.arange(0, 30_000, 30.0)
    wander = np.convolve(noise(np.random.default_rng(seed), len(times), 1, 0.97), np.ones(5), "same")
    statuses = follow(20 * np.exp(-times / 200) + 0.8 * wander / np.ptp(wander), times)
    assert all(status.steady for status in statuses[200:])


@pytest.mark.parametrize("step", [1.5, -3, 8])
def test_a_small_step_after_hours_of_rest_is_judged_on_its_own(step):
    times = np.arange(0, 24_000, 10.0)
    error = step * np.exp(-np.maximum(times - 20_000, 0) / 100)
    steady = steady_times(error + noise(np.random.default_rng(3), len(times), 0.05, 0.3), times)
    assert 20_000 + WINDOW < steady[steady > 20_250][0] < 20_000 + 5 * WINDOW


@pytest.mark.parametrize("family", LEAKS)
def test_a_leak_is_named(family):
    for seed in range(2000, 2002):
        trace = make_trace(family, seed)
        assert follow(trace.values, trace.times)[-1].state == "leaking"


def test_at_most_one_leak_in_twenty_is_called_steady_where_it_cancels_a_rise():
    traces = [make_trace("leak after a rise", seed) for seed in range(2000, 2020)]
    called = [first_verdict(Detector(1, WINDOW), trace, until=trace.ideal + WINDOW) for trace in traces]
    assert called.count(None) >= 19


def test_a_slow_decay_is_no_leak_and_gives_its_rate():
    statuses = follow(200 * np.exp(-T / 1800) + QUIET)
    assert {status.state for status in statuses[100:]} == {"drifting"}
    assert statuses[-1].rate == pytest.approx(-200 / 1800 * np.exp(-3850 / 1800), rel=0.1)


def test_time_left_halfway():
    errors = [time_left_error(Detector(1, WINDOW), make_trace("one lag", seed)) for seed in range(2000, 2005)]
    assert np.median(errors) < 0.25


def test_a_ramp_has_no_time_left():
    assert follow(T / 50 + QUIET)[-1].time_left is None


@pytest.mark.parametrize(
    "values",
    [0 * T + 7e6, QUIET, np.round(3 * QUIET + 0.3), np.repeat(QUIET[::10], 10), QUIET + 0.6 * np.sin(T / 15)],
    ids=["constant", "noisy", "coarse", "polled faster than it measures", "ripple"],
)
def test_a_flat_signal_is_steady_within_two_windows_and_stays_so(values):
    statuses = follow(values)
    assert not any(status.steady for status in statuses[:150])
    assert all(status.steady for status in statuses[300:])
    assert statuses[-1].mean == pytest.approx(values.mean(), abs=0.15)


def test_units_and_the_clock_s_zero_do_not_matter():
    values = 100 * np.exp(-T / 200) + QUIET
    scaled = follow(1e7 + 1e-3 * values, T + 1.8e9, Detector(1e-3, WINDOW))
    assert T[[status.steady for status in scaled]][0] == pytest.approx(steady_times(values)[0], abs=50)


@pytest.mark.parametrize("step", [2, -5, 1e6])
def test_a_step_ends_the_plateau_by_its_third_reading(step):
    statuses = follow(QUIET + step * (T >= 2000))
    assert statuses[999].steady
    assert not any(status.steady for status in statuses[1002:1150])
    assert statuses[-1].steady
    assert plateaus(statuses) == 2


def test_a_leak_that_starts_on_a_plateau_ends_it():
    assert steady_times(QUIET - 1.2 * np.maximum(T - 1000, 0) / WINDOW)[-1] < 1000 + 2 * WINDOW


def test_spikes_and_lost_readings_do_not_make_it_flap():
    values = QUIET.copy()
    values[[400, 600, 601, 900]] = 50, -1e4, -1e4, 9.9e37
    values[[500, 700, 701]] = np.nan
    statuses = follow(values)
    assert all(status.steady for status in statuses[300:])
    assert max(abs(status.mean) for status in statuses[300:]) < 0.1


@pytest.mark.parametrize(
    ("values", "state"),
    [
        (20 * QUIET, "noisy"),
        (QUIET + 3 * np.sin(T / 10), "oscillating"),
        (QUIET + 1.3 * np.sin(T / 64), "oscillating"),
        (QUIET + 30 * np.sin(T / 200), "oscillating"),
        (QUIET + T / 200, "drifting"),
    ],
)
def test_it_says_why_it_waits(values, state):
    statuses = follow(values)
    assert not plateaus(statuses)
    assert statuses[-1].state == state


def test_silence_and_failures_are_no_data():
    detector = Detector(1, WINDOW)
    assert detector.status(0).state == "no-data"
    follow(QUIET, detector=detector)
    assert detector.status(T[-1] + 10).steady
    assert detector.status(T[-1] + 100).state == "no-data"
    assert [detector.update(T[-1] + i, None).state for i in (2, 4, 6)] == ["steady", "steady", "no-data"]


def test_a_long_gap_needs_a_fresh_window():
    kept = (T < 2000) | (T >= 2400)
    steady = steady_times(QUIET[kept], T[kept])
    assert 2700 <= steady[steady > 2000][0] < 3000


def test_a_gap_does_not_hide_a_slow_tail():
    times = np.arange(0, 12000, 2.0)
    times = times[(times < 6500) | (times > 6800)]
    error = 100 * np.exp(-times / 1800)
    declared = steady_times(error + noise(np.random.default_rng(1), len(times), 0.3, 0.8), times)[0]
    assert declared > 1800 * np.log(100)


def test_a_clock_set_back_starts_afresh():
    detector = Detector(1, WINDOW)
    follow(QUIET, detector=detector)
    assert detector.update(100, 0).state == "collecting"


def test_a_restless_sensor_that_freezes_is_stuck():
    statuses = follow(np.where((T > 1000) & (T < 3000), 0.05, QUIET))
    assert all(status.stuck and not status.steady for status in statuses[530:1499])
    assert statuses[-1].steady


@pytest.mark.parametrize("interval", [10, 60])
def test_sparse_uneven_readings(interval):
    rng = np.random.default_rng(2)
    times = np.cumsum(rng.uniform(0.2, 1.8, 6000 // interval) * interval)
    declared = steady_times(100 * np.exp(-times / 400) + QUIET[: len(times)], times)[0]
    assert 400 * np.log(100) + WINDOW / 2 < declared < 3500


def test_the_hold_counts_down():
    statuses = follow(QUIET, detector=Detector(1, WINDOW, hold=600))
    holding = [status for status in statuses if status.state == "holding"]
    assert [holding[0].time_left, holding[-1].time_left] == [600, 2]
    assert statuses[-1].since == steady_times(QUIET)[0] + 600


def test_memory_is_bounded():
    detector, times = Detector(1, 60), np.arange(0, 40_000, 3.0)
    follow(times[:1000] / 10, times[:1000], detector)
    size = len(pickle.dumps(detector))
    follow(times[1000:] / 10, times[1000:], detector)
    assert len(pickle.dumps(detector)) < 1.05 * size


@pytest.mark.parametrize("settings", [(0, 1), (np.nan, 1), (1, -5), (1, np.inf), (1, 1, -1)])
def test_bad_settings(settings):
    with pytest.raises(InputError, match="must be"):
        Detector(*settings)


@pytest.mark.parametrize(
    ("status", "words"),
    [
        (Status("drifting", rate=-0.002, time_left=720), "Drifting down at 0.12 K/min, about 12 min left"),
        (Status("leaking", rate=-0.001), "Falling at 0.06 K/min without slowing"),
        (Status("noisy", noise=0.5), "Noisier than the tolerance (scatter 0.50 K)"),
        (Status("no-data", stuck=True), "Stuck on one value: check the sensor"),
        (Status("steady", next_reading=600), "Steady; type the next reading in 10 min"),
    ],
)
def test_wording(status, words):
    assert describe(status, lambda value: f"{value:.2f} K") == words
