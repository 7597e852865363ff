"""The default fit of every published set, against an independent solver from a grid of starts.

python -m tests.benchmarks.eos_fits [CACHE]     the grid takes minutes; CACHE is a JSON file that keeps it

Both use the benchmark's constants, and the squared misses in pressure of the unflagged bubble points.
An unsolved point misses by its whole pressure. Every set is also fitted whole, where a crash would show.
"""

import csv
import json
import sys
import warnings
from collections import Counter, defaultdict
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.fits.bubble import fit_bubble
from analysis.points import Points
from tests.analysis.models.eos.oracles import constants_of
from tests.benchmarks.eos_grid import Isotherm

FOLDER = Path(__file__).parents[3] / "shared" / "reference" / "benchmark"


def rows_of(name):
    with (FOLDER / name).open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def published_sets():
    """Each set's name, constants, table of T, P, x1 and y1, and which rows are plain bubble points."""
    pure = {
        row["cas"]: (float(row["Tc_K"]), 1e5 * float(row["Pc_bar"]), float(row["omega"]))
        for row in rows_of("components.csv")
    }
    members = defaultdict(list)
    for row in rows_of("points.csv"):
        members[row["set"]].append(row)
    for row in rows_of("sets.csv"):
        own = members[row["set"]]
        table = np.array([[float(one[name] or "nan") for one in own] for name in ("T/K", "P/Pa", "x1", "y1")])
        plain = (table[2] > 0) & (table[2] < 1) & [not one["flag"] for one in own]
        yield row["set"], list(zip(pure[row["cas1"]], pure[row["cas2"]], strict=True)), table, plain


def fitted(constants, table):
    points = Points(dict(zip(("T", "P", "x1", "y1"), table, strict=True)))
    (fit,) = fit_bubble(points, "X1,X2", constants=constants_of(constants), temperatures="constant").fits
    return fit


def main(cache=None):
    warnings.simplefilter("error", RuntimeWarning)
    grid = json.loads(cache.read_text(encoding="utf-8")) if cache and cache.exists() else {}
    counts = Counter()
    for name, constants, table, plain in published_sets():
        counts["sets"] += 1
        try:
            fit = fitted(constants, table)
        except InputError as error:
            counts[f"refused: {error.notice.code}"] += 1
        if plain.sum() < 3:
            continue
        fit = fit if plain.all() else fitted(constants, table[:, plain])
        with np.errstate(all="ignore"):
            peer = Isotherm(constants, *table[:, plain])
            best = grid[name] = grid.get(name) or peer.best()
        ratio = peer.cost(fit.table["P_calc"] - peer.P) / (best[0] + 1e-12 * peer.P @ peer.P)
        counts["compared"] += 1
        counts["over 10 % below the grid's best"] += int(ratio < 0.9)
        if ratio > 1.1:
            counts["over 10 % above the grid's best"] += 1
            print(name, f"{ratio:.2f} x the grid's cost, {fit.table.unsolved.sum()} unsolved", flush=True)
    if cache:
        cache.write_text(json.dumps(grid), encoding="utf-8")
    print(dict(counts), "target: no crash, and at most 0.5 % above")


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
