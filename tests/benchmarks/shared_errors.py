"""Coverage of 95 % intervals where points share errors: `python -m tests.benchmarks.shared_errors [REPEATS]`.

Each set is fitted twice: with its shared errors known as such, and with every error taken as independent.
"""

import sys
import tempfile
from collections import Counter
from dataclasses import replace
from pathlib import Path

import numpy as np

from analysis.fits.bubble import fit_bubble
from analysis.fits.vle import fit_vle
from analysis.points import Points
from analysis.points.shared import with_stated_shares
from daq.procedures import calibrations, points, runs
from daq.store.evidence import Evidence, Observation
from daq.transfer.sources import points_of
from tests.analysis.models.eos.coverage import TRUTH, X1, T
from tests.analysis.models.eos.oracles import CO2_DMF, constants_of, thermo_flasher
from tests.daq.stepped import VIEW_CELL, SteppedBench, all_manual

FLASHER = thermo_flasher("pr", CO2_DMF, TRUTH["k12"])
EXACT = np.array([FLASHER.flash(T=T, VF=0, zs=[x, 1 - x]).P for x in X1.tolist()])
MARGULES = {"A12": 0.45, "A21": 0.6}
PAIR = ("1-propanol", "propyl acetate")


def stated(exact, own, shared, random, components=()):
    """As a file gives them: each whole uncertainty, and the part of it that all points share."""
    columns, analysis = dict(exact), random.normal()
    for name, values in exact.items():
        mixed = (values > 0) & (values < 1) if name in ("x1", "y1") else np.ones(len(values))
        offset = shared.get(name, 0.0) * (analysis if name in ("x1", "y1") else random.normal())
        columns[name] = values + mixed * random.normal(offset, own[name], len(values))
        columns[f"u_{name}"] = mixed * np.hypot(own[name], shared.get(name, 0.0))
    given = {f"shared {name}": size for name, size in shared.items()}
    return with_stated_shares(Points(columns, components=components), given)[0]


def cell_file(random):
    exact = {"T": np.full(len(X1), T), "x1": X1, "P": EXACT}
    return stated(exact, {"T": 0.02, "x1": 0.001, "P": 1e4}, {"T": 0.1, "P": 3e4}, random)


def still_file(random):
    """Margules and Raoult written out, with vapour pressures from thermo. Both pure ends are measured."""
    x = np.linspace(0, 1, 13)
    (A12, A21), (first, second) = MARGULES.values(), (liquid(350.0) for liquid in LIQUIDS)
    P1 = first * x * np.exp((1 - x) ** 2 * (A12 + 2 * (A21 - A12) * x))
    P2 = second * (1 - x) * np.exp(x**2 * (A21 + 2 * (A12 - A21) * (1 - x)))
    exact = {"T": np.full(len(x), 350.0), "x1": x, "y1": P1 / (P1 + P2), "P": P1 + P2}
    own, shared = (
        {"T": 0.01, "x1": 5e-4, "y1": 5e-4, "P": 20.0},
        {"T": 0.05, "x1": 2e-3, "y1": 2e-3, "P": 150.0},
    )
    return stated(exact, own, shared, random, PAIR)


def cell_database(rig, random):
    """A gauge with a wrong zero and span is calibrated at ten pressures, and then measures an isotherm."""
    desk, zero, span = rig.workbench, random.normal(0, 1e5), random.normal(1, 0.01)

    def gauge(true):
        return random.normal(zero + span * true, 1e4)

    true = np.linspace(2e5, 1e7, 10)
    draft = calibrations.draft_pressure("pressure", gauge(true), true + random.normal(0, 2e4), 1, 2e4)
    rig.clock.time += 60
    with rig.store.transaction():
        calibration, run = calibrations.save(desk, draft), runs.start_run(desk, ["CO2", "DMF"])
        now, shown = desk.now(), random.normal(T, 0.1)  # the thermometer is as good as its bench file says
        for x1, P in zip(X1.tolist(), gauge(EXACT).tolist(), strict=True):
            repeats = {
                "T": [desk.observation("temperature", shown, now, now)],
                "P": [desk.observation("pressure", P, now, now)],
                "x1": [
                    Observation(quantity="fraction", value=random.normal(x1, 5e-4), parts={"weighing": 5e-4})
                ],
            }
            points.record(desk, run, "bubble", now, Evidence(repeats=repeats), None, None)
        calibrations.withdraw(desk, calibration.id)
    return points_of(rig.store, [run], "bubble")


def peng_robinson(found, objective):
    constants = constants_of(CO2_DMF, names := found.components or ("X1", "X2"))
    return fit_bubble(found, names, "pr-vdw2", objective, constants, tolerance=2.0)


def margules(found, objective):
    return fit_vle(found, None, "margules", objective, by="T", tolerance=2.0)


def report(title, make, fit, truth, repeats):
    random, hits = np.random.default_rng(0), Counter()
    ways = [("likelihood", "independent"), ("likelihood", "shared"), ("absolute", "shared")]
    for _ in range(repeats):
        found = make(random)
        apart = replace(found, origins=tuple(replace(origin, shared={}) for origin in found.origins))
        for objective, errors in ways:
            (result,) = fit(found if errors == "shared" else apart, objective).fits
            for name, value in truth.items():
                own = result.parameters[name]
                half_width = result.details["coverage_factor"] * own.stderr
                hits[objective, errors, name] += abs(own.value - value) <= half_width
    for way in ways:
        shares = (f"{name} {hits[(*way, name)] / repeats:6.1%}" for name in truth)
        print(f"{title:28}{way[0]:12}{way[1]:13}", *shares, flush=True)


if __name__ == "__main__":
    from thermo import Chemical

    LIQUIDS = [Chemical(name).VaporPressure for name in PAIR]
    count = int(sys.argv[1]) if len(sys.argv) > 1 else 300
    print(f"{count} synthetic repeats; the target is 92 to 98 %")
    report("Peng-Robinson, a file", cell_file, peng_robinson, TRUTH, count)
    report("Margules, a file", still_file, margules, MARGULES, count)
    with tempfile.TemporaryDirectory() as folder, SteppedBench(all_manual(VIEW_CELL), Path(folder)) as bench:
        report(
            "Peng-Robinson, a database",
            lambda random: cell_database(bench, random),
            peng_robinson,
            TRUTH,
            count,
        )
