"""Sound twins of mixtures that no published set has. No constant of the assessment was chosen on them.

The pairs are drawn at random from the benchmark's substances. Tieline's models only sketch a set, to say
where its points lie; `twin` then makes the points with others' code.
"""

import numpy as np

from analysis.errors import InputError
from analysis.models.eos.diagram import closed_curves
from analysis.models.eos.mixture import Mixture
from analysis.models.vapor_pressure import vapor_pressure_of
from tests.benchmarks.sound_sets import HIGH, Series, pair_of, published, twin


def unseen_twins(count=300):
    """So many up to 1 MPa, and so many above."""
    known = [series.cas for series in published()]
    substances, taken = sorted({cas for pair in known for cas in pair}), set(map(frozenset, known))
    rng, found = np.random.default_rng(2026), []
    for sketch, high in ((_boiling_liquids, False), (_dense_fluid, True)):
        while sum(series.high == high for series in found) < count:
            cas = tuple(rng.choice(substances, 2, replace=False).tolist())
            if frozenset(cas) in taken or not all(one.get("Tc") for one in pair_of(cas)):
                continue
            taken.add(frozenset(cas))
            try:
                isothermal, columns = sketch(pair_of(cas), rng)
            except (InputError, ValueError):
                continue
            series = Series(" + ".join(cas), cas, isothermal, columns)
            if series.high == high and (made := twin(series)) and made.high == high:
                found.append(made)
    return found


def _spread(rng):
    """Six to sixteen unevenly spaced shares of a range."""
    count = rng.integers(6, 17)
    shares = np.linspace(rng.uniform(0.03, 0.12), rng.uniform(0.8, 0.96), count)
    return shares + rng.uniform(-0.25, 0.25, count) / 12


def _boiling_liquids(pair, rng):
    T, x1, A = (
        rng.uniform(0.5, 0.75) * min(one.get("Tc") for one in pair),
        _spread(rng),
        rng.uniform(-0.5, 1.7),
    )
    first, second = (vapor_pressure_of(one, T)(T) for one in pair)
    if not (min(first, second) > 1e3 and 1 / 30 < first / second < 30):
        raise ValueError("not two liquids for a still")
    partial = x1 * first * np.exp(A * (1 - x1) ** 2), (1 - x1) * second * np.exp(A * x1**2)
    P, y1 = sum(partial), partial[0] / sum(partial)
    if rng.random() < 0.5:
        return True, {"T": np.full(len(x1), T), "P": P, "x1": x1, "y1": y1}
    boiling = T / (1 + np.log(P / np.median(P)) / 11)  # by Trouton's rule
    return False, {"T": boiling, "P": np.full(len(x1), np.median(P)), "x1": x1, "y1": y1}


def _dense_fluid(pair, rng):
    """From near the second substance's end to near the other one, a critical point or 20 MPa."""
    if pair[0].get("Tc") > pair[1].get("Tc"):
        raise ValueError("the lighter one goes first")
    T, k12 = rng.uniform(0.55, 0.92) * pair[1].get("Tc"), rng.uniform(-0.02, 0.1)
    (curve,) = closed_curves(Mixture("pr-vdw1", pair).at(np.array([T]), {"k12": np.array([k12])}))
    end = np.argmin(np.append(curve["P"] < 20 * HIGH, False))
    if end < 2:
        raise ValueError("no curve")
    x1 = curve["x1"][end - 1] * _spread(rng)
    return True, {
        name: np.interp(x1, curve["x1"][:end], curve[name][:end]) for name in ("T", "P", "x1", "y1")
    }
