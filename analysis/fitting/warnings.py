"""What a person should know before quoting a fit."""

from collections.abc import Iterator, Sequence
from itertools import combinations
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import chdtrc

from analysis.fitting.objectives import stated_uncertainty

if TYPE_CHECKING:
    from analysis.fitting.solution import Solution

_STRONG_CORRELATION = 0.99


def fit_warnings(solution: "Solution") -> list[str]:
    return [*_about_points(solution), *_about_parameters(solution), *_about_uncertainties(solution)]


def listed(words: Sequence[str], most: int = 6) -> str:
    words = [*words[:most], f"{len(words) - most} more"] if len(words) > most + 1 else list(words)
    return f"{', '.join(words[:-1])} and {words[-1]}" if len(words) > 1 else "".join(words)


def _labels(solution: "Solution", mask: np.ndarray) -> str:
    return listed([solution.points.origins[i].label or f"point {i + 1}" for i in np.flatnonzero(mask)])


def _about_points(solution: "Solution") -> Iterator[str]:
    solved = solution.solved
    if not solved.all():
        reasons = dict.fromkeys(str(solution.reason(int(i))) for i in np.flatnonzero(~solved))
        yield (
            f"{(~solved).sum()} of {len(solved)} points unsolved ({_labels(solution, ~solved)}): "
            f"{'; '.join(reasons)}. Each counts as 100 % off in the statistics."
        )
    if solution.outliers.any():
        yield (
            f"Possible outlier, kept in the fit: {_labels(solution, solution.outliers)}. "
            "Check the entry, or measure it again."
        )


def _about_parameters(solution: "Solution") -> Iterator[str]:
    unknowns = solution.model.unknowns
    held = [f"{u.name} is held at {u.start:g}" for u, h in zip(unknowns, solution.held, strict=True) if h]
    if held:
        yield f"Too few distinct points to determine every parameter: {listed(held)}."
    if not solution.free_names:
        return
    if not np.isfinite(solution.covariance).all():
        yield "There are no more points than fitted parameters, so there are no standard errors yet."
    if not solution.minimum.converged:
        yield "The search did not converge: the parameters still drift. Fix one, or use a simpler model."
    if solution.minimum.blocked:
        yield (
            "The fit stopped where a further step would leave a point unsolved, so the standard errors are "
            "only a guide. Try another model, or exclude the points nearest the end of the curve."
        )
    loose = []
    free = [unknown for unknown in unknowns if unknown.name in solution.free_names]
    for unknown, unresolved in zip(free, solution.unresolved, strict=True):
        parameter = solution.parameters[unknown.name]
        if unresolved or 2 * (parameter.stderr or 0.0) > max(abs(parameter.value), unknown.scale):
            loose.append(unknown.name)
        if min(abs(parameter.value - bound) for bound in unknown.bounds) < 1e-9 * unknown.scale:
            yield f"{unknown.name} stopped at its limit, {parameter.value:g}; consider fixing it."
    if loose:
        yield f"The data do not determine {listed(loose)}. Measure over a wider range, or fix a parameter."
    pairs = [(abs(solution.correlation[a][b]), a, b) for a, b in combinations(solution.correlation, 2)]
    strength, a, b = max(pairs, default=(0.0, "", ""))
    if strength > _STRONG_CORRELATION and not {a, b} <= set(loose):
        yield (
            f"{a} and {b} are strongly correlated ({solution.correlation[a][b]:+.4f}): the data determine "
            "them only together, so quote them as a set, with all their digits."
        )


def _about_uncertainties(solution: "Solution") -> Iterator[str]:
    if solution.objective != "likelihood":
        return
    model, rows = solution.model, solution.rows
    exact = [name for name in (model.fitted, *model.inputs) if not stated_uncertainty(rows, name).any()]
    if exact:
        yield f"No uncertainty is stated for {listed(exact)}: taken as exact."
    for name in model.secondary:
        if name in rows and np.isfinite(rows[name]).any() and name not in solution.weights.names:
            yield f"No uncertainty is stated for {name}: it is left out of the objective."
    freedom, ratio = solution.degrees_of_freedom, solution.reduced_chi_square
    if freedom and chdtrc(freedom, ratio * freedom) < 0.01:
        yield (
            f"The points miss the curve by {ratio**0.5:.1f} times their stated uncertainties, and the "
            "standard errors are widened to match. Either the model or the uncertainties fall short."
        )
