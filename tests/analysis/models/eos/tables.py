"""The papers' and the reference tables as points, read without the product's file readers."""

import csv

import numpy as np

from analysis.points import Points

COLUMNS = {
    "T/K": ("T", 1),
    "T_K": ("T", 1),
    "P/MPa": ("P", 1e6),
    "P_MPa": ("P", 1e6),
    "P_kPa": ("P", 1e3),
    "P_bar": ("P", 1e5),
    "x1": ("x1", 1),
    "x1_molfrac": ("x1", 1),
    "y1_molfrac": ("y1", 1),
    "rho/(g/cm3)": ("rho", 1e3),
}


def table(path, T=None, doi=None):
    """Rows flagged as azeotropic or critical may be interpolated, so they are left out."""
    with path.open(encoding="utf-8", newline="") as file:
        rows = [
            row
            for row in csv.DictReader(file)
            if not row.get("flag") and doi in (None, row.get("source_doi"))
        ]
    points = Points(
        {
            name: np.array([float(row[header] or "nan") * factor for row in rows])
            for header, (name, factor) in COLUMNS.items()
            if header in rows[0]
        }
    )
    return points if T is None else points.take(points["T"] == T)
