"""Fitting k12 to the eight CO2 + DMF isotherms: Tieline against thermo and yaeos.

Run `python -m tests.benchmarks.bubble_fit`. The peers are driven by SciPy's `least_squares` from k12 = 0,
and give a standard error; yaeos starts each bubble point at the measured pressure.
Tieline's time is the whole `fit_bubble` call, which also reads the constants and looks for azeotropes and
liquid splits. The published tests are run when they are first read, so they have a line of their own.
"""

import os
import time
from pathlib import Path

os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")

import numpy as np
import yaeos
from scipy.optimize import least_squares

from analysis.components import resolve_pair
from analysis.files import read_points
from analysis.fits.bubble import fit_bubble
from analysis.fitting.engine import fit_groups
from analysis.models.eos.bubble_model import bubble_model
from analysis.models.eos.mixture import Mixture
from analysis.points import Points
from analysis.points.groups import group_points
from tests.analysis.models.eos.oracles import CO2_DMF, thermo_flasher

EXAMPLES = Path(__file__).parents[2] / "analysis" / "examples"


def with_tieline(points, checked=False):
    result = fit_bubble(points, ["CO2", "DMF"], "pr-vdw1", "absolute", EXAMPLES / "co2_dmf_constants.toml")
    assert not checked or all(fit.checks for fit in result.fits)
    return [(fit.parameters["k12"].value, fit.parameters["k12"].stderr) for fit in result.fits]


def search_alone(points):
    """What the peers do: the parameters and their standard errors, with no checks and no diagram."""
    mixture = Mixture("pr-vdw1", resolve_pair("CO2,DMF", EXAMPLES / "co2_dmf_constants.toml"))
    solutions = fit_groups(bubble_model(mixture), group_points(points, "T"), "absolute")
    return [(one.parameters["k12"].value, one.parameters["k12"].stderr) for one in solutions]


def thermo_pressures(k12, T, x1, measured):
    flasher = thermo_flasher("pr", CO2_DMF, k12)
    return [flasher.flash(T=T, VF=0, zs=[x, 1 - x]).P for x in x1.tolist()]


def yaeos_pressures(k12, T, x1, measured):
    Tc, Pc, omega = CO2_DMF
    rule = yaeos.QMR(np.array([[0, k12], [k12, 0]]), np.zeros((2, 2)))
    model = yaeos.PengRobinson76(np.array(Tc), np.array(Pc) / 1e5, np.array(omega), rule)
    return [
        1e5 * model.saturation_pressure([x, 1 - x], T, "bubble", p0=P / 1e5)["P"]
        for x, P in zip(x1, measured, strict=True)
    ]


def with_peer(pressures, points):
    answers = []
    for T in np.unique(points["T"]).tolist():
        x1, P = (points[name][points["T"] == T] for name in ("x1", "P"))
        found = least_squares(lambda k, T=T, x1=x1, P=P: (pressures(float(k[0]), T, x1, P) - P) / 1e6, [0.0])
        answers.append((found.x[0], np.sqrt(2 * found.cost / (len(P) - 1) / (found.jac**2).sum())))
    return answers


def main():
    points = read_points(EXAMPLES / "co2_dmf_bubble.csv")
    tenfold = {name: np.tile(column, 10) for name, column in points.columns.items()}
    tenfold["x1"] = tenfold["x1"] + np.random.default_rng(0).normal(0, 0.002, 10 * len(points))
    runs = {
        "tieline": lambda: with_tieline(points),
        "tieline, the search alone": lambda: search_alone(points),
        "tieline, with its checks": lambda: with_tieline(points, checked=True),
        "thermo": lambda: with_peer(thermo_pressures, points),
        "yaeos": lambda: with_peer(yaeos_pressures, points),
        "tieline, 10 x the points": lambda: with_tieline(Points(tenfold)),
    }
    answers = {name: np.array(run()) for name, run in runs.items()}
    best = dict.fromkeys(runs, np.inf)
    for _ in range(7):
        for name, run in runs.items():
            start = time.process_time()
            run()
            best[name] = min(best[name], time.process_time() - start)
    for name, seconds in best.items():
        print(f"{name:26}{1e3 * seconds:8.1f} ms {seconds / best['tieline']:7.2f} x Tieline's time")
    for peer in ("thermo", "yaeos"):
        k12, stderr = np.abs(answers[peer] - answers["tieline"]).max(axis=0)
        print(f"largest difference from {peer}: k12 {k12:.1e}, standard error {stderr:.1e}")
    print("targets: thermo at least 10 x, yaeos at least 3 x, ten times the points at most 12 x")


if __name__ == "__main__":
    main()
