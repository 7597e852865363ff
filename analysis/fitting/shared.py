"""The covariance of a fit whose points share some of their errors.

The estimate stays that of the objective. Each error, shared or a point's own, is carried through it linearly
(GUM, JCGM 100:2008, 5.2). Scatter that the stated errors do not explain is found as by Paule and Mandel.
"""

from typing import NamedTuple

import numpy as np

from analysis.fitting.model import Columns, Model
from analysis.fitting.slopes import input_slopes
from analysis.points import Array, Points
from analysis.points.shared import is_pure, shared_errors

_STEP = 1e-3  # of a standard deviation


class Spread(NamedTuple):
    own: Array  # the parameters' covariance from the points' own errors
    shared: Array  # and from the shared ones
    excess: float  # the variance of a weighted deviation that no stated error explains


def shared_deviations(
    model: Model, values: Array, points: Points, rows: Columns, outputs: Columns, names: tuple[str, ...]
) -> Array | None:
    """What is added to calculated less measured, as (variable, row, output, source). None without any."""
    if not (errors := shared_errors(points)):
        return None
    errors = {name: _within_total(table, rows, points, name) for name, table in errors.items()}
    errors |= _derived(model, points, errors)
    deviations = np.zeros((len(errors), len(points), len(names), next(iter(errors.values())).shape[1]))
    for own, (variable, table) in zip(deviations, errors.items(), strict=True):
        if variable in names:
            own[:, names.index(variable)] -= table
        if variable in model.inputs and table.any():
            slopes = input_slopes(model, np.tile(values, (len(points), 1)), rows, outputs, names, variable)
            own += slopes[:, :, None] * table[:, None, :]
    return deviations if deviations.any() else None


def _within_total(table: Array, rows: Columns, points: Points, name: str) -> Array:
    """An uncertainty stated for the fit may be smaller than the points' own. A pure liquid's x1 is exact."""
    size, total = np.linalg.norm(table, axis=1), rows.get(f"u_{name}", np.nan)
    share = np.divide(total, size, out=np.ones_like(size), where=size > total)
    return table * (share * ~is_pure(points, name))[:, None]


def _derived(model: Model, points: Points, errors: dict[str, Array]) -> dict[str, Array]:
    """The errors of the columns that the model makes from the points."""
    if model.derive is None or not (before := model.derive(points)):
        return {}
    after = []
    for source in range(next(iter(errors.values())).shape[1]):
        moved = {name: points[name] + _STEP * table[:, source] for name, table in errors.items()}
        after.append(model.derive(Points({**points.columns, **moved}, points.origins, points.components)))
    return {
        name: np.nan_to_num(np.stack([one[name] - column for one in after], axis=1) / _STEP)
        for name, column in before.items()
    }


def own_covariance(shared: Array, stated: Array) -> Array:
    """(row, residual, residual) of weighted deviations: what is left of each point's stated covariance.

    That took the variables as independent, so each variable's shared part is taken out by itself.
    """
    sizes, axes = np.linalg.eigh(stated - np.einsum("vnis,vnjs->nij", shared, shared))
    return (axes * np.maximum(sizes, 0.0)[:, None, :]) @ axes.transpose(0, 2, 1)


def spread_of(
    residuals: Array, jacobian: Array, unscaled: Array, shared: Array, own: Array, counted: np.ndarray
) -> Spread:
    """All are weighted, by (row, residual). `unscaled` is (JᵀJ)⁻¹."""
    from scipy.linalg import block_diag, null_space  # slow to load, and most fits of a file share nothing
    from scipy.optimize import brentq

    keep = counted.ravel()
    J, G, D = jacobian[counted], shared[counted], block_diag(*own)[np.ix_(keep, keep)]
    norms = np.linalg.norm(J, axis=0)
    rest = null_space((J[:, norms > 0] / norms[norms > 0]).T)  # what no parameter can take up
    sizes, axes = np.linalg.eigh(rest.T @ (D + G @ G.T) @ rest)
    squares = (axes.T @ rest.T @ residuals[counted]) ** 2

    def surplus(excess: float) -> float:
        return float((squares / (np.maximum(sizes, 0.0) + excess)).sum()) - len(squares)

    excess, most = 0.0, 2 * float(squares.sum())
    if most > 0 and surplus(1e-12 * most) > 0:
        excess = float(brentq(surplus, 1e-12 * most, most, xtol=1e-12 * most))
    reach = unscaled @ J.T
    return Spread(reach @ D @ reach.T + excess * unscaled, (reach @ G) @ (reach @ G).T, excess)
