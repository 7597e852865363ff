"""Excess and partial molar volumes, one fit per isotherm."""

from collections.abc import Mapping, Sequence
from functools import cache

import numpy as np
from scipy.special import fdtrc

from analysis.components import resolve_pair
from analysis.components.component import Constants
from analysis.errors import InputError, suggest
from analysis.fits import eos_volume
from analysis.fits.excess_volume import Isotherm, excess_volumes
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import distinct_mixtures
from analysis.fitting.result import Fit, FitResult
from analysis.fitting.solution import Solution
from analysis.models.notation import with_equation
from analysis.models.redlich_kister import redlich_kister
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.sets import for_fit

POINT_KINDS = ("density",)
MODELS = ("redlich-kister", eos_volume.MODEL)
DEFAULT_MODEL = "redlich-kister"
DEFAULT_OBJECTIVE = "absolute"

_MOST_TERMS = 12
_MOST_TESTED = 6
_SIGNIFICANCE = 0.05


def fit_density(
    points: Points,
    components: str | Sequence[str] | None = None,
    model: str = DEFAULT_MODEL,
    objective: str = DEFAULT_OBJECTIVE,
    constants: Constants = None,
    fix: Mapping[str, float] | None = None,
    *,
    terms: int | None = None,
    uncertainties: Mapping[str, float] | None = None,
    tolerance: float | None = None,
) -> FitResult:
    """From densities and the two components, or from VE itself. Without `terms`, an F-test chooses them."""
    if model not in MODELS:
        raise InputError("fits.unknown-model", model=model, kind="density", suggestion=suggest(model, MODELS))
    if terms is not None and not 1 <= terms <= _MOST_TERMS:
        raise InputError("fits.term-count", most=_MOST_TERMS, terms=terms)
    by_eos = model == eos_volume.MODEL
    if by_eos and terms is not None:
        raise InputError("fits.terms-not-here", model=model)
    points = for_fit(points, components, POINT_KINDS)
    names = components or (points.components if points.has("rho") or by_eos else ())
    pair = resolve_pair(names, constants or points.constants) if names else ()
    isotherms, warnings = excess_volumes(points, pair, tolerance, uncertainties)
    fits = [
        eos_volume.fit_eos_volume(isotherm, pair, objective, fix)
        if by_eos
        else _redlich_kister(isotherm, objective, fix or {}, terms)
        for isotherm in isotherms
    ]
    used = [component.to_dict(eos_volume.CONSTANTS if by_eos else ["molar_mass"]) for component in pair]
    return with_equation(FitResult("density", fits, used, points.simulated, warnings, points=points))


def _redlich_kister(isotherm: Isotherm, objective: str, fix: Mapping[str, float], terms: int | None) -> Fit:
    @cache
    def solve(count: int) -> Solution:
        return fit_groups(redlich_kister(count), [(isotherm.group, isotherm.points)], objective, fix=fix)[0]

    named = [k + 1 for k in range(_MOST_TERMS) if f"A{k}" in fix]
    if terms is not None:
        reason = "fits.terms-asked"
    elif named and len(named) == max(named):
        terms, reason = len(named), "fits.terms-fixed"
    else:
        terms, reason = max(named, default=1), "fits.terms-tested"
        most = min(_MOST_TESTED, distinct_mixtures(isotherm.points["x1"]) - 2)
        # Two ahead, since the odd terms of a symmetric curve gain nothing.
        while any(_better(solve(more), solve(terms)) for more in (terms + 1, terms + 2) if more <= most):
            terms += 1
        if terms >= most:
            reason = "fits.terms-exhausted"
    fit = isotherm.to_fit(solve(terms))
    fit.details |= {"terms": terms, "terms_chosen_by": Notice(reason)}
    return fit


def _better(larger: Solution, smaller: Solution) -> bool:
    """The F-test on the extra sum of squares. A fit that is exact but for rounding cannot be bettered."""
    if np.abs(smaller.calculated["VE"] - smaller.rows["VE"]).max() < 1e-8 * np.abs(smaller.rows["VE"]).max():
        return False
    extra = smaller.degrees_of_freedom - larger.degrees_of_freedom
    after, before = (own.reduced_chi_square * own.degrees_of_freedom for own in (larger, smaller))
    with np.errstate(all="ignore"):
        ratio = np.divide(max(before - after, 0), extra * larger.reduced_chi_square)
    return bool(fdtrc(extra, larger.degrees_of_freedom, ratio) < _SIGNIFICANCE)
