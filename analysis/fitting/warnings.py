"""What a person should know before quoting a fit."""

from collections.abc import Iterator
from itertools import combinations

import numpy as np
from scipy.special import chdtrc

from analysis.fitting.estimate import Estimate
from analysis.fitting.objectives import stated_uncertainty
from analysis.notices import Notice

STRONG_CORRELATION = 0.99


def fit_warnings(estimate: Estimate, outliers: np.ndarray) -> list[str]:
    return [*_about_points(estimate, outliers), *_about_parameters(estimate), *_about_uncertainties(estimate)]


def _labels(estimate: Estimate, mask: np.ndarray) -> list[str]:
    return [estimate.points.origins[i].label or f"point {i + 1}" for i in np.flatnonzero(mask)]


def _about_points(estimate: Estimate, outliers: np.ndarray) -> Iterator[Notice]:
    if unsolved := _labels(estimate, ~estimate.solved):
        reasons = list(dict.fromkeys(estimate.reason(int(i)) for i in np.flatnonzero(~estimate.solved)))
        yield Notice(
            "fits.unsolved",
            count=len(unsolved),
            total=len(estimate.points),
            unsolved=unsolved,
            reasons=reasons,
        )
    if labels := _labels(estimate, outliers):
        yield Notice("fits.outliers", labels=labels)


def _about_parameters(estimate: Estimate) -> Iterator[Notice]:
    unknowns = estimate.model.unknowns
    held = [
        Notice("fits.held-at", name=u.name, start=u.start)
        for u, h in zip(unknowns, estimate.held, strict=True)
        if h
    ]
    if held:
        yield Notice("fits.too-few-points", held=held)
    if not estimate.free_names:
        return
    if not np.isfinite(estimate.covariance).all():
        yield Notice("fits.no-standard-errors")
    if not estimate.minimum.converged:
        yield Notice("fits.not-converged")
    if estimate.minimum.blocked:
        yield Notice("fits.blocked")
    loose = []
    free = [unknown for unknown in unknowns if unknown.name in estimate.free_names]
    for unknown, unresolved in zip(free, estimate.unresolved, strict=True):
        parameter = estimate.parameters[unknown.name]
        if unresolved or 2 * (parameter.stderr or 0.0) > max(abs(parameter.value), unknown.scale):
            loose.append(unknown.name)
        if min(abs(parameter.value - bound) for bound in unknown.bounds) < 1e-9 * unknown.scale:
            yield Notice("fits.at-limit", name=unknown.name, value=parameter.value)
    if loose:
        yield Notice("fits.undetermined", names=loose)
    pairs = [(abs(estimate.correlation[a][b]), a, b) for a, b in combinations(estimate.correlation, 2)]
    strength, a, b = max(pairs, default=(0.0, "", ""))
    if strength > STRONG_CORRELATION and not {a, b} <= set(loose):
        yield Notice("fits.correlated", a=a, b=b, correlation=estimate.correlation[a][b])


def _about_uncertainties(estimate: Estimate) -> Iterator[Notice]:
    if estimate.objective != "likelihood":
        return
    model, rows = estimate.model, estimate.rows
    if names := [name for name in (model.fitted, *model.inputs) if not stated_uncertainty(rows, name).any()]:
        yield Notice("fits.taken-as-exact", names=names)
    for name in model.secondary:
        if name in rows and np.isfinite(rows[name]).any() and name not in estimate.weights.names:
            yield Notice("fits.not-in-objective", name=name)
    freedom, ratio = estimate.degrees_of_freedom, estimate.reduced_chi_square
    if freedom and chdtrc(freedom, ratio * freedom) < 0.01:
        yield Notice("fits.misses-uncertainties", ratio=ratio**0.5)
