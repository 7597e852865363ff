"""The features of a P-x-y diagram: azeotropes, liquid splits and critical points."""

from dataclasses import dataclass

import numpy as np

from analysis.fitting.model import Columns, take, warm
from analysis.models.eos.bubble import bubble_points, describe, stable_dense_roots, unknowns_of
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
    scan = dict(bubble_points(everywhere, x1, persist=False))
    # The quick scan stops short of critical points. That can hide an azeotrope only if the phases are alike.
    alike = np.abs(scan["_ln_volatility"]) < 0.3 * separation(unknowns_of(scan))
    again = np.flatnonzero(np.isnan(scan["P"]) & np.isin(owner, owner[alike]))
    if len(again):
        for name, column in bubble_points(everywhere.take(again), x1[again]).items():
            scan[name][again] = column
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


def closed_curves(fluid: Fluid, *, cut_off: bool = True) -> list[Columns]:
    """Each row's bubble curve: x1, T and the solver's outputs, NaN in P where there is none.

    The last row of a branch that ends at a critical point is that point, with 1 in "_critical".
    With `cut_off`, it also looks for a branch that a liquid split cuts off from the pure ends.
    """
    count, grid = len(fluid.state["T"]), compositions(101)
    owner, x1 = np.repeat(np.arange(count), len(grid)), np.tile(grid, count)
    unknowns = unknowns_of(bubble_points(fluid.take(owner), x1, persist=False))
    if cut_off and len(gaps := np.flatnonzero(np.isnan(unknowns[0]) & (x1 > 0) & (x1 < 1))):
        with np.errstate(all="ignore"):
            unknowns[:, gaps] = stable_dense_roots(fluid.take(owner[gaps]), x1[gaps])
    solved = np.isfinite(unknowns[0])

    # Walk into every gap from each side that has a solution.
    edges = np.flatnonzero((solved[:-1] != solved[1:]) & (owner[:-1] == owner[1:]))
    inside, targets = edges + ~solved[edges], []
    for edge in edges:
        others = np.flatnonzero(solved & (owner == owner[edge]))
        after, before = x1[others[others > edge]], x1[others[others <= edge]]
        targets.append(after.min(initial=1.0) if solved[edge] else before.max(initial=0.0))
    with np.errstate(all="ignore"):
        path = follow(
            fluid.take(owner[inside]), x1[inside], unknowns[:, inside], np.array(targets), finely=True
        )
        end, at_end = path.critical_point()
        reached = np.where(path.critical, end, path.x1)
        kept = np.ones(len(x1), dtype=bool)
        for start, stop in zip(inside, reached, strict=True):
            kept &= solved | (owner != owner[start]) | ((x1 - x1[start]) * (x1 - stop) > 0)
        parts = [(owner[kept], x1[kept], unknowns[:, kept])]
        parts += [(owner[inside][rows], there, found) for rows, there, found in path.trail]
        parts += [(owner[inside][path.critical], end[path.critical], at_end[:, path.critical])]
        owner, x1, unknowns = (np.concatenate(part, axis=-1) for part in zip(*parts, strict=True))
        everywhere = fluid.take(owner)
        table = {"x1": x1, "T": everywhere.state["T"], **describe(everywhere, x1, unknowns)}
    table["_critical"] = (np.arange(len(x1)) >= len(x1) - path.critical.sum()).astype(float)
    order = np.unique(np.column_stack([owner, x1]), axis=0, return_index=True)[1]
    return [take(table, order[owner[order] == k]) for k in range(count)]
