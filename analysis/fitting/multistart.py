"""Each group's best minimum: from the model's usual starts and, where that leaves doubt, from many more."""

import math
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from analysis.fitting.model import Columns, Model
from analysis.fitting.objectives import Weights
from analysis.fitting.search import Minimum, Search
from analysis.points import Array

Starts = Sequence[Mapping[str, float]]

# Up to this distance in `Unknown.scale`, this root mean square of the deviations over that of the values.
_FAIR_MISSES = ((2.0, 0.1), (8.0, 0.015), (math.inf, 0.0))
_SHIFTS = (0.0, -0.2, 0.2, -0.5, 0.5)  # in `Unknown.scale`
_WIDE_SEARCHES = 24
_TIE = 1e-8


def best_minima(
    model: Model,
    rows: Columns,
    weights: Weights,
    members: list[np.ndarray],
    tables: Sequence[Columns],
    fixed: Mapping[str, float],
    free: np.ndarray,
) -> list[Minimum]:
    """Group k has the rows `members[k]`, which are also `tables[k]`, and moves the unknowns `free[k]`."""

    def search_from(offered: Mapping[int, Starts], searches: int) -> list[Minimum]:
        starts = [_starts(model, own, fixed, free[k]) for k, own in offered.items()]
        group = np.repeat(list(offered), [len(table) for table in starts])
        race = group if model.trial_predict else None
        own_rows = [members[k] for k in group]
        search = Search(model, rows, weights, own_rows, np.concatenate(starts), free[group], race=race)
        rivals = [np.flatnonzero(group == k) for k in offered]
        rivals = [own[np.argsort(search.cost[own], kind="stable")[:searches]] for own in rivals]
        search.run(np.isin(np.arange(len(group)), np.concatenate(rivals)))
        # Of minima that tie but for rounding, the one from the best start is kept.
        tied = [own[search.cost[own] <= search.cost[own].min() * (1 + _TIE)] for own in rivals]
        return [search.minimum(own[0]) for own in tied]

    usual = {k: model.starts(table) if model.starts else () for k, table in enumerate(tables)}
    minima = search_from(usual, model.searches)
    for further in (_far_starts, _near_starts) if model.second_starts else ():
        offered = {k: further(model, own, tables[k]) for k, own in enumerate(minima) if free[k].any()}
        if offered := {k: starts for k, starts in offered.items() if starts}:
            for k, rival in zip(offered, search_from(offered, _WIDE_SEARCHES), strict=True):
                # Some absurd parameters will always meet a point or two, where nothing meets the rest.
                solves_most = np.isnan(rival.outputs[model.fitted]).mean() < 0.5
                if solves_most and rival.cost < (1 - _TIE) * minima[k].cost:
                    minima[k] = rival
    return minima


def _far_starts(model: Model, minimum: Minimum, rows: Columns) -> Starts:
    """None for a fair fit that solves every point. Far from the usual start it must be closer."""
    distance = max(
        abs(v - u.start) / u.scale for u, v in zip(model.unknowns, minimum.values, strict=True) if not u.fixed
    )
    measured, allowed = rows[model.fitted], next(miss for reach, miss in _FAIR_MISSES if distance <= reach)
    fair = math.hypot(*(minimum.outputs[model.fitted] - measured)) <= allowed * math.hypot(*measured)
    return () if fair and not minimum.blocked else model.second_starts


def _near_starts(model: Model, minimum: Minimum, rows: Columns) -> Starts:
    """At the edge of a model's range its roots come and go, and a short hop may reach a lower hollow."""
    if not minimum.blocked and not np.isnan(minimum.outputs[model.fitted]).any():
        return ()
    here = {unknown.name: value for unknown, value in zip(model.unknowns, minimum.values, strict=True)}
    hopping = [unknown for unknown in model.unknowns if unknown.name in model.second_starts[0]][:2]
    return [
        here | {u.name: here[u.name] + shift * u.scale for u, shift in zip(hopping, shifts, strict=True)}
        for shifts in product(_SHIFTS, repeat=len(hopping))
    ]


def _starts(model: Model, offered: Starts, fixed: Mapping[str, float], free: np.ndarray) -> Array:
    """Distinct starting values, in a set order so that a fit always gives the same answer."""
    table = [
        tuple(
            min(max(start.get(unknown.name, unknown.start), unknown.bounds[0]), unknown.bounds[1])
            if moving
            else fixed.get(unknown.name, unknown.start)
            for unknown, moving in zip(model.unknowns, free, strict=True)
        )
        for start in list(offered) or [{}]
    ]
    return np.array(list(dict.fromkeys(table)), dtype=float)
