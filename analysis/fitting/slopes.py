"""A model's slopes by central differences, all in one warm-started call."""

from collections.abc import Sequence

import numpy as np

from analysis.fitting.model import Columns, Model, take, warm
from analysis.points import Array

_STEP = 1e-5
_SIDES = np.array([[1.0], [-1.0]])


def parameter_slopes(
    model: Model, values: Array, rows: Columns, outputs: Columns, names: Sequence[str], which: np.ndarray
) -> Array:
    """Slopes (row, output, unknown) of the outputs `names`; zero for unknowns that `which` leaves out."""
    count = len(values)
    slopes = np.zeros((count, len(names), len(model.unknowns)))
    moved, solved = np.flatnonzero(which), ~np.isnan(outputs[model.fitted])
    if not len(moved) or not solved.any():
        return slopes
    if not solved.all():  # finding out again that there is no solution is the dearest thing a model does
        slopes[solved] = parameter_slopes(
            model, values[solved], take(rows, solved), take(outputs, solved), names, which
        )
        return slopes
    steps = _STEP * np.array([model.unknowns[i].scale for i in moved.tolist()])
    steps = np.maximum(steps[:, None], 1e-8 * np.abs(values[:, moved].T))
    shifted = np.tile(values, (2, len(moved), 1, 1))
    for place, i in enumerate(moved):
        shifted[:, place, :, i] += _SIDES * steps[place]
    stacked = take(warm(rows, outputs), np.arange(2 * len(moved) * count) % count)
    results = model.evaluate(shifted.reshape(-1, values.shape[1]), stacked, trial=True)
    centre = np.array([outputs[name] for name in names])[:, None]
    found = np.array([results[name] for name in names]).reshape(len(names), 2, len(moved), count)
    slopes[:, :, moved] = _difference(found[:, 0], centre, found[:, 1], steps).transpose(2, 0, 1)
    return slopes


def input_slopes(
    model: Model, values: Array, rows: Columns, outputs: Columns, names: Sequence[str], variable: str
) -> Array:
    """Slopes (row, output) with respect to one measured input."""
    here = rows[variable]
    fraction = variable in ("x1", "y1")
    step = 1e-6 * (np.ones_like(here) if fraction else np.maximum(np.abs(here), 1e-30))
    sides = []
    for there in (here + step, here - step):
        inside = (there >= 0) & (there <= 1) if fraction else np.isfinite(there)
        moved = warm(rows, outputs) | {variable: np.where(inside, there, here)}
        result = model.evaluate(values, moved, trial=True)
        sides.append({name: np.where(inside, result[name], np.nan) for name in names})
    return np.stack([_difference(sides[0][n], outputs[n], sides[1][n], step) for n in names], axis=1)


def _difference(above: Array, centre: Array, below: Array, step: Array) -> Array:
    """One-sided where the model ends on the other side; zero where it has no solution at all."""
    forward, backward = (above - centre) / step, (centre - below) / step
    slope = np.where(
        np.isnan(forward), backward, np.where(np.isnan(backward), forward, (forward + backward) / 2)
    )
    return np.where(np.isfinite(slope), slope, 0.0)
