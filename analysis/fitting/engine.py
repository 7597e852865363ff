"""The one fitting engine. model.py says how a model plugs in."""

import math
from collections.abc import Mapping, Sequence
from numbers import Real

import numpy as np

from analysis.errors import InputError, suggest
from analysis.fitting.model import Model, take, warm
from analysis.fitting.multistart import best_minima
from analysis.fitting.objectives import check_objective, likelihood_weights, plain_weights
from analysis.fitting.search import Minimum, Search
from analysis.fitting.slopes import parameter_slopes
from analysis.fitting.solution import Solution
from analysis.points import VARIABLES, Array, Points, quantity_of
from analysis.points.groups import Groups
from analysis.points.shared import with_stated_shares

_REWEIGHTINGS = 6


def fit_groups(
    model: Model,
    groups: Groups,
    objective: str,
    *,
    fix: Mapping[str, float] | None = None,
    uncertainties: Mapping[str, float] | None = None,
) -> list[Solution]:
    """Fit each group on its own, all in one array. Every point must have the inputs and the fitted property.

    `fix` holds parameters at SI values. `uncertainties`, such as {"P": 5e4}, replace those of the points.
    """
    check_objective(model, objective)
    fixed = {unknown.name: unknown.start for unknown in model.unknowns if unknown.fixed}
    fixed |= _checked(fix, [unknown.name for unknown in model.unknowns], "fits.unknown-parameter", model)
    if not groups or not all(len(points) for _, points in groups):
        raise InputError("points.none-to-fit")
    stated = [with_stated_shares(points, uncertainties) for _, points in groups]
    groups = [(group, points) for (group, _), (points, _) in zip(groups, stated, strict=True)]
    uncertainties = stated[0][1]
    tables = [_columns(model, points, uncertainties) for _, points in groups]
    names = dict.fromkeys(name for table in tables for name in table)
    sizes = [len(points) for _, points in groups]
    rows = {
        name: np.concatenate([t.get(name, np.full(n, np.nan)) for t, n in zip(tables, sizes, strict=True)])
        for name in names
    }
    members = np.split(np.arange(sum(sizes)), np.cumsum(sizes)[:-1])
    wanted = np.array([unknown.name not in fixed for unknown in model.unknowns], dtype=bool)
    free = np.array([wanted & (np.cumsum(wanted) <= model.determinable(table)) for table in tables])

    weights = plain_weights(model, objective, rows)
    minima = best_minima(model, rows, weights, members, tables, fixed, free)
    if objective in ("aad", "likelihood"):
        labels = [origin.label for _, points in groups for origin in points.origins]
        for _ in range(1 if objective == "aad" else _REWEIGHTINGS):
            values, outputs = _joined(minima, sizes)
            if objective == "likelihood":
                weights = likelihood_weights(model, values, rows, outputs, labels)
            before = np.array([minimum.values for minimum in minima])
            search = Search(
                model, warm(rows, outputs), weights, members, before, free, least_absolute=objective == "aad"
            ).run()
            minima = [search.minimum(k) for k in range(len(groups))]
            if (np.abs(search.values - before) < 1e-5 * search.scale).all():
                break

    values, outputs = _joined(minima, sizes)
    slopes = parameter_slopes(model, values, rows, outputs, weights.names, wanted)
    return [
        Solution(model, objective, *groups[k], take(rows, own), weights.take(own), minima[k], slopes[own],
                 free=free[k], held=wanted & ~free[k])
        for k, own in enumerate(members)
    ]  # fmt: skip


def _checked(
    given: Mapping[str, float] | None, known: Sequence[str], code: str, model: Model
) -> dict[str, float]:
    for name, value in (given or {}).items():
        if name not in known:
            raise InputError(code, name=name, model=model.name, suggestion=suggest(name, known))
        if not isinstance(value, Real) or not math.isfinite(value):
            raise InputError("fits.not-finite", name=name, value=repr(value))
    return {name: float(value) for name, value in (given or {}).items()}


def _columns(model: Model, points: Points, uncertainties: Mapping[str, float] | None) -> dict[str, Array]:
    stated = _checked(
        uncertainties, list(dict.fromkeys([*VARIABLES, model.fitted])), "fits.unknown-variable", model
    )
    if any(value < 0 for value in stated.values()):
        raise InputError("fits.negative-uncertainty")
    given = {f"u_{name}": np.full(len(points), value) for name, value in stated.items()}
    columns = {**points.columns, **given}
    if model.derive:
        known = {name: column for name, column in columns.items() if quantity_of(name)}
        columns |= model.derive(Points(known, points.origins, points.components))
        columns |= {name: column for name, column in given.items() if name != "u_x1"}  # `derive` saw that
    for name in (*model.inputs, model.fitted):
        missing = ~np.isfinite(columns.get(name, np.full(len(points), np.nan)))
        if missing.any():
            label = points.origins[int(missing.argmax())].label
            raise InputError("fits.point-lacks", model=model.name, name=name, label=label)
    return columns


def _joined(minima: list[Minimum], sizes: list[int]) -> tuple[Array, dict[str, Array]]:
    values = np.repeat([minimum.values for minimum in minima], sizes, axis=0)
    return values, {name: np.concatenate([m.outputs[name] for m in minima]) for name in minima[0].outputs}
