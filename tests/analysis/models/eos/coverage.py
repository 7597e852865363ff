"""How often a Peng-Robinson fit's 95 % intervals hold the truth, on data made by thermo."""

import numpy as np

from analysis.fits.bubble import fit_bubble
from analysis.points import Points
from tests.analysis.models.eos.oracles import CO2_DMF, constants_of, thermo_flasher

TRUTH = {"k12": 0.03, "l12": 0.0}
T, X1 = 313.15, np.linspace(0.1, 0.8, 12)


def coverage(objective, repeats, seed=0):
    """The share of repeats for each parameter. Each objective gets the errors that it assumes."""
    flasher, random = thermo_flasher("pr", CO2_DMF, TRUTH["k12"]), np.random.default_rng(seed)
    exact = np.array([flasher.flash(T=T, VF=0, zs=[x, 1 - x]).P for x in X1.tolist()])
    errors = {"P": 0.01 * exact if objective in ("relative", "aad") else np.full(len(X1), 3e4)}
    if objective == "likelihood":
        errors |= {"x1": np.full(len(X1), 0.003), "T": np.full(len(X1), 0.1)}
    hits = dict.fromkeys(TRUTH, 0)
    for _ in range(repeats):
        columns = {"T": np.full(len(X1), T), "x1": X1, "P": exact}
        for name, error in errors.items():
            columns |= {name: random.normal(columns[name], error), f"u_{name}": error}
        options = {"objective": objective, "constants": constants_of(CO2_DMF), "tolerance": 2.0}
        (fit,) = fit_bubble(Points(columns), "X1,X2", "pr-vdw2", **options).fits
        for name, truth in TRUTH.items():
            found = fit.parameters[name]
            hits[name] += abs(found.value - truth) <= fit.details["coverage_factor"] * found.stderr
    return {name: count / repeats for name, count in hits.items()}
