"""One verdict on a group of equilibrium points, with its likeliest causes. docs/checks.md explains it."""

from collections.abc import Iterator, Sequence

import numpy as np

from analysis.checks.assessment.dew import find_dew_faults
from analysis.checks.assessment.evidence import median
from analysis.checks.assessment.faults import FEWEST_POINTS, Findings, find_faults
from analysis.checks.assessment.result import Assessment, Suspect
from analysis.checks.assessment.wording import at_levels, model_suspects, suspect_of
from analysis.components import Component
from analysis.fitting.result import Fit
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.groups import ISOBAR_TOLERANCE, ISOTHERM_TOLERANCE, group_points, held_variable

__all__ = ["Assessment", "Suspect", "assess"]

_MOST_POINTS = 40  # in one series; the work grows with the cube of their number


def assess(points: Points, components: Sequence[Component] = (), shown_fit: Fit | None = None) -> Assessment:
    """Judges the included points of one fit: an isotherm, an isobar, or several of them.

    Without `components` the points are only compared with each other. `shown_fit` changes no verdict: it is
    named as a suspect if it misses points that are sound, or nearly so.
    """
    points = points.included()
    held = _held(points)
    varied = "P" if held == "T" else "T"
    series = list(_series(points, held))
    if not series:
        return Assessment("unknown", Notice("assessment.too-few", fewest=FEWEST_POINTS))
    caution = float(np.log(len(series)))  # each series is one more chance of a false alarm
    with np.errstate(all="ignore"):
        findings = [
            find_faults(own, components, varied, caution)
            if own.has("x1")
            else find_dew_faults(own, varied, caution)
            for own in series
        ]
    suspects = _merged(series, findings, components, held)
    model = []
    if shown_fit and all(fault.is_slight for found in findings for fault in found.faults):
        model = model_suspects(shown_fit, max(found.scatter for found in findings))
    if suspects:
        return Assessment("suspect", suspects[0].message, (*suspects, *model))
    code = "assessment.sound" if components else "assessment.sound-unnamed"
    return Assessment("sound", Notice(code, count=sum(map(len, series))), tuple(model))


def _merged(
    series: list[Points], findings: list[Findings], components: Sequence[Component], held: str
) -> list[Suspect]:
    """Likeliest first. A cause is named once, in the words of the series that shows it best."""
    shown = []
    for own, found in zip(series, findings, strict=True):
        ranks = np.minimum.accumulate([fault.odds for fault in found.faults])  # keeps the order of finding
        suspects = [suspect_of(fault, own, components) for fault in found.faults]
        shown += [(rank, suspect, median(own[held])) for rank, suspect in zip(ranks, suspects, strict=True)]
    sharing: dict[object, tuple[Suspect, set[float]]] = {}
    for _, suspect, level in sorted(shown, key=lambda one: -one[0]):
        key = (
            suspect.origin.key
            if suspect.origin
            else (suspect.cause, suspect.cause == "component" and suspect.message.values["name"])
        )
        sharing.setdefault(key, (suspect, set()))[1].add(level)
    several = (
        len(series) > 1
        and np.ptp([np.median(own[held]) / np.median(series[0][held]) for own in series]) > 1e-3
    )
    return [
        at_levels(suspect, held, sorted(levels)) if several and not suspect.origin else suspect
        for suspect, levels in sharing.values()
    ]


def _held(points: Points) -> str:
    """One plain isotherm or isobar is settled here, since `held_variable` takes half as long as the rest."""
    if len(points):
        same_T = np.ptp(points["T"]) <= ISOTHERM_TOLERANCE
        same_P = np.ptp(points["P"]) <= ISOBAR_TOLERANCE * points["P"].max()
        if same_T != same_P and np.isfinite(points["T"] + points["P"]).all():
            return "T" if same_T else "P"
    return held_variable(points)


def _series(points: Points, held: str) -> Iterator[Points]:
    """The bubble points and the dew points of each isotherm or isobar, where they are enough to judge.

    Points that fall into no such series are judged together, with T as one more variable.
    """
    x1, y1, placed = (
        np.isfinite(values) for values in (points["x1"], points["y1"], points["T"] + points["P"])
    )
    for own in (points.take(x1 & (y1 | placed)), points.take(~x1 & y1 & placed)):
        groups = [own]
        if len(own) and np.ptp(own[held]) > 0:
            groups = [group for _, group in group_points(own, "T" if held == "T" else "P")]
            large = [group for group in groups if _enough(group)]
            # Dew points have no form in two variables.
            if not own.has("x1") or (len(large) > 1 and sum(map(len, large)) > len(own) / 2):
                groups = large
            else:
                groups = [own]
        for group in filter(_enough, groups):
            parts = -(-len(group) // _MOST_POINTS)
            order = np.argsort(group["x1"] if group.has("x1") else group["y1"], kind="stable")
            yield from (group.take(order[start::parts]) for start in range(parts))


def _enough(points: Points) -> bool:
    """Repeats of one mixture at one temperature do not count."""
    share = points["x1"] if points.has("x1") else points["y1"]
    different = zip(share.round(5).tolist(), np.nan_to_num(points["T"]).round().tolist(), strict=True)
    return len(set(different)) >= FEWEST_POINTS
