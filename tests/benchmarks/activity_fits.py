"""Activity fits of the published sets below 1 MPa, against SciPy from a grid of starts.

python -m tests.benchmarks.activity_fits [EVERY]     with EVERY, only each so-manieth set
"""

import csv
import sys
from collections import Counter, defaultdict
from itertools import product
from pathlib import Path

import numpy as np
from scipy.ndimage import minimum_filter
from scipy.optimize import least_squares

from analysis.components import resolve
from analysis.errors import InputError
from analysis.fits.vle import fit_vle
from analysis.models.activity import ACTIVITY_MODELS
from analysis.models.gamma_phi import GammaPhi
from analysis.points import Points

FOLDER = Path(__file__).parents[3] / "shared" / "reference" / "benchmark"


def published_sets():
    rows = defaultdict(list)
    with (FOLDER / "points.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            if not row["flag"] and row["x1"] and 0 < float(row["x1"]) < 1:
                rows[row["set"]].append([float(row[name] or "nan") for name in ("T/K", "P/Pa", "x1", "y1")])
    with (FOLDER / "sets.csv").open(encoding="utf-8") as file:
        for row in csv.DictReader(file):
            table = np.array(rows[row["set"]])
            if len(table) >= 5 and table[:, 1].max() < 1e6:
                yield row, Points(dict(zip(("T", "P", "x1", "y1"), table.T, strict=True)))


def least_cost(model, pair, points):
    """From every local minimum of a 61 × 61 grid over the parameters' whole range."""
    liquid, (first, second) = (
        ACTIVITY_MODELS[model](pair),
        GammaPhi(pair, points["T"]).saturation(points["T"]),
    )
    x1, names = points["x1"], [unknown.name for unknown in liquid.unknowns[:2]]

    def misses(values):
        ln = liquid.ln_gamma(x1, points["T"], dict(zip(names, values, strict=True)) | {"alpha": 0.3})
        P = x1 * np.exp(ln[0]) * first + (1 - x1) * np.exp(ln[1]) * second
        return np.clip(np.nan_to_num(P / points["P"] - 1, nan=1e3), -1e3, 1e3)

    bounds = (-2e4, 4e4) if names[0] == "C12" else (-15.0, 15.0)
    axis = np.linspace(*bounds, 61) * (1 - 1e-9) + 1e-9
    grid = np.array(list(product(axis, axis)))
    costs = (misses(grid.T[:, :, None]) ** 2).sum(axis=1).reshape(61, 61)
    lows = np.flatnonzero(costs == minimum_filter(costs, 3))
    starts = grid[lows[np.argsort(costs.ravel()[lows])[:12]]]
    return min(
        2 * least_squares(misses, start, bounds=bounds, x_scale=axis[1] - axis[0]).cost for start in starts
    )


def main(every=1):
    counts = Counter()
    for row, points in list(published_sets())[::every]:
        names = [row["cas1"], row["cas2"]]
        for model in ACTIVITY_MODELS:
            try:
                (fit,) = fit_vle(points, names, model, temperatures="constant").fits
            except InputError as error:
                counts[f"refused: {error.notice.code}"] += 1
                continue
            with np.errstate(all="ignore"):
                best = least_cost(model, resolve(names), points)
            cost = np.sum((fit.table["P_calc"] / fit.table["P"] - 1) ** 2)
            counts["fits"] += 1
            if not cost <= 1.1 * best + 1e-10:
                counts["over 10 % above the grid's best"] += 1
                print(row["set"], model, f"{cost:.3g} against {best:.3g}", flush=True)
    print(dict(counts))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
