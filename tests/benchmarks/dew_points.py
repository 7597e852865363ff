"""Fits each dew-only set of the reference benchmark, and names those that leave a point unsolved."""

import csv
import time
from pathlib import Path

import numpy as np

from analysis.kinds.fitting import fit
from analysis.points import Points

FOLDER = Path(__file__).resolve().parents[3] / "shared" / "reference" / "benchmark"


def table(name):
    with (FOLDER / f"{name}.csv").open(encoding="utf-8") as file:
        return list(csv.DictReader(file))


def dew_only_sets():
    """Those whose rows all lack x1, but for a critical point."""
    rows = {}
    for row in table("points"):
        rows.setdefault(row["set"], []).append(row)
    for about in table("sets"):
        own = [row for row in rows[about["set"]] if row["flag"] != "CRIT"]
        if own and all(row["y1"] and not row["x1"] for row in own):
            columns = {"T": "T/K", "P": "P/Pa", "y1": "y1"}
            yield about, Points({name: [float(row[key]) for row in own] for name, key in columns.items()})


def main():
    whole, all_dew, deviations, start = 0, 0, [], time.process_time()
    for about, points in dew_only_sets():
        fits = fit("bubble", points, components=[about["cas1"], about["cas2"]]).fits
        unsolved = sum(one.table.unsolved.sum() for one in fits)
        deviations.append(np.mean([one.statistics["aad_P_percent"] for one in fits]))
        past = sum((np.isnan(one.table["x1_calc"]) & ~one.table.unsolved).sum() for one in fits)
        whole, all_dew = whole + (not unsolved), all_dew + (not unsolved + past)
        print(
            f"{about['set']:13} {about['name1']} + {about['name2']}, {about['kind']}: {len(fits)} fit, "
            f"AAD {deviations[-1]:.2f} %, {unsolved} of {len(points)} unsolved, {past} past critical"
        )
    print(
        f"Every point solved in {whole} of {len(deviations)} sets; median AAD {np.median(deviations):.2f} %."
    )
    print(f"In {all_dew} of them, none lies past the model's critical composition.")
    print(f"{time.process_time() - start:.0f} s of CPU")


if __name__ == "__main__":
    main()
