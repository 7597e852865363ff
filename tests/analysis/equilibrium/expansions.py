"""Seeded expansions of a view cell whose bubble point is known, for the tests and the benchmark."""

import numpy as np

KINDS = ("logged", "paused", "typed")
SMOOTH = ("line", "gas", "decay", "parabola", "flat")


def make_expansion(kind, seed):
    """Volumes in mL, pressures in Pa and the true bubble pressure, for a liquid like CO2 + DMF."""
    rng = np.random.default_rng([seed, KINDS.index(kind)])
    bubble, above = rng.uniform(2e6, 11e6), rng.uniform(1e6, 2e6)
    stiffness = 1 / (20 * rng.uniform(1e-9, 5e-9))  # Pa per mL
    liquid = above / stiffness
    beyond = liquid * rng.uniform(0.5, 5)
    if kind == "typed":
        x = np.concatenate([np.linspace(-liquid, 0, 5, endpoint=False), np.linspace(0, beyond, 6)[1:]])
        x += rng.uniform(-0.05, 0.05, 10) * min(liquid, beyond)
    else:
        x = np.linspace(-liquid, beyond, rng.integers(200, 3000))
    if kind == "paused":
        x = np.sort(np.concatenate([x, np.repeat(rng.choice(x, 4), 150)]))
    single = bubble - stiffness * x * (1 - rng.uniform(0, 0.03) * x / liquid)
    slope = stiffness * rng.uniform(0.005, 0.08)
    double = bubble - slope * x / (1 + rng.uniform(0, 0.5) * np.abs(x) / beyond)
    # The liquid stretches below its bubble point, then recovers at once or by degrees.
    dip = rng.uniform(0, 1e5)
    nucleation, recovery = dip / stiffness, liquid * rng.choice([1e-6, 0.005, 0.02])
    lag = (dip - slope * nucleation) * np.exp(-np.maximum(x - nucleation, 0) / recovery)
    pressure = np.where(x < nucleation, single, double - lag) + rng.normal(0, 2e3, len(x))
    volume = 20 + x
    if kind == "typed":
        pressure = np.round(pressure, -4)
    if kind == "paused":
        volume += rng.normal(0, liquid / 1000, len(x))
    order = rng.choice([-1, 1])
    return volume[::order], pressure[::order], bubble


def make_smooth(shape, seed):
    """Volumes and pressures with no kink."""
    rng = np.random.default_rng([seed, SMOOTH.index(shape)])
    x = np.linspace(0, 1, rng.choice([8, 12, 25, 100, 1000]))
    fall = {
        "line": 1 - x,
        "gas": 1 / (1 + rng.uniform(0.5, 20) * x),
        "decay": np.exp(-rng.uniform(1, 10) * x),
        "parabola": (1 - x) ** 2,
        "flat": 0 * x,
    }[shape]
    return 20 + x, 5e6 + 2e6 * fall + rng.normal(0, rng.choice([1, 2e3, 2e4]), len(x))
