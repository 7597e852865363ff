"""Bubble pressures, with or without vapour compositions, fitted by a cubic equation of state."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from analysis.checks import run_checks
from analysis.components import Component, resolve_pair
from analysis.components.component import Constants
from analysis.errors import InputError, suggest
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, distinct_mixtures, take, warm
from analysis.fitting.result import Check, Curve, Fit, FitResult
from analysis.fitting.solution import Solution
from analysis.models.eos.bubble_model import bubble_model, fluid_at
from analysis.models.eos.diagram import Features, closed_curves, survey
from analysis.models.eos.mixture import Mixture
from analysis.notices import Amount, Notice
from analysis.points import Points
from analysis.points.groups import group_points, usable_points
from analysis.points.sets import for_fit

POINT_KINDS = ("bubble", "dew", "vle")  # a still's points serve where there are none from a cell

DEFAULT_MODEL = "pr-vdw2"
# A gauge's error is a share of its full scale, so it is the same number of pascals at every point.
DEFAULT_OBJECTIVE = "absolute"
TEMPERATURES = ("each", "constant", "linear")

Isotherms = list[tuple[dict[str, float], Points]]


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
    """Fit `model` to each isotherm, or to all at once with "constant" or "linear" parameters.

    `fix` and `uncertainties` are in SI. Points within `tolerance` kelvin of each other form one isotherm.
    """
    if temperatures not in TEMPERATURES:
        raise InputError(
            "fits.unknown-temperatures",
            temperatures=temperatures,
            suggestion=suggest(temperatures, TEMPERATURES),
        )
    points = for_fit(points, components, POINT_KINDS)
    pair = resolve_pair(components or points.components, constants or points.constants)
    mixture = Mixture(model, pair)
    usable, warnings = usable_points(
        points.take(~points.of_kind("critical", "cloud", "solid")), ("T", "x1", "P")
    )
    isotherms = group_points(usable, "T", tolerance)

    scattered = len(isotherms) > 0.7 * len(usable) and distinct_mixtures(usable["x1"]) > 2
    if temperatures == "each" and scattered:
        warnings.append(Notice("fits.scattered-temperatures"))
    T_ref = None
    if temperatures == "linear":
        if len(isotherms) < 2:
            raise InputError("fits.linear-needs-two")
        T_ref = round((isotherms[0][0]["T"] + isotherms[-1][0]["T"]) / 2, 2)
    groups = isotherms if temperatures == "each" else [({}, usable)]
    solutions = fit_groups(
        bubble_model(mixture, T_ref), groups, objective, fix=fix, uncertainties=uncertainties
    )

    owners = solutions if temperatures == "each" else solutions * len(isotherms)
    T = np.array([group["T"] for group, _ in isotherms])
    values = {name: np.array([owner.values[name] for owner in owners]) for name in owners[0].values}
    fluid = fluid_at(mixture, T, values)
    features = survey(fluid)
    diagrams = cache(partial(closed_curves, fluid))  # one array for all isotherms, when the first is drawn
    fits = []
    for solution, span in zip(solutions, np.arange(len(isotherms)).reshape(len(solutions), -1), strict=True):
        fits.append(_fit(solution, [isotherms[i] for i in span], [features[i] for i in span], pair))
        fits[-1].curve = cache(partial(_curve, solution, diagrams, span))
    return FitResult(
        "bubble",
        fits,
        [component.to_dict(mixture.constant_names) for component in pair],
        points.simulated,
        [*warnings, *_about_components(mixture, isotherms)],
        {"temperatures": temperatures},
        points,
    )


def _fit(
    solution: Solution,
    isotherms: Isotherms,
    features: list[Features],
    pair: Sequence[Component],
) -> Fit:
    fit = solution.to_fit()
    verdicts = [run_checks(points, pair) for _, points in isotherms]
    fit.checks = {name: _worst([own[name] for own in verdicts], isotherms) for name in verdicts[0]}
    azeotropes = [azeotrope for found in features for azeotrope in found.azeotropes]
    fit.azeotrope = azeotropes[0] if azeotropes else None
    if len(azeotropes) > 1:
        fit.details["azeotropes"] = azeotropes
    splits = [
        (group["T"], own.split) for (group, _), own in zip(isotherms, features, strict=True) if own.split
    ]
    fit.details["liquid_split"] = bool(splits)
    for T, split in splits:
        ends = list(dict.fromkeys(f"{x1:.2f}" for x1 in split))
        fit.warnings.append(Notice("fits.split-at", temperature=Amount(T, "temperature"), ends=ends))
    return fit


def _worst(checks: list[Check], isotherms: Isotherms) -> Check:
    """One check's verdict on several isotherms."""
    worst, (group, _) = max(zip(checks, isotherms, strict=True), key=lambda pair: pair[0].gravity)
    if len(checks) == 1 or worst.verdict == "not-applicable":
        return worst
    count = sum(check.verdict == worst.verdict for check in checks)
    return replace(
        worst,
        message=Notice(
            "checks.over-isotherms",
            count=count,
            total=len(checks),
            verdict=worst.verdict,
            temperature=Amount(group["T"], "temperature"),
            message=worst.message,
        ),
    )


def _curve(solution: Solution, diagrams: Callable[[], list[Columns]], span: np.ndarray) -> Curve:
    """These isotherms' curves, one after another with a row of NaN between."""
    pieces = [diagrams()[i] for i in span]
    table = {
        name: np.concatenate([np.append(piece[name], np.nan) for piece in pieces])[:-1] for name in pieces[0]
    }
    columns = {name: table[name] for name in ("x1", "T", "P", "y1")}
    ordinary = np.isfinite(table["P"]) & (table["_critical"] == 0)
    if not ordinary.any():
        return Curve(columns)
    solved = take(table, ordinary)
    inner = solution.curve(warm({"x1": solved["x1"], "T": solved["T"]}, solved))
    band = np.full(len(ordinary), np.nan)
    band[ordinary] = inner.band.get("P", np.nan)
    return Curve(columns, {"P": band} if inner.band else {}, inner.next_point)


def _about_components(mixture: Mixture, isotherms: Isotherms) -> list[str]:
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
    trends = [np.cov(p["x1"], p["P"])[0, 1] for _, p in isotherms if len(p) > 2 and np.ptp(p["x1"]) > 0.05]
    if not 1 / 1.4 < ratio < 1.4 and trends and all(trend * (ratio - 1) > 0 for trend in trends):
        heavy = first if ratio > 1 else second
        warnings.append(Notice("fits.order-suspect", heavy=heavy.name, first=first.name))
    return warnings
