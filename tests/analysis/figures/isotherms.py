"""Two of Jung & Lee's isotherms as a database would give them, for the tests of all that shows a fit."""

from dataclasses import replace
from functools import cache
from importlib.resources import files

import numpy as np

from analysis.files import read_points
from analysis.kinds.fitting import fit

EXAMPLES = files("analysis") / "examples"
MARKUP = "<b>$x_1$</b> [red]**시료** & :smile:"
EXCLUDED_ID = 5


@cache
def bench_points():
    """Simulated, with ids from 1 and uncertainties; one point is excluded for a reason full of markup."""
    points = read_points(EXAMPLES / "co2_dmf_bubble.csv", components=["CO2", "DMF"])
    points = points.take(np.isclose(points["T"], 313.15) | np.isclose(points["T"], 333.15))
    origins = [
        replace(
            origin,
            label=f"point {number}",
            id=number,
            excluded=number == EXCLUDED_ID,
            reason=MARKUP * (number == EXCLUDED_ID),
            budget={"P": {"repeatability": 3e4, "calibration": 4e4}},
        )
        for number, origin in enumerate(points.origins, start=1)
    ]
    columns = {**points.columns, "u_P": np.full(len(points), 5e4)}
    return replace(points, columns=columns, origins=tuple(origins), simulated=True)


@cache
def bench_fit():
    return fit("bubble", bench_points(), constants=EXAMPLES / "co2_dmf_constants.toml")
