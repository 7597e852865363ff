"""Errors that several points have in common, such as their gauge's calibration."""

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError, suggest
from analysis.points import VARIABLES, Array, Origin, Points

SHARED = "shared "  # before a variable's name, among stated uncertainties
_SHARED_CAUSES = ("shared", "calibration", "barometer", "ambient")


def shared_by(origin: Origin) -> Mapping[str, Mapping[str, float]]:
    """As `Origin.shared`. Where only a budget is known, each such cause is one error in all the points."""
    if origin.shared is not None:
        return origin.shared
    return {
        name: {_source(name, cause): part for cause, part in parts.items() if cause.lower() in _SHARED_CAUSES}
        for name, parts in origin.budget.items()
    }


def _source(variable: str, cause: str) -> str:
    """One analysis gives the composition of both phases."""
    return f"{'x1' if variable == 'y1' else variable}: {cause}"


def shared_errors(points: Points) -> dict[str, Array]:
    """By variable, a table (point, source) of what each source adds. One point's alone is not shared."""
    own = [shared_by(origin) for origin in points.origins]
    users: dict[str, set[int]] = {}
    for row, errors in enumerate(own):
        for source in (source for parts in errors.values() for source, part in parts.items() if part):
            users.setdefault(source, set()).add(row)
    sources = [source for source, rows in users.items() if len(rows) > 1]
    return {
        name: np.array([[errors.get(name, {}).get(source, 0.0) for source in sources] for errors in own])
        for name in VARIABLES
        if sources and any(errors.get(name) for errors in own)
    }


def is_pure(points: Points, name: str) -> NDArray[np.bool_]:
    """Where this is a pure component's mole fraction, which no analysis has put an error in."""
    return np.isin(points[name], (0, 1)) & (VARIABLES[name] == "fraction")


def with_stated_shares(
    points: Points, uncertainties: Mapping[str, float] | None
) -> tuple[Points, dict[str, float]]:
    """Takes entries such as {"shared P": 4e4} into the points, and gives the other entries back.

    Such an error replaces the variable's own shared ones. It is part of u(P), which is at least as large.
    """
    rest = {name: u for name, u in (uncertainties or {}).items() if not name.startswith(SHARED)}
    stated = {name.removeprefix(SHARED): u for name, u in (uncertainties or {}).items() if name not in rest}
    if not stated:
        return points, rest
    columns = dict(points.columns)
    for name, size in stated.items():
        if name not in VARIABLES:
            raise InputError("shared-errors.not-a-variable", name=name, suggestion=suggest(name, VARIABLES))
        if not 0 <= size < math.inf:
            raise InputError("fits.bad-uncertainty")
        if size > rest.get(name, math.inf):
            raise InputError("shared-errors.above-total", name=name)
        columns[f"u_{name}"] = np.fmax(points[f"u_{name}"], size * ~is_pure(points, name))
    errors = {name: {_source(name, "stated"): size} for name, size in stated.items()}
    origins = tuple(replace(origin, shared={**shared_by(origin), **errors}) for origin in points.origins)
    return replace(points, columns=columns, origins=origins), rest
