"""The features of a P-x-y diagram: azeotropes, liquid splits and critical points."""

from dataclasses import dataclass

import numpy as np

from analysis.fitting.model import Columns, take, warm
from analysis.models.eos.bubble import bubble_points, describe, unknowns_of
from analysis.models.eos.continuation import follow
from analysis.models.eos.mixture import Fluid
from analysis.models.eos.newton import separation
from analysis.points import Array


def compositions(count: int) -> Array:
    """From 0 to 1, closer together at the ends, where the curves bend most."""
    return (1 - np.cos(np.linspace(0, np.pi, count))) / 2


@dataclass(frozen=True)
class Features:
    azeotropes: list[dict[str, float]]
    split: tuple[float, float] | None  # the range of x1 over which the liquid is unstable


def survey(fluid: Fluid) -> list[Features]:
    """The features of each row's isotherm, from one coarse scan of them all."""
    count, grid = len(fluid.state["T"]), compositions(33)
    owner, x1 = np.repeat(np.arange(count), len(grid)), np.tile(grid, count)
    everywhere = fluid.take(owner)
    scan = bubble_points(everywhere, x1, persist=False)
    with np.errstate(all="ignore"):
        unstable = everywhere.splits(x1, scan["_liquid"])
        sign = scan["_ln_volatility"]
        crossings = np.flatnonzero((sign[:-1] * sign[1:] < 0) & (owner[:-1] == owner[1:]))
        azeotropes = _azeotropes(everywhere.take(crossings), x1, scan, crossings) if len(crossings) else []
    features = []
    for k in range(count):
        inside = x1[unstable & (owner == k)]
        own = [found for found, i in zip(azeotropes, crossings, strict=True) if found and owner[i] == k]
        features.append(Features(own, (float(inside[0]), float(inside[-1])) if len(inside) else None))
    return features


def _azeotropes(
    fluid: Fluid, grid: Array, scan: Columns, crossings: np.ndarray
) -> list[dict[str, float] | None]:
    """By secants on the relative volatility. One inside a liquid split is no real azeotrope."""
    before, at_before = grid[crossings], scan["_ln_volatility"][crossings]
    x1, outputs = grid[crossings + 1], take(scan, crossings + 1)
    for _ in range(8):
        here = outputs["_ln_volatility"]
        if not (np.abs(here) > 1e-9).any():
            break
        step = np.where(np.abs(here) > 1e-9, here * (x1 - before) / (here - at_before), 0.0)
        before, at_before, x1 = x1, here, np.clip(x1 - step, grid[crossings], grid[crossings + 1])
        outputs = dict(bubble_points(fluid, x1, warm({}, outputs), persist=False))
    real = (np.abs(outputs["_ln_volatility"]) < 1e-6) & ~fluid.splits(x1, outputs["_liquid"])
    return [
        {"x1": float(x1[i]), "T": float(fluid.state["T"][i]), "P": float(outputs["P"][i])}
        if real[i]
        else None
        for i in range(len(x1))
    ]


def closed_curve(fluid: Fluid) -> tuple[Array, Columns, np.ndarray]:
    """The bubble curve of a one-row fluid: x1, the outputs there, and which rows are critical points."""
    x1 = compositions(101)
    outputs = bubble_points(fluid.take(np.zeros(len(x1), dtype=int)), x1)
    solved = np.isfinite(outputs["P"])
    edges = np.flatnonzero(solved[:-1] != solved[1:])
    inside, outside = edges + ~solved[edges], edges + solved[edges]
    xs, columns, critical = [x1], [unknowns_of(outputs)], [np.zeros(len(x1), dtype=bool)]
    with np.errstate(all="ignore"):
        edge_fluid = fluid.take(np.zeros(len(edges), dtype=int))
        path = follow(edge_fluid, x1[inside], columns[0][:, inside], x1[outside], close_enough=0.0)
        end, at_end = path.critical_point()
        at_end[:2], at_end[2] = at_end[:2].mean(axis=0), 0.0
        for i in np.flatnonzero(path.critical & np.isfinite(end) & (separation(path.unknowns) < 0.05)):
            # The dew branch turns sharply here, so it needs points of its own on the way in.
            way_in = np.linspace(
                x1[max(inside[i] - 3, 0) if inside[i] < outside[i] else min(inside[i] + 3, 100)], end[i], 16
            )[1:-1]
            approach = bubble_points(fluid.take(np.zeros(len(way_in), dtype=int)), way_in)
            kept = np.isfinite(approach["P"])
            xs += [way_in[kept], end[i : i + 1]]
            columns += [unknowns_of(approach)[:, kept], at_end[:, i : i + 1]]
            critical += [np.zeros(kept.sum(), dtype=bool), np.ones(1, dtype=bool)]
        x1 = np.concatenate(xs)
        order = np.argsort(x1, kind="stable")
        whole = describe(fluid.take(np.zeros(len(x1), dtype=int)), x1[order], np.hstack(columns)[:, order])
    return x1[order], whole, np.concatenate(critical)[order]
