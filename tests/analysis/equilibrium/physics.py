"""Traces from small physical models, in units of the tolerance. None is among the detector's candidates.

The detector was tuned on TUNING. HELD_OUT was written first, and is only for measuring: once a family has
guided a change, it belongs in TUNING.
"""

import numpy as np
from scipy.signal import lfilter

from tests.analysis.equilibrium.traces import INTERVAL, WINDOW, Trace, noise

_TICK = 10.0
_T = np.arange(0, 150_000, _TICK)


def _draw(rng, low, high):
    return low * (high / low) ** rng.random()


def _lagged(error, lag):
    keep = np.exp(-_TICK / lag)
    return error[0] + lfilter([0, 1 - keep], [1, -keep], error - error[0])


def _stepped(first, advance):
    """Follows a model for 60 000 s, by which time all of them have come to rest."""
    errors = [first]
    for _ in range(6000):
        errors.append(advance(errors[-1]))
    return np.pad(errors, (0, len(_T) - len(errors)))


def wound_up_bath(rng, step):
    """A PI controller whose heater saturates, and whose integral runs on meanwhile."""
    loss, gain, reset = _draw(rng, 1500, 6000), 1 / _draw(rng, 60, 400), _draw(rng, 200, 2000)
    most, heater_lag = step / _draw(rng, 300, 2000), _draw(rng, 15, 50)
    clamp, integral, heat = most * rng.choice([1, 3, 100]), -step / loss, -step / loss
    most += step / loss

    def advance(error):
        nonlocal integral, heat
        integral = min(max(integral - gain * error * _TICK / reset, -most - clamp), most + clamp)
        heat += (min(max(integral - gain * error, -most), most) - heat) * _TICK / heater_lag
        return error + (heat - error / loss) * _TICK

    return _lagged(_stepped(-step, advance), _draw(rng, 20, 300))


def cell_wall(rng, step):
    """The contents follow the wall, a flange and the insulation, each slower and weaker than the last."""
    lags = _draw(rng, 40, 400) * np.cumprod([1, rng.uniform(2, 6), rng.uniform(2, 5)])
    shares = np.cumprod([1, rng.uniform(0.15, 0.5), rng.uniform(0.1, 0.4)])
    return _lagged(step * shares / shares.sum() @ np.exp(-_T / lags[:, None]), _draw(rng, 10, 60))


def room_cycle(rng, step):
    """One lag, and the room's air conditioning coming through the insulation."""
    phase = 2 * np.pi * (_T / _draw(rng, 1200, 14_400) + rng.random())
    return step * np.exp(-_T / _draw(rng, 100, 1500)) + rng.uniform(0.2, 0.7) * np.sin(phase)


def diffusion(rng, step):
    """A gas dissolving in a still layer of liquid (Fick's law in a slab)."""
    odd = np.arange(1, 40, 2)[:, None] ** 2
    return step * 8 / np.pi**2 * (np.exp(-odd * _T / _draw(rng, 200, 3000)) / odd).sum(axis=0)


def free_convection(rng, step):
    """Heat flows as the difference to the power 5/4, until only conduction is left."""
    lag, crossover = _draw(rng, 400, 3000), _draw(rng, 1, 30)
    return _stepped(step, lambda error: error * (1 - _TICK / lag * (1 + (error / crossover) ** 0.25)))


def swelling_seal(rng, step):
    """A quick thermal step, and a polymer that relaxes as a stretched exponential."""
    share, lag = rng.uniform(0.05, 0.3), _draw(rng, 60, 400)
    creep = np.exp(-((_T / (lag * rng.uniform(1, 4))) ** rng.uniform(0.5, 0.8)))
    return step * ((1 - share) * np.exp(-_T / lag) + share * creep)


def heat_then_dissolve(rng, step):
    """The pressure rises with the temperature, then falls back as the gas dissolves."""
    lag, back = _draw(rng, 60, 600), rng.uniform(0.05, 0.4)
    return step * ((1 + back) * np.exp(-_T / lag) - back * np.exp(-_T / (lag * rng.uniform(2, 8))))


def on_off_thermostat(rng, step):
    """A bath that heats flat out and then cycles, and a cell behind two lags."""
    cycle = rng.uniform(0.5, 2) * (4 * np.abs(_T / _draw(rng, 60, 280) % 1 - 0.5) - 1)
    bath = np.minimum(step * (_T / _draw(rng, 300, 3000) - 1), cycle)
    return _lagged(_lagged(bath, _draw(rng, 100, 1000)), _draw(rng, 20, 200))


def trimmed_through_a_hose(rng, step):
    """An integrating controller on the cell's thermometer, with a dead time."""
    lag, pipe = _draw(rng, 100, 800), [-step] * int(_draw(rng, 2, 15))
    gain = rng.uniform(0.2, 0.8) / (lag + _TICK * len(pipe))

    def advance(error):
        pipe.append(pipe[-1] - gain * error * _TICK)
        return error + (pipe.pop(0) - error) * _TICK / lag

    return _stepped(-step, advance)


def draughts(rng, step):
    """Two lags in series, and a level that wanders at random."""
    lag, keep = _draw(rng, 100, 1200), np.exp(-_TICK / _draw(rng, 200, 2000))
    wander = _lagged(noise(rng, len(_T), rng.uniform(0.05, 0.2), keep), 60)
    return _lagged(step * np.exp(-_T / lag), lag * rng.uniform(0.1, 1)) + wander


TUNING = (wound_up_bath, cell_wall, room_cycle)
HELD_OUT = (
    diffusion,
    free_convection,
    swelling_seal,
    heat_then_dissolve,
    on_off_thermostat,
    trimmed_through_a_hose,
    draughts,
)


def make_physical(model, seed):
    rng = np.random.default_rng([seed, *model.__name__.encode()])
    error = rng.choice([-1, 1]) * model(rng, _draw(rng, 30, 500))
    ideal = _T[np.abs(error) > 1][-1] + WINDOW
    times = np.arange(-rng.choice([0, 0, 0.5, 4]) * WINDOW, 3 * ideal, INTERVAL)
    error = np.interp(times, _T, error)
    values = 1000 * rng.random() + error + noise(rng, len(times), _draw(rng, 0.02, 0.3))
    return Trace(times, values, error, ideal)
