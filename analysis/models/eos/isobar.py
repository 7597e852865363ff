"""A T-x-y diagram: the temperature at which each liquid boils at one pressure."""

from collections.abc import Callable

import numpy as np

from analysis.fitting.model import Columns, warm
from analysis.models.eos.bubble import bubble_points
from analysis.models.eos.diagram import Features, compositions
from analysis.models.eos.mixture import Fluid
from analysis.points import Array

_USUAL_SLOPE = 10.0  # dlnP/dlnT of a boiling liquid
_LONGEST_STEP = 0.08  # in ln T


def isobar(
    fluid_at: Callable[[Array], Fluid], P: float, liquids: Array, T: Array
) -> tuple[Columns, Features]:
    """The columns of `closed_curves` at `P`, with "_rise" for dP/dT.

    A liquid with a gas in it may boil at two temperatures, so each row starts from the measured `T` of like
    `liquids`. It takes secant steps in ln T, and goes half-way back from where there is no bubble point.
    """
    x1 = compositions(101)
    order = np.argsort(liquids)
    here, slope = np.log(np.interp(x1, liquids[order], T[order])), np.full(len(x1), _USUAL_SLOPE)
    last, last_miss = here - 2 * _LONGEST_STEP, np.full(len(x1), np.nan)
    known: dict[str, Array] = {}
    with np.errstate(all="ignore"):
        for _ in range(30):
            fluid = fluid_at(np.exp(here))
            found = bubble_points(fluid, x1, warm({}, known), persist=False)
            miss = np.log(found["P"] / P)
            solved, met = np.isfinite(miss), np.abs(miss) < 1e-7
            if (met | (~solved & (np.abs(here - last) < 1e-4))).all():
                break
            secant = (miss - last_miss) / (here - last)
            slope = np.where(np.isfinite(secant) & (secant != 0), secant, slope)
            step = np.where(met, 0.0, np.clip(-miss / slope, -_LONGEST_STEP, _LONGEST_STEP))
            known = {name: np.where(solved, new, known.get(name, new)) for name, new in found.items()}
            last, last_miss = np.where(solved, here, last), np.where(solved, miss, last_miss)
            here = np.where(solved, here + step, (here + last) / 2)
        met[1:] &= ~(met[:-1] & (np.abs(np.diff(here)) > 2 * _LONGEST_STEP))  # no line joins two branches
        table = {
            name: np.where(met, column, np.nan) for name, column in {**found, "T": fluid.state["T"]}.items()
        }
        table |= {"x1": x1, "P": np.full(len(x1), P), "_critical": np.zeros(len(x1))}
        table["_rise"] = slope * P / table["T"]
        unstable = fluid.splits(x1, table["_liquid"])
    sign, azeotropes = table["_ln_volatility"], []
    for i in np.flatnonzero((sign[:-1] * sign[1:] < 0) & ~unstable[:-1] & ~unstable[1:]):
        share = sign[i] / (sign[i] - sign[i + 1])
        azeotropes.append(
            {n: float(table[n][i] + share * (table[n][i + 1] - table[n][i])) for n in ("x1", "T", "P")}
        )
    inside = x1[unstable]
    return table, Features(azeotropes, (float(inside[0]), float(inside[-1])) if len(inside) else None)
