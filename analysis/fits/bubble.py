"""Bubble and dew pressures, fitted by a cubic equation of state."""

from collections.abc import Callable, Mapping, Sequence
from functools import cache, partial

import numpy as np

from analysis.checks import run_checks, worst_checks
from analysis.checks.assessment import attach_assessments
from analysis.components import Component, resolve_pair
from analysis.components.component import Constants
from analysis.errors import InputError
from analysis.fits import transitions
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, distinct_mixtures, end_to_end, take, warm
from analysis.fitting.reach import within_reach
from analysis.fitting.result import Curve, Fit, FitResult
from analysis.fitting.solution import Solution
from analysis.models.eos.bubble_model import bubble_model, fluid_at
from analysis.models.eos.diagram import Features, closed_curves, survey
from analysis.models.eos.isobar import isobar
from analysis.models.eos.mixture import Fluid, Mixture
from analysis.models.notation import with_equation
from analysis.models.temperatures import check_temperatures
from analysis.notices import Amount, Notice
from analysis.points import VARIABLES, Array, Points
from analysis.points.groups import Groups, are_isobars, group_points
from analysis.points.sets import for_fit

POINT_KINDS = ("bubble", "vle", "dew")  # the first that there is; bubble points bring their dew points

DEFAULT_MODEL = "pr-vdw2"
# A gauge's error is a share of its full scale, so it is the same number of pascals at every point.
DEFAULT_OBJECTIVE = "absolute"
_CLEAR_OF_CRITICAL = 0.02  # in x1

Diagrams = Callable[[], list[Columns]]


def fit_bubble(
    points: Points,
    components: str | Sequence[str] | None = None,
    model: str = DEFAULT_MODEL,
    objective: str = DEFAULT_OBJECTIVE,
    constants: Constants = None,
    fix: Mapping[str, float] | None = None,
    *,
    temperatures: str = "each",
    uncertainties: Mapping[str, float] | None = None,
    tolerance: float | None = None,
) -> FitResult:
    """Fit `model` to each isotherm or isobar, or to all at once with "constant" or "linear" parameters.

    `fix` and `uncertainties` are in SI. Points within `tolerance` kelvin of each other form one isotherm.
    """
    check_temperatures(temperatures)
    points = for_fit(points, components, POINT_KINDS)
    transitions.refuse_if_none_is_fitted(points)
    pair = resolve_pair(components or points.components, constants or points.constants)
    mixture, points = Mixture(model, pair), transitions.by_moles(points, pair)
    usable, warnings = transitions.bubble_and_dew_points(points)
    isotherms, isobaric = group_points(usable, "T", tolerance), are_isobars(usable, tolerance)
    series = group_points(usable, "P") if isobaric else isotherms

    scattered = len(series) > 0.7 * len(usable) and distinct_mixtures(usable.overall()) > 2
    if temperatures == "each" and scattered:
        warnings.append(Notice("fits.scattered-temperatures"))
    T_ref = None
    if temperatures == "linear":
        if len(isotherms) < 2:
            raise InputError("fits.linear-needs-two")
        T_ref = round((isotherms[0][0]["T"] + isotherms[-1][0]["T"]) / 2, 2)
    groups = series if temperatures == "each" else [({}, usable)]
    solutions = fit_groups(
        bubble_model(mixture, T_ref), groups, objective, fix=fix, uncertainties=uncertainties
    )

    owners = solutions if temperatures == "each" else solutions * len(series)
    features, diagrams = (_isobars if isobaric else _isotherms)(mixture, series, owners)
    critical, nearest = _critical_points(points, solutions)
    fits = []
    for place, span in enumerate(np.arange(len(series)).reshape(len(solutions), -1)):
        solution = solutions[place]
        fit = _fit(solution, [series[i] for i in span], [features[i] for i in span], pair)
        fit.curve = cache(partial(_curve, solution, diagrams, features, span))
        transitions.add_critical_points(
            fit, critical.take(nearest == place), partial(_fluid, mixture, solution)
        )
        fits.append(fit)
    attach_assessments(fits, series, pair)
    if isobaric and points.kinds_inferred and not usable.has("y1") and all(map(_far_from_boiling, fits)):
        warnings.append(Notice("transitions.maybe-cloud"))
    result = FitResult(
        "bubble",
        fits,
        [component.to_dict(mixture.constant_names) for component in pair],
        points.simulated,
        [*warnings, *_about_components(mixture, isotherms)],
        {"temperatures": temperatures},
        points,
        findings=transitions.counted(usable),
    )
    return with_equation(result)


def _fluid(mixture: Mixture, solution: Solution, T: Array) -> Fluid:
    return fluid_at(mixture, T, {name: np.full(len(T), value) for name, value in solution.values.items()})


def _isotherms(mixture: Mixture, series: Groups, owners: list[Solution]) -> tuple[list[Features], Diagrams]:
    T = np.array([group["T"] for group, _ in series])
    values = {name: np.array([owner.values[name] for owner in owners]) for name in owners[0].values}
    fluid = fluid_at(mixture, T, values)
    return survey(fluid), cache(partial(closed_curves, fluid))  # one array for all, when the first is drawn


def _isobars(mixture: Mixture, series: Groups, owners: list[Solution]) -> tuple[list[Features], Diagrams]:
    found = [
        isobar(partial(_fluid, mixture, owner), group["P"], points.overall(), points["T"])
        for (group, points), owner in zip(series, owners, strict=True)
    ]
    return [features for _, features in found], lambda: [table for table, _ in found]


def _critical_points(points: Points, solutions: list[Solution]) -> tuple[Points, np.ndarray]:
    """The measured ones, and for each the place of the fit that is nearest to it."""
    points = points.included()
    points = points.take(points.of_kind("critical") & np.isfinite(points["T"] + points["P"] + points["x1"]))
    distances = [
        sum((np.abs(points[name] - level) for name, level in one.group.items()), np.zeros(len(points)))
        for one in solutions
    ]
    return points, np.argmin(distances, axis=0)


def _far_from_boiling(fit: Fit) -> bool:
    """Extreme parameters can lift the curve towards cloud points, but not through them."""
    return fit.statistics["aad_P_percent"] > 30


def _fit(solution: Solution, series: Groups, features: list[Features], pair: Sequence[Component]) -> Fit:
    fit = solution.to_fit(mark_outliers=False)
    fit.table = transitions.with_dew_points_as_measured(fit.table, solution)
    fit.warnings += transitions.past_critical(solution)
    fit.checks = lambda: worst_checks([(group, run_checks(points, pair)) for group, points in series])
    azeotropes = [azeotrope for found in features for azeotrope in found.azeotropes]
    fit.azeotrope = azeotropes[0] if azeotropes else None
    if len(azeotropes) > 1:
        fit.details["azeotropes"] = azeotropes
    splits = [(group, own.split) for (group, _), own in zip(series, features, strict=True) if own.split]
    fit.details["liquid_split"] = bool(splits)
    for group, split in splits:
        ends = list(dict.fromkeys(f"{x1:.2f}" for x1 in split))
        ((held, level),) = group.items()
        fit.warnings.append(Notice("fits.split-at", temperature=Amount(level, VARIABLES[held]), ends=ends))
    return fit


def _curve(solution: Solution, diagrams: Diagrams, features: list[Features], span: np.ndarray) -> Curve:
    """These groups' curves, one after another with a row of NaN between."""
    pieces = [{**diagrams()[i], "_one_liquid": _is_one_liquid(diagrams()[i], features[i])} for i in span]
    table = end_to_end(pieces)
    columns = {name: table[name] for name in ("x1", "T", "P", "y1")}
    ordinary = np.isfinite(table["P"] + table["T"]) & (table["_critical"] == 0)
    if not ordinary.any():
        return Curve(columns)
    solved = take(table, ordinary)
    allowed = within_reach(solution.points, solved) & (solved["_one_liquid"] == 1)
    inner = solution.curve(warm({"x1": solved["x1"], "T": solved["T"]}, solved), allowed)
    band = np.full(len(ordinary), np.nan)
    band[ordinary] = inner.band.get("P", np.nan)
    if "_rise" in table:  # an isobar
        next_point = inner.next_point and {"x1": inner.next_point["x1"], "T": inner.next_point["T"]}
        return Curve(columns, {"T": band / np.abs(table["_rise"])} if inner.band else {}, next_point)
    return Curve(columns, {"P": band} if inner.band else {}, inner.next_point)


def _is_one_liquid(diagram: Columns, features: Features) -> np.ndarray:
    """Whether each liquid stands clear of a split, and of a critical point, where no bubble can be seen."""
    x1 = diagram["x1"]
    clear = np.abs(x1[:, None] - x1[diagram["_critical"] == 1]).min(axis=1, initial=1.0) > _CLEAR_OF_CRITICAL
    if features.split:
        # Two liquids coexist over about √3 times the range in which one is unstable.
        clear &= (
            np.abs(x1 - np.mean(features.split)) > 3**0.5 * np.ptp(features.split) / 2 + _CLEAR_OF_CRITICAL
        )
    return clear


def _about_components(mixture: Mixture, isotherms: Groups) -> list[str]:
    first, second = mixture.components
    warnings = [
        note for component in mixture.components for note in component.estimates(mixture.constant_names)
    ]
    if mixture.cubic.uses_kappa1:
        warnings += [
            Notice("fits.no-kappa1", component=component.name)
            for component in mixture.components
            if component.get("kappa1") is None
        ]
    # With the names the wrong way round a fit still converges, on nonsense.
    ratio = first.require("Tc") / second.require("Tc")
    if 1 / 1.4 < ratio < 1.4:
        return warnings
    liquids = [take(points.columns, ~points.of_kind("dew")) for _, points in isotherms]
    trends = [
        (p["x1"] - p["x1"].mean()) @ p["P"] for p in liquids if len(p["P"]) > 2 and np.ptp(p["x1"]) > 0.05
    ]
    if trends and all(trend * (ratio - 1) > 0 for trend in trends):
        heavy = first if ratio > 1 else second
        warnings.append(Notice("fits.order-suspect", heavy=heavy.name, first=first.name))
    return warnings
