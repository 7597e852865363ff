"""What follows from an estimate: curves, bands, the next point, and the fit as it is reported."""

from collections.abc import Mapping

import numpy as np

from analysis.fitting import statistics
from analysis.fitting.estimate import Estimate
from analysis.fitting.model import Columns, take
from analysis.fitting.point_table import Outcome, PointTable
from analysis.fitting.result import Curve, Fit
from analysis.fitting.slopes import parameter_slopes
from analysis.fitting.warnings import fit_warnings
from analysis.points import Array, Points

Grid = Mapping[str, Array | float]


class Solution(Estimate):
    def predict(self, grid: Grid) -> dict[str, Array]:
        """The model's outputs, private ones too, at these inputs. A single number stands for a column."""
        rows = _broadcast(grid)
        return self.model.evaluate(self._table(rows), rows)

    def band(self, grid: Grid) -> Array:
        """Half-width of the fitted property's 95 % confidence band."""
        rows = _broadcast(grid)
        outputs = self.predict(rows)
        return self._half_width(self._slopes(rows, outputs), outputs)

    def curve(self, grid: Grid, allowed: np.ndarray | bool = True) -> Curve:
        """`allowed` masks the rows of `grid` that may be suggested as the next point."""
        rows, fitted = _broadcast(grid), self.model.fitted
        outputs = self.predict(rows)
        slopes = self._slopes(rows, outputs)
        half_width = self._half_width(slopes, outputs)
        shown = {name: rows[name] for name in self.model.inputs} | _public(outputs)
        best = self._next_point(rows, outputs, slopes, allowed)
        return Curve(
            shown,
            {fitted: half_width} if np.isfinite(half_width).any() else {},
            None
            if best is None
            else {name: float(shown[name][best]) for name in (*self.model.inputs, fitted)},
        )

    def to_fit(self, *, mark_outliers: bool = True) -> Fit:
        """A fit that gets an assessment leaves the outliers to it."""
        outliers = self.outliers if mark_outliers else np.zeros(len(self.points), dtype=bool)
        return Fit(
            model=self.model.name,
            group=dict(self.group),
            parameters=dict(self.parameters),
            statistics=self._statistics(),
            table=self._point_table(outliers),
            objective=self.objective,
            correlation=self.correlation,
            warnings=fit_warnings(self, outliers),
            details={"degrees_of_freedom": self.degrees_of_freedom, "coverage_factor": self.coverage_factor},
            predict=self._predict_points,
        )

    def _table(self, rows: Columns) -> Array:
        return np.tile(self.minimum.values, (len(rows[self.model.inputs[0]]), 1))

    def _slopes(self, rows: Columns, outputs: Columns) -> Array:
        slopes = parameter_slopes(
            self.model, self._table(rows), rows, outputs, [self.model.fitted], self.free
        )
        return slopes[:, 0, self.free]

    def _half_width(self, slopes: Array, outputs: Columns) -> Array:
        if not self.free_names or self.held.any():
            return np.full(len(slopes), np.nan)
        variance = np.maximum(((slopes @ self.covariance) * slopes).sum(axis=1), 0.0)
        return np.where(
            np.isnan(outputs[self.model.fitted]), np.nan, self.coverage_factor * np.sqrt(variance)
        )

    def _next_point(
        self, rows: Columns, outputs: Columns, slopes: Array, allowed: np.ndarray | bool
    ) -> int | None:
        """The grid row where one more point would most lower the band's mean square."""
        along, value = rows[self.model.inputs[0]], outputs[self.model.fitted]
        possible = np.isfinite(value) & allowed
        if self.model.inputs[0] == "x1":
            possible &= (along > 0) & (along < 1)
        if not possible.any() or not (self.free | self.held).any():
            return None
        measured = self.rows[self.model.inputs[0]]
        weight = self.weights.diagonal[:, 0]
        if self.held.any() or self.unresolved.any() or not weight.any():
            # There is no band to narrow yet: fill the widest gap.
            taken = np.append(measured, [along[possible].min(), along[possible].max()])
            return int(np.where(possible, np.abs(along[:, None] - taken).min(axis=1), -1).argmax())
        order = np.argsort(measured)
        order = order[weight[order] > 0]
        noise = np.interp(along, measured[order], 1 / weight[order])
        # Each row counts for its stretch of the axis, so that a finer part of the grid draws no points to it.
        stretch = np.abs(np.gradient(along)) if len(along) > 1 else np.ones(1)
        reach = slopes @ self._unscaled
        gain = ((reach @ (slopes.T * stretch @ slopes)) * reach).sum(axis=1)
        return int(np.where(possible, gain / (noise**2 + (reach * slopes).sum(axis=1)), -1).argmax())

    def _predict_points(self, points: Points) -> dict[str, Array]:
        derived = self.model.derive(points) if self.model.derive else {}
        rows = {**{name: points[name] for name in self.model.inputs if name not in derived}, **derived}
        usable = np.flatnonzero(np.all([np.isfinite(rows[name]) for name in self.model.inputs], axis=0))
        result = {f"{name}_calc": np.full(len(points), np.nan) for name in _public(self.calculated)}
        if len(usable):
            for name, column in _public(self.predict(take({**points.columns, **rows}, usable))).items():
                result[f"{name}_calc"][usable] = column
        return result

    def _statistics(self) -> dict[str, float]:
        model, count = self.model, len(self.free_names)
        figures: dict[str, float] = {}
        for name, calculated in _public(self.calculated).items():
            if name in self.rows:
                signed = model.signed and name == model.fitted
                figures |= statistics.deviation_statistics(name, self.rows[name], calculated, count, signed)
        weights = self.weights.diagonal
        missed = [
            statistics.deviations(self.rows[n], self.calculated[n], model.signed) for n in self.weights.names
        ]
        residuals = np.where(self.solved[:, None], self._residuals, np.stack(missed, axis=1) * weights)
        used = self._counted | (~self.solved[:, None] & (weights > 0))
        figures["aicc"] = statistics.aicc(residuals[used], weights[used], count)
        if self.objective == "likelihood":
            figures["reduced_chi_square"] = float(self.reduced_chi_square)
        return figures

    def _point_table(self, outliers: np.ndarray) -> PointTable:
        names = [
            name for name in (*self.points.columns, self.model.fitted) if not np.isnan(self.rows[name]).all()
        ]
        names += [name for name in (f"u_{n}" for n in names) if name in self.rows]
        table = {name: self.rows[name] for name in names}
        table |= {f"{name}_calc": column for name, column in _public(self.calculated).items()}
        outcomes = [
            Outcome(origin, self.reason(i), bool(outliers[i])) for i, origin in enumerate(self.points.origins)
        ]
        return PointTable(outcomes, table)


def _public(outputs: Columns) -> dict[str, Array]:
    return {name: column for name, column in outputs.items() if not name.startswith("_")}


def _broadcast(grid: Grid) -> dict[str, Array]:
    columns = np.broadcast_arrays(*(np.atleast_1d(np.asarray(value, dtype=float)) for value in grid.values()))
    return {name: column.copy() for name, column in zip(grid, columns, strict=True)}
