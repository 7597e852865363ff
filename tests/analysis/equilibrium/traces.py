"""Seeded traces whose truth is known, in units of the tolerance, for the tests and the benchmark."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import lfilter

INTERVAL = 2.0
WINDOW = 300.0
PER_WINDOW = int(WINDOW / INTERVAL)
SETTLING = ("one lag", "two lags", "overshoot", "ripple", "rounding", "spikes")
LEAKS = ("leak", "leak after a rise", "leak after a fall")
FAMILIES = (*SETTLING, *LEAKS, "flat", "three lags")


@dataclass(frozen=True)
class Trace:
    times: np.ndarray  # the step is at zero; a flat stretch may come before it
    values: np.ndarray
    error: np.ndarray  # the noise-free signal less its final value
    ideal: float  # when the signal last leaves the tolerance, plus one window

    def is_early(self, time):
        return abs(self.error[(self.times > time - WINDOW) & (self.times <= time)].mean()) > 1


def noise(rng, count, size=None, correlation=None):
    """Stationary AR(1) noise with standard deviation `size`."""
    size = rng.uniform(0.05, 0.3) if size is None else size
    correlation = rng.uniform(0, 0.9) if correlation is None else correlation
    shocks = rng.normal(size=count + 100) * size * np.sqrt(1 - correlation**2)
    return lfilter([1], [1, -correlation], shocks)[100:]


def _between(rng, low, high):
    """Half are drawn evenly and half evenly in the logarithm, since either may be meant by a range."""
    return rng.uniform(low, high) if rng.random() < 0.5 else low * (high / low) ** rng.random()


def _response(rng, family, lag):
    """The share of the step that is left, as a function of time, and its slowest time constant."""
    if family == "two lags":
        slow = lag * rng.uniform(3, 8)
        return lambda t: 0.9 * np.exp(-t / lag) + 0.1 * np.exp(-t / slow), slow
    if family == "three lags":
        lags = lag * np.array([[0.3], [1], [rng.uniform(2, 4)]])
        return lambda t: np.array([0.7, 0.25, 0.05]) @ np.exp(-t / lags), lags[-1, 0]
    if family == "overshoot":
        damping = rng.uniform(0.2, 0.8)
        turn = np.sqrt(1 - damping**2) / damping  # radians per time constant of the envelope
        from_rest = rng.integers(2) / turn
        return lambda t: np.exp(-t / lag) * (np.cos(turn * t / lag) + from_rest * np.sin(turn * t / lag)), lag
    return lambda t: np.exp(-t / lag), lag


def make_trace(family, seed):
    rng = np.random.default_rng([seed, FAMILIES.index(family)])
    lag, step = _between(rng, 60, 1800), _between(rng, 50, 500)
    signs = {"leak after a rise": -1, "leak after a fall": 1, "leak": 0, "flat": 0}
    step *= signs.get(family, rng.choice([-1, 1]))
    response, slowest = _response(rng, family, lag)
    before = rng.choice([0, 0, 0.5, 4]) * WINDOW if step else 0
    times = np.arange(-before, 14 * slowest + 10 * WINDOW, INTERVAL)
    elapsed = np.maximum(times, 0)
    error = step * response(elapsed)
    outside = times[np.abs(error) > 1]
    ideal = (outside[-1] if len(outside) else 0.0) + WINDOW
    if family in LEAKS:
        error = error - rng.uniform(1.2, 4) * elapsed / WINDOW
    values = 1000 * rng.random() + error + noise(rng, len(times))
    if family == "ripple":
        phase = 2 * np.pi * (times / _between(rng, 20, 600) + rng.random())
        values += rng.uniform(0.2, 0.6) * np.sin(phase)
    if family == "rounding":
        values = np.round(values * 2) / 2
    if family == "spikes":
        hit = rng.random(len(times)) < rng.uniform(0.002, 0.02)
        sizes = _between(rng, 3, 100) * rng.uniform(0.5, 1.5, len(times))
        values += hit * sizes * (rng.choice([-1, 1], len(times)) if rng.random() < 0.5 else 1)
    # A verdict later than three times the ideal counts as missed.
    keep = times <= (2 * ideal + 10 * WINDOW if family in LEAKS else 3 * ideal)
    return Trace(times[keep], values[keep], error[keep], ideal)


def first_verdict(detector, trace, until=np.inf):
    """The time of the first verdict declared after the step began, or None."""
    # One still under way as the step begins cannot know of it yet.
    began = trace.times[np.argmax(np.abs(trace.error - trace.error[0]) > 3)] if trace.times[0] < 0 else 0
    for time, value in zip(trace.times.tolist(), trace.values.tolist(), strict=True):
        status = detector.update(time, value)
        if status.steady and status.since >= began:
            return time
        if time > until:
            break
    return None


def time_left_error(detector, trace):
    """The relative error of the time left as given halfway to the ideal time; infinite if none was."""
    halfway, estimate = trace.ideal / 2, None
    for time, value in zip(trace.times.tolist(), trace.values.tolist(), strict=True):
        status = detector.update(time, value)
        if time <= halfway:
            estimate = status.time_left
        elif status.steady and estimate is not None:
            return abs(estimate / (time - halfway) - 1)
    return np.inf
