"""Exactly consistent isotherms above 1 MPa that come from no cubic equation, of systems that no twin has.

They are teqp's multi-fluid model, which joins each substance's reference equation of state.
"""

import json
import zlib
from itertools import combinations
from pathlib import Path

import numpy as np
import teqp

from tests.benchmarks.sound_sets import HIGH, Series, published

FLUIDS = [
    *("Nitrogen", "Argon", "Methane", "Ethylene", "CarbonDioxide", "Ethane", "HydrogenSulfide", "R32"),
    *("Propylene", "n-Propane", "R134a", "R152A", "IsoButane", "n-Butane", "n-Pentane", "n-Hexane"),
    *("Benzene", "Toluene", "n-Octane"),
]
ROOT = teqp.get_datapath()


def _cas(fluid):
    return json.loads(Path(ROOT, "dev", "fluids", f"{fluid}.json").read_text("utf-8"))["INFO"]["CAS"]


def reference_sets():
    cas, taken = {fluid: _cas(fluid) for fluid in FLUIDS}, {frozenset(series.cas) for series in published()}
    for pair in combinations(FLUIDS, 2):
        if frozenset(cas[fluid] for fluid in pair) not in taken:
            yield from isotherms(pair)


def isotherms(pair):
    """Up to three where the heavier substance is a liquid, if teqp has parameters for the pair."""
    try:
        model = teqp.build_multifluid_model(list(pair), ROOT)
    except (ValueError, RuntimeError):
        return
    rng = np.random.default_rng(zlib.crc32(" ".join(pair).encode()))
    heavy = teqp.build_multifluid_model([pair[1]], ROOT)
    for T in (heavy.get_Tcvec()[0] * (np.array([0.6, 0.72, 0.84]) + rng.uniform(0, 0.12, 3))).round():
        if found := _isotherm(model, heavy.build_ancillaries(), T, rng):
            yield Series(f"{' + '.join(pair)} at {T} K", tuple(map(_cas, pair)), True, *found)


def _isotherm(model, ancillaries, T, rng):
    """Six to fourteen points, from near the heavy end to near the other one, a critical point or 20 MPa."""
    try:
        ends = (np.array([0.0, density]) for density in (ancillaries.rhoL(T), ancillaries.rhoV(T)))
        options = teqp.TVLEOptions()
        options.p_termination, options.max_steps = 2e7, 300
        path = model.trace_VLE_isotherm_binary(T, *ends, options)
    except (ValueError, RuntimeError):
        return None
    along = np.array([step["xL_0 / mole frac."] for step in path])
    rising = int(np.argmin(np.append(np.diff(along) > 0, False))) + 1
    if rising < 5:
        return None
    densities = np.array([step["rhoL / mol/m^3"] + step["rhoV / mol/m^3"] for step in path[:rising]]).T

    def bubble(x1):
        guess = np.array([np.interp(x1, along[:rising], column) for column in densities])
        _, *phases = model.mix_VLE_Tx(T, guess[:2], guess[2:], np.array([x1, 1 - x1]), *[1e-11] * 4, 20)
        liquid, vapor = (model.get_fugacity_coefficients(T, own) * own / own.sum() for own in phases)
        P = phases[1].sum() * model.get_R(np.array([x1, 1 - x1])) * T + model.get_pr(T, phases[1])
        true = np.allclose(liquid, vapor, rtol=1e-4) and phases[0].sum() > 1.1 * phases[1].sum()
        return (T, P, x1, phases[1][0] / phases[1].sum()) if true else (np.nan,) * 4

    count = rng.integers(6, 15)
    shares = np.linspace(rng.uniform(0.03, 0.12), rng.uniform(0.8, 0.96), count)
    liquids = along[rising - 1] * (shares + rng.uniform(-0.25, 0.25, count) / 12)
    table = np.array([[bubble(x1), bubble(x1 - 1e-5)] for x1 in liquids])
    if (
        not np.isfinite(table).all()
        or table[:, 0, 1].max() <= HIGH
        or (np.diff(table[:, 0, 1]) < -HIGH).any()
    ):
        return None
    values, steps = table[:, 0].T, (table[:, 0] - table[:, 1]).T
    return [dict(zip(("T", "P", "x1", "y1"), each, strict=True)) for each in (values, steps / steps[2])]
