"""An activity model fitted to the pressures of isobars or isotherms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.components import Component
from analysis.errors import InputError
from analysis.fits.activity_curves import ActivityCurves, fit_across
from analysis.fits.pure_points import PurePoints
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Model, distinct_mixtures
from analysis.fitting.result import FitResult
from analysis.fitting.solution import Solution
from analysis.models.activity import ACTIVITY_MODELS
from analysis.models.activity.model import ActivityModel, Values, linear_in_temperature
from analysis.models.gamma_phi import GammaPhi
from analysis.points import Points
from analysis.points.groups import Groups


def fit_activity(
    points: Points,
    groups: Groups,
    components: Sequence[Component],
    name: str,
    objective: str,
    fix: Mapping[str, float] | None,
    vapor: str,
    fit_alpha: bool,
    uncertainties: Mapping[str, float] | None,
    temperatures: str,
) -> FitResult:
    """`groups` divide `points` into isobars or isotherms."""
    system = GammaPhi(components, points["T"], vapor)
    liquid, pure = ACTIVITY_MODELS[name](components), PurePoints(points, system)
    T_ref = _reference_temperature(groups) if temperatures == "linear" else None
    model_of = partial(_model, liquid, name, fit_alpha=fit_alpha, T_ref=T_ref)
    solve = partial(fit_groups, objective=objective, fix=fix, uncertainties=uncertainties)

    spans = [[group] for group in groups] if temperatures == "each" else [groups]
    problems = groups if temperatures == "each" else [({}, points)]
    systems = [pure.system_for(span) for span in spans]
    solutions: dict[int, Solution] = {}
    for shared in dict.fromkeys(systems):  # groups with the same vapour pressures are fitted in one array
        members = [k for k, own in enumerate(systems) if own is shared]
        solutions |= zip(members, solve(model_of(shared), [problems[k] for k in members]), strict=True)
    result = FitResult("vle", [], findings=pure.findings())
    for k, own in enumerate(systems):
        solution = solutions[k]
        if solution.free[0] and solution.held[1]:
            (solution,) = solve(_held_symmetric(solution.model, solution), [problems[k]])
        if own is not system:
            pure.widen_errors(solution, spans[k])
        result.fits.append(
            ActivityCurves(solution, liquid, own, solution.group).to_fit()
            if solution.group
            else fit_across(solution, liquid, own, groups)
        )
    keys = (*liquid.constants, *(("Tc", "Pc", "omega") if system.estimates_virial else ()))
    result.components = [component.to_dict(keys) for component in components]
    result.details = system.details() | liquid.details() | {"temperatures": temperatures}
    result.warnings = [
        *system.warnings(),
        *pure.warnings,
        *(text for own in components for text in own.estimates(keys)),
        *system.pressure_warnings(points["P"].max()),
    ]
    return result


def _reference_temperature(groups: Groups) -> float:
    """The middle of the mixtures' temperatures, where a parameter and its slope are least correlated."""
    mixed = [points["T"] for _, points in groups if distinct_mixtures(points["x1"])]
    if len(mixed) < 2:
        raise InputError("fits.linear-needs-two-groups")
    T = np.concatenate(mixed)
    return round(float(T.min() + T.max()) / 2, 2)


def _model(liquid: ActivityModel, name: str, system: GammaPhi, fit_alpha: bool, T_ref: float | None) -> Model:
    model = liquid.bubble_model(name, system)
    if fit_alpha:
        model = replace(model, unknowns=[replace(unknown, fixed=False) for unknown in model.unknowns])
    return model if T_ref is None else linear_in_temperature(model, T_ref)


def _held_symmetric(model: Model, solution: Solution) -> Model:
    """One mixture gives one parameter. The other is held equal: zero can put the point out of reach."""
    first, second, *rest = model.unknowns

    def predict(values: Columns, rows: Columns) -> Columns:
        both: Values = {**solution.values, **dict.fromkeys((first.name, second.name), values[first.name])}
        return model.predict(both, rows)

    (tied,) = fit_groups(
        replace(model, unknowns=[first], predict=predict), [({}, solution.points)], "relative"
    )
    return replace(model, unknowns=[first, replace(second, start=tied.values[first.name]), *rest])
