"""Vapour-liquid equilibrium at low pressure, one fit per isobar or isotherm."""

from collections.abc import Mapping, Sequence
from typing import Literal

from analysis.checks import run_checks, worst_checks
from analysis.checks.assessment import attach_assessments
from analysis.components import Component, resolve_pair
from analysis.components.component import Constants
from analysis.errors import InputError, suggest
from analysis.fits.activity import fit_activity
from analysis.fits.log_alpha import fit_log_alpha
from analysis.fitting.result import FitResult
from analysis.models.activity import ACTIVITY_MODELS
from analysis.models.dimers import is_carboxylic_acid
from analysis.models.gamma_phi import check_vapor
from analysis.models.notation import with_equation
from analysis.models.temperatures import check_temperatures
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.groups import group_points, held_variable, usable_points
from analysis.points.sets import for_fit

POINT_KINDS = ("vle", "bubble")  # a cell's points serve where there are none from a still
MODELS = ("log-alpha", *ACTIVITY_MODELS)
DEFAULT_MODEL = "log-alpha"


def fit_vle(
    points: Points,
    components: str | Sequence[str] | None = None,
    model: str = DEFAULT_MODEL,
    objective: str | None = None,
    constants: Constants = None,
    fix: Mapping[str, float] | None = None,
    *,
    vapor: str = "ideal",
    fit_alpha: bool = False,
    by: Literal["T", "P"] | None = None,
    tolerance: float | None = None,
    uncertainties: Mapping[str, float] | None = None,
    temperatures: str = "each",
) -> FitResult:
    """`log-alpha` needs x and y but no components. The activity models need T, P, x and the components.

    `vapor` is "ideal", "virial" or "dimer". `fit_alpha` frees NRTL's alpha. `by` says which of T and P was
    held, where the points leave that in doubt, and `tolerance` (K or Pa) how far it may scatter in a group.
    `temperatures` "constant" or "linear" gives one activity fit across all groups.
    """
    if model not in MODELS:
        raise InputError("fits.unknown-model", model=model, kind="vle", suggestion=suggest(model, MODELS))
    if by not in (None, "T", "P"):
        raise InputError("fits.group-by", by=by)
    if fit_alpha and model != "nrtl":
        raise InputError("fits.alpha-not-here", model=model)
    check_temperatures(temperatures)
    if temperatures != "each" and model == "log-alpha":
        raise InputError("fits.alpha-each-group")
    points = for_fit(points, components, POINT_KINDS)
    constants = constants or points.constants
    check_vapor(vapor)
    if model == "log-alpha":
        if not points.has("y1") and len(points.included()):
            raise InputError("fits.alpha-needs-vapour")
        held = by or held_variable(points.included())
        usable, warnings = usable_points(points, ["x1", "y1", *filter(points.has, [held])])
        groups = group_points(usable, held, tolerance) if usable.has(held) else [({}, usable)]
        pair = _optional_pair(points, components, constants, warnings)
        result = fit_log_alpha(groups, objective or "absolute", fix or {}, uncertainties)
    else:
        usable, warnings = usable_points(points, ["T", "P", "x1"])
        groups = group_points(usable, by or held_variable(usable), tolerance)
        pair = resolve_pair(components or points.components, constants)
        result = fit_activity(
            usable,
            groups,
            pair,
            model,
            objective or "relative",
            fix,
            vapor,
            fit_alpha,
            uncertainties,
            temperatures,
        )
    for fit in result.fits:
        for part in fit.parts or [fit]:
            part.checks = run_checks(next(own for group, own in groups if group == part.group), pair, vapor)
        if fit.parts:
            fit.checks = worst_checks([(part.group, part.checks) for part in fit.parts])
    attach_assessments(result.fits, groups, pair)
    if vapor != "dimer" and (acids := [own.name for own in pair if is_carboxylic_acid(own)]):
        result.warnings.append(Notice("fits.try-dimer", acids=acids))
    result.components = result.components or [component.to_dict(()) for component in pair]
    result.warnings[:0] = warnings
    result.simulated, result.points = points.simulated, points
    return with_equation(result)


def _optional_pair(
    points: Points, components: str | Sequence[str] | None, constants: Constants, warnings: list[str]
) -> Sequence[Component]:
    """Only the checks need them, so a source's own unknown names must not stop the fit."""
    if components or (constants and points.components):
        return resolve_pair(components or points.components, constants)
    try:
        return resolve_pair(points.components, None) if points.components else ()
    except InputError as error:
        warnings.append(Notice("checks.not-checked", error=error))
        return ()
