"""What is minimised. Every objective is a matrix of weights per point, applied to its deviations."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.errors import InputError, suggest
from analysis.fitting.model import Columns, Model
from analysis.fitting.slopes import input_slopes
from analysis.points import Array

OBJECTIVES = ("relative", "absolute", "aad", "likelihood")


@dataclass(frozen=True)
class Weights:
    names: tuple[str, ...]  # the outputs that are fitted, the fitted property first
    matrix: Array  # (row, residual, output), lower triangular

    def residuals(self, rows: Columns, outputs: Columns) -> Array:
        """Weighted deviations (row, residual); zero where a point is unsolved or a variable unmeasured."""
        deviations = np.array([outputs[name] - rows[name] for name in self.names])
        deviations[np.isnan(deviations)] = 0.0
        return np.einsum("nij,jn->ni", self.matrix, deviations)

    @property
    def diagonal(self) -> Array:
        return self.matrix.diagonal(axis1=1, axis2=2)

    def take(self, index: np.ndarray) -> "Weights":
        return Weights(self.names, self.matrix[index])


def check_objective(model: Model, objective: str) -> None:
    known = [*OBJECTIVES, *model.objectives]
    if objective not in known:
        raise InputError(
            "fits.unknown-objective",
            objective=objective,
            model=model.name,
            suggestion=suggest(objective, known),
        )


def plain_weights(model: Model, objective: str, rows: Columns) -> Weights:
    """The weights that need no slopes. For `likelihood` they only serve to find a first estimate."""
    measured = np.abs(rows[model.fitted])
    if objective in model.objectives:
        divisors = model.objectives[objective]
        names = tuple(name for name in divisors if name in rows)
        diagonal = np.stack([np.isfinite(rows[name]) / divisors[name] for name in names], axis=1)
        return Weights(names, diagonal[:, :, None] * np.eye(len(names)))
    if objective == "absolute" or (model.signed and objective != "relative"):
        weight = np.ones_like(measured)
    else:
        # A zero, such as a pure liquid's excess volume, has no relative deviation.
        weight = np.divide(1.0, measured, out=np.zeros_like(measured), where=measured > 0)
    return Weights((model.fitted,), weight[:, None, None])


def stated_uncertainty(rows: Columns, name: str) -> Array:
    return np.abs(np.nan_to_num(rows.get(f"u_{name}", np.zeros(len(next(iter(rows.values())))))))


def likelihood_weights(
    model: Model, values: Array, rows: Columns, outputs: Columns, labels: Sequence[str]
) -> Weights:
    """Effective variance: each input's uncertainty reaches the outputs through the model's slopes."""
    names = (model.fitted, *(n for n in model.secondary if n in rows and stated_uncertainty(rows, n).any()))
    own = np.stack([stated_uncertainty(rows, name) for name in names], axis=1)
    identity = np.eye(len(names))
    covariance = own[:, :, None] ** 2 * identity
    for variable in model.inputs:
        uncertainty = stated_uncertainty(rows, variable)
        if uncertainty.any():
            spread = input_slopes(model, values, rows, outputs, names, variable) * uncertainty[:, None]
            covariance += spread[:, :, None] * spread[:, None, :]

    used = (own > 0) & np.stack([np.isfinite(rows[name]) for name in names], axis=1)
    used[:, 0] = covariance[:, 0, 0] > 0
    # A point that is exact by definition, such as a pure liquid's zero excess volume, needs no weight.
    lacking = (
        ~used[:, 0] & (np.abs(outputs[model.fitted] - rows[model.fitted]) > 0) & (rows[model.fitted] != 0)
    )
    if lacking.any():
        code = "fits.point-lacks-uncertainty" if used.any() else "fits.no-uncertainties"
        raise InputError(code, label=labels[int(lacking.argmax())], name=model.fitted)
    both = used[:, :, None] & used[:, None, :]
    return Weights(names, np.linalg.inv(np.linalg.cholesky(np.where(both, covariance, identity))) * both)
