"""Levenberg-Marquardt on many small problems at once, so that one call of the model serves them all.

A problem is one group of points with one set of starting values. A call of the model costs much the same
for ten rows as for a thousand, so all problems' rows stand in one array, and each turn of the loop does this:

1. Linearise the problems that have moved: residuals r and their Jacobian J, in units of `Unknown.scale`.
2. Propose the step h that minimises |r + J·h|² + μ·|h|², cut short at a bound.
   For `aad`, reweighted least squares minimises Σ|r + J·h| instead.
3. Try all the steps in one call, and keep those that lower their own problem's cost.
4. Set each damping μ by the share of the promised gain that came true, after section 3.2 of
   Madsen, Nielsen and Tingleff, Methods for Non-Linear Least Squares Problems (2004).

A problem leaves the loop when its step, or the gain that the step promises, is negligible.
"""

from dataclasses import dataclass

import numpy as np

from analysis.fitting.model import Columns, Model, take, warm
from analysis.fitting.objectives import Weights
from analysis.fitting.slopes import parameter_slopes
from analysis.points import Array

# In the search an unsolved point costs as much as a miss by this share of its value, or as the worst solved
# point if that is more. A higher price would let one impossible point drag the curve off all the others.
_UNSOLVED_MISS = 0.25
_MAX_ITERATIONS = 200
# Along a valley with no bottom, stop when this many steps gain a share of the cost that no test could see.
_PATIENCE, _NEGLIGIBLE_GAIN = 25, 1e-3
_COST_TOLERANCE = 1e-10
_STEP_TOLERANCE = 1e-8
_LEAST_DAMPING = 1e-22


@dataclass(frozen=True)
class Minimum:
    values: Array
    cost: float
    outputs: dict[str, Array]
    converged: bool = True
    blocked: bool = False  # going further downhill would leave a point unsolved


class Search:
    """Problem k fits the rows `members[k]`, starting from `starts[k]` and moving the unknowns `free[k]`."""

    def __init__(
        self,
        model: Model,
        rows: Columns,
        weights: Weights,
        members: list[np.ndarray],
        starts: Array,
        free: np.ndarray,
        *,
        least_absolute: bool = False,
    ) -> None:
        self.model, self.free, self.least_absolute = model, free, least_absolute
        self.sizes = np.array([len(member) for member in members])
        self.first = np.cumsum(self.sizes) - self.sizes
        self.owner = np.repeat(np.arange(len(members)), self.sizes)
        self.place = np.arange(len(self.owner)) - self.first[self.owner]
        index = np.concatenate(members)
        self.rows, self.weights = take(rows, index), weights.take(index)
        self.scale = np.array([unknown.scale for unknown in model.unknowns])
        self.lowest, self.highest = np.array([unknown.bounds for unknown in model.unknowns]).reshape(-1, 2).T
        size = np.abs(self.rows[model.fitted])
        if model.signed:
            size = np.maximum.reduceat(size, self.first)[self.owner]
        self.miss = _UNSOLVED_MISS * size * self.weights.diagonal[:, 0]

        self.values = starts.astype(float)
        self.outputs = model.evaluate(self.values[self.owner], self.rows)
        self.cost, self.unsolved = self._costs(np.arange(len(index)), self.outputs)
        self.active = np.asarray(free.any(axis=1))
        self.near_edge = np.zeros(
            len(members), dtype=int
        )  # counts down from a step refused for losing a point

    def minimum(self, k: int) -> Minimum:
        own = slice(self.first[k], self.first[k] + self.sizes[k])
        outputs = {name: column[own] for name, column in self.outputs.items()}
        return Minimum(
            self.values[k], float(self.cost[k]), outputs, not self.active[k], bool(self.near_edge[k])
        )

    def run(self, chosen: np.ndarray | None = None) -> "Search":
        """Follow every problem, or those of this mask, to its minimum."""
        if chosen is not None:
            self.active &= chosen
        searched = self.active.copy()
        self._descend()
        for last in (False, False, True) if self.model.trial_predict else ():
            regained = self._regain(searched)
            if last or not regained.any():
                break
            self.active |= regained
            self._descend()
        return self

    def _regain(self, problems: np.ndarray) -> np.ndarray:
        """Solve afresh what quick trials left unsolved, or kept on one branch. Returns what changed."""
        branch = np.nan_to_num(self.outputs.get("_branch", np.zeros(len(self.owner))))
        doubtful = np.isnan(self.outputs[self.model.fitted]) | (branch != 0)
        index = np.flatnonzero(problems[self.owner] & doubtful)
        before = self.unsolved
        if len(index):
            for name, column in self.model.evaluate(
                self.values[self.owner[index]], take(self.rows, index)
            ).items():
                self.outputs[name][index] = column
            self.cost, self.unsolved = self._costs(np.arange(len(self.owner)), self.outputs)
        switched = branch * self.outputs.get("_branch", branch) < 0
        return (self.unsolved < before) | np.logical_or.reduceat(switched, self.first)

    def _descend(self) -> None:
        count, width = self.values.shape
        shape = (count, self.sizes.max(), len(self.weights.names))
        residuals, jacobian = np.zeros(shape), np.zeros((*shape, width))
        damping, growth = np.full(count, 1e-6), np.full(count, 4.0)
        stale = self.active.copy()
        milestone = self.cost.copy()
        for iteration in range(_MAX_ITERATIONS):
            if iteration and iteration % _PATIENCE == 0:
                self.active &= self.cost < (1 - _NEGLIGIBLE_GAIN) * milestone
                milestone = self.cost.copy()
            if (stale & self.active).any():
                self._linearise(stale & self.active, residuals, jacobian)
            live = np.flatnonzero(self.active)
            if not len(live):
                break
            r, J = residuals[live].reshape(len(live), -1), jacobian[live].reshape(len(live), -1, width)
            trial, promised, settled = self._propose(live, r, J, damping[live])
            # Damping hides what a long, flat valley still has to give, so ease it before stopping.
            while (hidden := settled & stale[live] & (damping[live] > _LEAST_DAMPING)).any():
                if self._propose(live, r, J, np.full(len(live), _LEAST_DAMPING))[2][hidden].all():
                    break
                damping[live[hidden]] = np.maximum(damping[live[hidden]] / 100, _LEAST_DAMPING)
                trial, promised, settled = self._propose(live, r, J, damping[live])
            self.active[live[settled]] = False
            live, trial, promised = live[~settled], trial[~settled], promised[~settled]
            if not len(live):
                break
            gained = self._try(live, trial)
            better = gained > 0
            quality = np.clip(gained / np.maximum(promised, 1e-300), 0, 1)
            damping[live] *= np.where(better, np.maximum(0.1, 1 - (2 * quality - 1) ** 3), growth[live])
            growth[live] = np.where(better, 4.0, growth[live] * 4)
            stale[:] = False
            stale[live[better]] = True
            # Creeping up to the edge of the model's range gains nothing worth its many steps.
            creeping = better & (self.near_edge[live] > 0) & (gained < 1e-4 * self.cost[live])
            self.active[live[creeping | (damping[live] > 1e12)]] = False

    def _linearise(self, problems: np.ndarray, residuals: Array, jacobian: Array) -> None:
        index = np.flatnonzero(problems[self.owner])
        owner, place = self.owner[index], self.place[index]
        rows, outputs, weights = take(self.rows, index), take(self.outputs, index), self.weights.take(index)
        moving = self.free[problems].any(axis=0)
        slopes = parameter_slopes(self.model, self.values[owner], rows, outputs, weights.names, moving)
        residuals[owner, place] = weights.residuals(rows, outputs)
        jacobian[owner, place] = weights.matrix @ slopes * (self.scale * self.free[owner])[:, None, :]

    def _propose(
        self, live: np.ndarray, r: Array, J: Array, damping: Array
    ) -> tuple[Array, Array, np.ndarray]:
        """Trial values, the fall in cost that they promise, and which problems have nothing left to gain."""
        values = self.values[live]
        solve = _least_absolute_step if self.least_absolute else _least_squares_step
        step = solve(r, J, damping)
        pinned = ((values <= self.lowest) & (step < 0)) | ((values >= self.highest) & (step > 0))
        if pinned.any():
            step = solve(r, J * ~pinned[:, None, :], damping)
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            room = (np.where(step > 0, self.highest, self.lowest) - values) / (step * self.scale)
        step *= np.where(room > 0, room, 1.0).min(axis=1, initial=1.0, keepdims=True) * (1 + 1e-12)
        trial = np.where(
            self.free[live], np.clip(values + step * self.scale, self.lowest, self.highest), values
        )
        step = (trial - values) / self.scale
        before = self._loss(r).sum(axis=1)
        promised = before - self._loss(r + (J @ step[:, :, None])[:, :, 0]).sum(axis=1)
        tiny = (np.abs(step) <= _STEP_TOLERANCE * np.maximum(1, np.abs(values / self.scale))).all(axis=1)
        flat = np.abs(promised) <= _COST_TOLERANCE * before
        return trial, promised, tiny | flat

    def _try(self, live: np.ndarray, trial: Array) -> Array:
        """Keep the trials that lower the cost, and return by how much."""
        values = self.values.copy()
        values[live] = trial
        index = np.flatnonzero(self.active[self.owner])
        rows = warm(take(self.rows, index), take(self.outputs, index))
        outputs = self.model.evaluate(values[self.owner[index]], rows, trial=True)
        cost, unsolved = self._costs(index, outputs)
        gained = self.cost[live] - cost
        better = gained > 0
        short = (np.abs(trial - self.values[live]) < 0.1 * self.scale).all(axis=1)
        blocked = ~better & short & (unsolved > self.unsolved[live])
        self.near_edge[live] = np.where(blocked, 4, np.maximum(self.near_edge[live] - better, 0))
        kept = live[better]
        self.values[kept], self.cost[kept], self.unsolved[kept] = (
            trial[better],
            cost[better],
            unsolved[better],
        )
        keep = np.repeat(better, self.sizes[live])
        for name, column in outputs.items():
            self.outputs[name][index[keep]] = column[keep]
        return np.nan_to_num(gained)

    def _loss(self, residuals: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.abs(residuals) if self.least_absolute else residuals**2

    def _costs(self, index: np.ndarray, outputs: Columns) -> tuple[Array, np.ndarray]:
        weights = self.weights.take(index)
        measured = {name: self.rows[name][index] for name in weights.names}
        losses = self._loss(weights.residuals(measured, outputs)).sum(axis=1)
        unsolved = np.isnan(outputs[self.model.fitted]) | (outputs.get("_marginal", 0) > 0)
        first = np.flatnonzero(self.place[index] == 0)
        if unsolved.any():
            worst = np.repeat(np.maximum.reduceat(losses, first), np.diff(first, append=len(index)))
            losses = np.where(unsolved, np.maximum(worst, self._loss(self.miss[index])), losses)
        missing = np.add.reduceat(unsolved.astype(int), first)
        hopeless = missing == np.diff(first, append=len(index))
        return np.where(hopeless, 1e300, np.minimum(np.add.reduceat(losses, first), 1e299)), missing


def _least_squares_step(r: Array, J: Array, damping: Array) -> Array:
    """By singular values: the normal equations lose the digits that correlated parameters need."""
    U, s, Vt = np.linalg.svd(np.clip(J, -1e150, 1e150), full_matrices=False)
    largest = s[:, :1]
    resolved = s > 1e-11 * largest
    gain = np.divide(s, s**2 + damping[:, None] * largest**2, out=np.zeros_like(s), where=resolved)
    return -((gain * (r[:, None, :] @ U)[:, 0])[:, None, :] @ Vt)[:, 0]


def _least_absolute_step(r: Array, J: Array, damping: Array) -> Array:
    """Reweighted least squares on the linearised problem, which costs no call of the model."""
    typical = np.abs(r).mean(axis=1, keepdims=True) + 1e-300
    ridge = (np.maximum(damping, 1e-15) * (J**2).sum(axis=(1, 2)) + 1e-300)[:, None, None] * np.eye(
        J.shape[2]
    )
    left = r
    for smoothing in np.geomspace(1, 1e-7, 60):
        weighted = J.transpose(0, 2, 1) / (np.abs(left) / typical + smoothing)[:, None, :]
        normal = weighted @ J + ridge
        normal += 1e-15 * normal * np.eye(J.shape[2])
        step = -np.linalg.solve(normal, weighted @ r[:, :, None])
        left = r + (J @ step)[:, :, 0]
    return step[:, :, 0]
