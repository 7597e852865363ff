"""Levenberg-Marquardt on many small problems at once, so that one call of the model serves them all.

A problem is one group of points with one set of starting values. A call of the model costs much the same
for ten rows as for a thousand, so all problems' rows stand in one array, and each turn of the loop does this:

1. Linearise the problems that have moved: residuals r and their Jacobian J, in units of `Unknown.scale`.
2. Propose the step h that minimises |r + J·h|² + μ·|h|², cut short at a bound (proposal.py).
   For `aad`, reweighted least squares minimises Σ|r + J·h| instead.
3. Try all the steps in one call, and keep those that lower their own problem's cost.
4. Set each damping μ by the share of the promised gain that came true, after section 3.2 of
   Madsen, Nielsen and Tingleff, Methods for Non-Linear Least Squares Problems (2004).
   After a refused step, μ rises until the next is at most half as long.

A problem leaves the loop when its step, or the gain that the step promises, is negligible.
"""

from dataclasses import dataclass
from functools import partial

import numpy as np

from analysis.fitting.costs import UNSOLVED_MISS, total_costs
from analysis.fitting.model import Columns, Model, take, warm
from analysis.fitting.objectives import Weights
from analysis.fitting.proposal import Proposal, Proposer
from analysis.fitting.slopes import parameter_slopes
from analysis.points import Array

_LONGEST_DRIFT = 2.0  # of a carried output; beyond it the tangent is no better a guess than the last value
_MAX_ITERATIONS = 200
# Along a valley with no bottom, stop when this many steps gain a share of the cost that no test could see.
_PATIENCE, _NEGLIGIBLE_GAIN = 25, 1e-3
_LAP = 8  # steps; a rival is given up if three more laps at its present pace would not make it the leader
_SAME_PATH = 0.02
_LEAST_DAMPING, _MOST_DAMPING = 1e-22, 1e12


@dataclass(frozen=True)
class Minimum:
    values: Array
    cost: float
    outputs: dict[str, Array]
    converged: bool = True
    blocked: bool = False  # going further downhill would leave a point unsolved


class Search:
    """Problem k fits the rows `members[k]`, starting from `starts[k]` and moving the unknowns `free[k]`.

    Problems with the same number in `race` are rivals, and those that fall hopelessly behind are given up.
    """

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
        race: np.ndarray | None = None,
    ) -> None:
        self.model, self.free, self.race = model, free, race
        self.sizes = np.array([len(member) for member in members])
        self.first = np.cumsum(self.sizes) - self.sizes
        self.owner = np.repeat(np.arange(len(members)), self.sizes)
        self.place = np.arange(len(self.owner)) - self.first[self.owner]
        index = np.concatenate(members)
        self.rows, self.weights = take(rows, index), weights.take(index)
        size = np.abs(self.rows[model.fitted])
        if model.signed:
            size = np.maximum.reduceat(size, self.first)[self.owner]
        self.miss = UNSOLVED_MISS * size * self.weights.diagonal[:, 0]

        self.values = starts.astype(float)
        self.outputs = model.evaluate(self.values[self.owner], self.rows, trial=race is not None)
        self.walled = "_marginal" in self.outputs
        walls = np.tile([False] * len(weights.names) + [True] * self.walled, self.sizes.max())
        self.proposer = Proposer(model.unknowns, walls, least_absolute=least_absolute)
        self.scale, self._loss = self.proposer.scale, self.proposer.loss
        self.cost, self.unsolved = self._costs(np.arange(len(index)), self.outputs)
        self.drift = np.zeros((len(index), len(model.carried), len(model.unknowns)))
        self.active = np.asarray(free.any(axis=1))
        self.dropped = np.zeros(len(members), dtype=bool)
        # Counts down from a step that was refused for losing a point.
        self.near_edge = np.zeros(len(members), dtype=int)

    def minimum(self, k: int) -> Minimum:
        own = slice(self.first[k], self.first[k] + self.sizes[k])
        outputs = {name: column[own] for name, column in self.outputs.items()}
        # A search that creeps along a wall may stop just short of it.
        at_wall = np.any(outputs.get("_marginal", -np.inf) > -1)
        blocked = bool(self.near_edge[k] or (self.free[k].any() and at_wall))
        return Minimum(self.values[k], float(self.cost[k]), outputs, not self.active[k], blocked)

    def run(self, chosen: np.ndarray | None = None) -> "Search":
        """Follow every problem, or those of this mask, to its minimum."""
        unchecked = np.ones(len(self.sizes), dtype=bool) if chosen is None else chosen
        self.active &= unchecked
        self._descend()
        for last in (False, False, True) if self.model.trial_predict else ():
            due = unchecked & ~self.dropped & (self.cost <= 2 * self._leading())
            changed = self._regain(due)
            if last or not changed.any():
                break
            unchecked = changed | (unchecked & ~due)
            self.active |= changed & self.free.any(axis=1)
            self._descend()
        return self

    def _leading(self) -> Array:
        """The least cost among each problem's rivals."""
        if self.race is None:
            return self.cost
        least = np.full(self.race.max() + 1, np.inf)
        np.minimum.at(least, self.race, self.cost)
        return least[self.race]

    def _drop_followers(self, race: np.ndarray) -> None:
        """A rival that has all but caught up with its leader would only repeat the leader's steps."""
        order = np.lexsort((self.cost, race))
        leader = order[np.searchsorted(race[order], race)]
        apart = np.abs((self.values - self.values[leader]) / self.scale).max(axis=1)
        behind = self.cost / self.cost[leader] - 1
        follows = self.active & (apart < _SAME_PATH) & (behind > 0) & (behind < _SAME_PATH)
        self.active &= ~follows
        self.dropped |= follows

    def _regain(self, problems: np.ndarray) -> np.ndarray:
        """Solve afresh: quick trials may miss a root, or keep to another one. Returns what changed."""
        index, fitted = np.flatnonzero(problems[self.owner]), self.model.fitted
        before = self.outputs[fitted].copy()
        if len(index):
            fresh = self.model.evaluate(self.values[self.owner[index]], take(self.rows, index))
            # A root that only a warm start reaches is still a root, unless the model chooses among branches.
            chooses = np.isfinite(self.outputs.get("_branch", before * np.nan))
            taken = ~np.isnan(fresh[fitted]) | (np.isnan(before) | chooses)[index]
            for name, column in fresh.items():
                self.outputs[name][index[taken]] = column[taken]
            self.cost, self.unsolved = self._costs(np.arange(len(self.owner)), self.outputs)
        same = np.isclose(self.outputs[fitted], before, rtol=1e-4, atol=0, equal_nan=True)
        return np.logical_or.reduceat(~same, self.first)

    def _descend(self) -> None:
        count, width = self.values.shape
        shape = (count, self.sizes.max(), len(self.weights.names) + self.walled)
        residuals, jacobian = np.zeros(shape), np.zeros((*shape, width))
        damping, growth = np.full(count, 1e-6), np.full(count, 4.0)
        stale, longest = self.active.copy(), np.full(count, np.inf)
        milestone, lap = self.cost.copy(), self.cost.copy()
        for iteration in range(_MAX_ITERATIONS):
            if self.race is not None and iteration and iteration % _LAP == 0:
                self.active &= self.cost * (self.cost / np.maximum(lap, 1e-300)) ** 3 <= self._leading()
                if iteration > _PATIENCE:  # before that, a lap with no gain may only be finding its step
                    self.active &= self.cost < (1 - 2 * _NEGLIGIBLE_GAIN) * lap
                lap = self.cost.copy()
            if iteration and iteration % _PATIENCE == 0:
                self.active &= self.cost < (1 - _NEGLIGIBLE_GAIN) * milestone
                milestone = self.cost.copy()
            if self.race is not None and len(self.race) > self.race.max() + 1:
                self._drop_followers(self.race)
            if (stale & self.active).any():
                self._linearise(stale & self.active, residuals, jacobian)
            live = np.flatnonzero(self.active)
            if not len(live):
                break
            r, J = residuals[live].reshape(len(live), -1), jacobian[live].reshape(len(live), -1, width)
            proposal, damping[live] = self._propose(live, r, J, damping[live], longest[live])
            self.active[live[proposal.settled]] = False
            live, trial, promised, length = (own[~proposal.settled] for own in (live, *proposal[:3]))
            if not len(live):
                break
            gained = self._try(live, trial)
            better = gained > 0
            quality = np.clip(gained, 0, np.maximum(promised, 0)) / np.maximum(promised, 1e-300)
            damping[live] *= np.where(better, np.maximum(0.1, 1 - (2 * quality - 1) ** 3), growth[live])
            growth[live] = np.where(better, 4.0, growth[live] * 4)
            longest[live] = np.where(better, np.inf, length / 2)
            stale[:] = False
            stale[live[better]] = True
            # Creeping up to the edge of the model's range gains nothing worth its many steps.
            creeping = better & (self.near_edge[live] > 0) & (gained < 1e-4 * self.cost[live])
            self.active[live[creeping | (damping[live] > _MOST_DAMPING)]] = False

    def _linearise(self, problems: np.ndarray, residuals: Array, jacobian: Array) -> None:
        index = np.flatnonzero(problems[self.owner])
        owner, place = self.owner[index], self.place[index]
        rows, outputs, weights = take(self.rows, index), take(self.outputs, index), self.weights.take(index)
        moving = self.free[problems].any(axis=0)
        count, names = len(weights.names), (*weights.names, *["_marginal"] * self.walled)
        carried = slice(len(names), None)
        names += self.model.carried
        slopes = parameter_slopes(self.model, self.values[owner], rows, outputs, names, moving)
        self.drift[index] = slopes[:, carried]
        slopes *= (self.scale * self.free[owner])[:, None, :]
        residuals[owner, place, :count] = weights.residuals(rows, outputs)
        jacobian[owner, place, :count] = weights.matrix @ slopes[:, :count]
        if self.walled:
            depth = outputs["_marginal"]
            residuals[owner, place, count] = np.where(np.isnan(depth), 0.0, self.miss[index] * depth)
            jacobian[owner, place, count] = self.miss[index, None] * slopes[:, count]

    def _propose(
        self, live: np.ndarray, r: Array, J: Array, damping: Array, longest: Array
    ) -> tuple[Proposal, Array]:
        """With the damping that it took. `longest` is infinite unless the last step was refused."""
        propose = partial(self.proposer.propose, self.values[live], self.free[live], r, J)
        proposal = propose(damping)
        # Damping hides what a long, flat valley still has to give, so ease it before stopping.
        while (hidden := proposal.settled & np.isinf(longest) & (damping > _LEAST_DAMPING)).any():
            if propose(np.full(len(live), _LEAST_DAMPING)).settled[hidden].all():
                break
            damping = np.where(hidden, np.maximum(damping / 100, _LEAST_DAMPING), damping)
            proposal = propose(damping)
        while (long := (proposal.length > longest) & (damping < _MOST_DAMPING)).any():
            damping = np.where(long, 10 * np.maximum(damping, _LEAST_DAMPING), damping)
            proposal = propose(damping)
        return proposal, damping

    def _try(self, live: np.ndarray, trial: Array) -> Array:
        """Keep the trials that lower the cost, and return by how much."""
        values = self.values.copy()
        values[live] = trial
        index = np.flatnonzero(self.active[self.owner])
        near = take(self.outputs, index)
        if self.model.carried:
            moves = np.einsum("nou,nu->on", self.drift[index], (values - self.values)[self.owner[index]])
            moves *= np.abs(moves).max(axis=0) < _LONGEST_DRIFT
            near |= {name: near[name] + move for name, move in zip(self.model.carried, moves, strict=True)}
        rows = warm(take(self.rows, index), near)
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
        return np.where(np.isnan(gained), 0.0, gained)

    def _costs(self, index: np.ndarray, outputs: Columns) -> tuple[Array, np.ndarray]:
        weights = self.weights.take(index)
        measured = {name: self.rows[name][index] for name in weights.names}
        losses = self._loss(weights.residuals(measured, outputs)).sum(axis=1)
        losses += self._loss(self.miss[index] * _depth(outputs))
        unsolved, first = np.isnan(outputs[self.model.fitted]), np.flatnonzero(self.place[index] == 0)
        return total_costs(losses, unsolved, first, self.miss[index], self._loss)


def _depth(outputs: Columns) -> Array:
    return np.fmax(outputs.get("_marginal", 0.0), 0.0)
