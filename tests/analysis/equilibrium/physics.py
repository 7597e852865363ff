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


def adsorbing_wall(rng, step):
    """A vapour fills the sites on a wall at a rate that needs both a molecule and a free site (Langmuir)."""
    lag, excess = _draw(rng, 400, 3000), step * _draw(rng, 0.03, 1)
    rest = np.exp(-_T / lag)
    return _lagged(step * excess * rest / (excess + step * (1 - rest)), _draw(rng, 10, 60))


def growing_crystals(rng, step):
    """The pressure falls as the cell cools, and further as a hydrate grows from nuclei (Avrami)."""
    lag, share = _draw(rng, 100, 600), rng.uniform(0.3, 0.8)
    unformed = np.exp(-((_T / (lag * rng.uniform(2, 8))) ** rng.uniform(1.5, 4)))
    return step * ((1 - share) * np.exp(-_T / lag) + share * unformed)


def recirculating_still(rng, step):
    """A dose goes round a loop of stirred volumes, passing the sensor less sharply each time."""
    volumes, lap = rng.integers(4, 16), _draw(rng, 300, 2500)
    modes = volumes / lap * (np.exp(2j * np.pi * np.arange(1, volumes) / volumes) - 1)
    return _lagged(step * np.exp(modes[:, None] * _T).real.mean(axis=0), _draw(rng, 30, 400))


def vented_through_a_valve(rng, step):
    """The flow goes as the root of the pressure. The gas cools as it expands, and then warms again."""
    emptying, laminar = _draw(rng, 200, 3000), _draw(rng, 0.5, 10)
    warming, cooling, chill = _draw(rng, 60, 900), rng.uniform(0.1, 0.4), 0.0

    def advance(error):
        nonlocal chill
        flow = min(2 * _TICK / emptying * np.sqrt(step / (abs(error) + laminar)), 0.5) * error
        warmed = chill * _TICK / warming
        chill += cooling * flow - warmed
        return error - (1 + cooling) * flow + warmed

    return _stepped(step, advance)


def radiation_shield(rng, step):
    """A cell in a vacuum jacket sees the furnace only through a shield, by the fourth power."""
    lag, hot = _draw(rng, 200, 1500), step * rng.uniform(2.5, 10)
    shield_lag, shield = lag * rng.uniform(0.2, 1.5), -step

    def advance(error):
        nonlocal shield
        outer, inner = (hot / 4 * (1 + each / hot) ** 4 for each in (shield, error))
        shield += (hot / 4 + inner - 2 * outer) * _TICK / shield_lag / 2
        return error + (outer - inner) * _TICK / lag

    return _stepped(-step, advance)


def sticking_piston(rng, step):
    """A piston follows a warming liquid in jerks, each time the force overcomes its friction."""
    free = _lagged(step * np.exp(-_T / _draw(rng, 150, 1500)), _draw(rng, 20, 200))
    slips = np.append(0, np.cumsum(_draw(rng, 0.15, 0.6) * rng.uniform(0.5, 1.5, 8000)))
    return _lagged(slips[slips.searchsorted(np.maximum(free - slips[1] / 2, 0))], 20)


def melting_plug(rng, step):
    """A solid in the cell holds the temperature back until it has melted, while the wall warms on."""
    lag, melts_at = _draw(rng, 100, 1000), -step * rng.uniform(0.1, 0.7)
    latent, coupling = step * rng.uniform(0.1, 1), _draw(rng, 0.5, 5)

    def advance(error):
        nonlocal latent
        taken = min(coupling * max(error - melts_at, 0) * _TICK / lag, latent)
        latent -= taken
        return error * (1 - _TICK / lag) - taken

    return _lagged(_stepped(-step, advance), _draw(rng, 20, 300))


TUNING = (
    wound_up_bath,
    cell_wall,
    room_cycle,
    diffusion,
    free_convection,
    swelling_seal,
    heat_then_dissolve,
    on_off_thermostat,
    trimmed_through_a_hose,
    draughts,
)
HELD_OUT = (
    adsorbing_wall,
    growing_crystals,
    recirculating_still,
    vented_through_a_valve,
    radiation_shield,
    sticking_piston,
    melting_plug,
)


def make_physical(model, seed):
    rng = np.random.default_rng([seed, *model.__name__.encode()])
    error = rng.choice([-1, 1]) * model(rng, _draw(rng, 30, 500))
    ideal = _T[np.abs(error) > 1][-1] + WINDOW
    times = np.arange(-rng.choice([0, 0, 0.5, 4]) * WINDOW, 3 * ideal, INTERVAL)
    error = np.interp(times, _T, error)
    values = 1000 * rng.random() + error + noise(rng, len(times), _draw(rng, 0.02, 0.3))
    return Trace(times, values, error, ideal)
