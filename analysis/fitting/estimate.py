"""One group's best parameters, with their covariance and the points that stand apart."""

import math
from functools import cached_property

import numpy as np

from analysis.fitting import statistics
from analysis.fitting.model import Columns, Model
from analysis.fitting.objectives import Weights
from analysis.fitting.result import Parameter
from analysis.fitting.search import Minimum
from analysis.fitting.shared import own_covariance, shared_deviations, spread_of
from analysis.points import Array, Points


class Estimate:
    def __init__(
        self,
        model: Model,
        objective: str,
        group: dict[str, float],
        points: Points,
        rows: Columns,
        weights: Weights,
        minimum: Minimum,
        slopes: Array,
        *,
        free: np.ndarray,
        held: np.ndarray,
    ) -> None:
        self.model, self.objective, self.group, self.points, self.rows = model, objective, group, points, rows
        self.weights, self.minimum, self.free, self.held = weights, minimum, free, held
        self.calculated = minimum.outputs
        self.values = {u.name: float(v) for u, v in zip(model.unknowns, minimum.values, strict=True)}
        self.free_names = [name for name, moving in zip(self.values, free, strict=True) if moving]
        self.solved = ~np.isnan(self.calculated[model.fitted])

        self._residuals = weights.residuals(rows, self.calculated)
        self._jacobian = (weights.matrix @ slopes)[:, :, free]
        # A point that is exact whatever the parameters, such as a pure liquid's VE, says nothing of scatter.
        trivial = (self._residuals == 0) & ~self._jacobian.any(axis=2) & (rows[model.fitted] == 0)[:, None]
        self._counted = (weights.diagonal > 0) & self.solved[:, None] & ~trivial
        self._unscaled, self.unresolved = statistics.unscaled_covariance(self._jacobian[self._counted])
        self.degrees_of_freedom = max(int(self._counted.sum()) - len(self.free_names), 0)

        squares = self._residuals[self._counted] ** 2
        total = squares.sum() + (~self.solved).sum() * squares.max(initial=0.0)
        self.reduced_chi_square = total / self.degrees_of_freedom if self.degrees_of_freedom else math.nan
        variance, freedom = self.reduced_chi_square, float(self.degrees_of_freedom)
        if objective == "likelihood" and not variance > 1:
            # Luck in a few residuals cannot make the instruments better than stated.
            variance, freedom = 1.0, math.inf
        self.coverage_factor = statistics.student(freedom) if freedom else math.nan
        # Least absolute deviations pay this price when errors are normal.
        self._price = math.pi / 2 if objective == "aad" else 1.0
        # Over `free_names`; NaN when the points leave no degree of freedom.
        self.covariance = self._price * variance * self._unscaled
        self.own_variance = np.full(len(points), variance)  # of each weighted deviation, less what is shared
        self.shared_covariance = np.zeros_like(self._unscaled)  # the part of `covariance` from shared errors
        self._shape = self._unscaled

        self.shared: Array | None = None  # what each shared error adds, as (row, output, source)
        if self.free_names and math.isfinite(variance) and self._counted.any():
            found = shared_deviations(model, minimum.values, points, rows, self.calculated, weights.names)
            if found is not None:
                counted = self._counted[:, :, None]
                stated = counted * np.eye(len(weights.names)) * (objective == "likelihood")
                self._own = own_covariance((weights.matrix @ found) * counted, stated)
                self.shared = found.sum(axis=0)
                self.count_shared(self.shared)

    def response(self, deviations: Array) -> Array:
        """How far the free parameters move to take up these deviations (row, output)."""
        weighted = np.einsum("nij,nj->ni", self.weights.matrix, deviations)
        return self._unscaled @ self._jacobian[self._counted].T @ weighted[self._counted]

    def count_shared(self, deviations: Array) -> None:
        """Sets the covariance, given what the shared errors add to the deviations in the end."""
        shared, own = self.weights.matrix @ deviations, self._own
        spread = spread_of(self._residuals, self._jacobian, self._unscaled, shared, own, self._counted)
        # An unsolved point counts as the worst, as it does where nothing is shared.
        unsolved = (~self.solved).sum() * np.square(self._residuals).max() / max(self.degrees_of_freedom, 1)
        from_points = self._price * (spread.own + unsolved * self._unscaled)
        self.covariance, self.own_variance = from_points + spread.shared, own[:, 0, 0] + spread.excess
        self.shared_covariance = spread.shared
        self._shape = self.covariance if (np.diag(self.covariance) > 0).all() else self._unscaled
        self.coverage_factor = self.student(self.degrees_of_freedom if spread.excess else math.inf)

    def student(self, freedom: float) -> float:
        """The coverage factor, by Welch-Satterthwaite for the parameter that rests most on the scatter."""
        whole, shared = np.diag(self.covariance), np.diag(self.shared_covariance)
        share = 1 - np.divide(shared, whole, out=np.zeros_like(whole), where=whole > 0).min(initial=1.0)
        return statistics.student(freedom / max(share, 1e-3) ** 2) if freedom else math.nan

    @cached_property
    def parameters(self) -> dict[str, Parameter]:
        errors = np.where(self.unresolved, np.nan, np.sqrt(np.diag(self.covariance)))
        stderr = {name: float(e) for name, e in zip(self.free_names, errors, strict=True) if np.isfinite(e)}
        return {
            u.name: Parameter(self.values[u.name], stderr.get(u.name), u.name not in self.free_names, u.unit)
            for u in self.model.unknowns
        }

    @cached_property
    def correlation(self) -> dict[str, dict[str, float]]:
        known = {name: i for i, name in enumerate(self.free_names) if not self.unresolved[i]}
        spread = np.sqrt(np.diag(self._shape))
        return {
            a: {b: float(np.clip(self._shape[i, j] / spread[i] / spread[j], -1, 1)) for b, j in known.items()}
            for a, i in known.items()
        }

    @cached_property
    def outliers(self) -> np.ndarray:
        flagged = np.zeros(len(self.points), dtype=bool)
        for i, name in enumerate(self.weights.names):
            own = self._counted[:, i]
            floor = 1e-6 * np.abs(self.rows[name][own]).max(initial=0.0) * self.weights.diagonal[own, i]
            flagged[own] |= statistics.find_outliers(self._residuals[own, i], self._jacobian[own, i], floor)
        return flagged

    def reason(self, row: int) -> str | None:
        """Why a point is unsolved."""
        if self.solved[row]:
            return None
        return self.model.reasons[int(self.calculated["_reason"][row]) if "_reason" in self.calculated else 0]
