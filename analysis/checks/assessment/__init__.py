"""One verdict on a group of points, with its likeliest causes. See docs/theory/verdict.md."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from analysis.checks.assessment.dew import find_dew_faults
from analysis.checks.assessment.evidence import median
from analysis.checks.assessment.faults import FEWEST_POINTS, Findings, find_faults
from analysis.checks.assessment.series import held_in, series_of
from analysis.checks.assessment.strays import stray_faults
from analysis.checks.assessment.wording import model_suspects, suspect_of
from analysis.components import Component
from analysis.fitting.assessment import Assessment, Suspect, merged, placed
from analysis.fitting.result import Fit
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.sets import joined

__all__ = ["Assessment", "Suspect", "assess", "attach_assessments"]


def attach_assessments(
    fits: Sequence[Fit], groups: Sequence[tuple[Mapping[str, float], Points]], components: Sequence[Component]
) -> None:
    """Lets each fit judge its own group when first asked. A fit across the groups judges them all."""

    @cache
    def every_series() -> list[Points]:
        return [series for _, own in groups for series in series_of(own, held_in(own))]

    def judged(fit: Fit) -> Assessment:
        own = next((points for group, points in groups if group == fit.group), None)
        if own is None:
            return assess(joined([points for _, points in groups]), components, fit)
        return assess(own, components, fit, every_series())

    for fit in fits:
        once = cache(partial(judged, fit))
        for part in (fit, *fit.parts):
            part.assess = once


def assess(
    points: Points,
    components: Sequence[Component] = (),
    shown_fit: Fit | None = None,
    among: Sequence[Points] = (),
) -> Assessment:
    """Judges the included points of one fit: an isotherm, an isobar, or several of them.

    Without `components` the points are only compared with each other. `shown_fit` changes no verdict: it is
    named as a suspect if it misses points that are sound, or nearly so. `among` are all the series of the
    source, where `points` are only a part of it.
    """
    points = points.included()
    held = held_in(points)
    varied = "P" if held == "T" else "T"
    series = list(series_of(points, held))
    among = among or series
    caution = float(np.log(max(len(among), 1)))  # each series is one more chance of a false alarm
    with np.errstate(all="ignore"):
        findings = [
            find_faults(own, components, varied, caution)
            if own.has("x1")
            else find_dew_faults(own, varied, caution)
            for own in series
        ]
        strays = [
            replace(suspect_of(fault, points, components), odds=fault.odds)
            for fault in stray_faults(points, among, components)
        ]
    levels = [(held, median(own[held])) for own in series]
    shown = merged([*strays, *_suspects(series, findings, levels, components)])
    several = len(levels) > 1 and np.ptp([level / levels[0][1] for _, level in levels]) > 1e-3
    suspects = [replace(placed(suspect, levels if several else ()), levels=()) for suspect in shown]
    model = []
    if shown_fit and series and all(fault.is_slight for found in findings for fault in found.faults):
        model = model_suspects(shown_fit, max(found.scatter for found in findings))
    count = sum(map(len, series))
    if suspects:
        return Assessment("suspect", suspects[0].message, (*suspects, *model), count)
    if not series:
        return Assessment("unknown", Notice("assessment.too-few", fewest=FEWEST_POINTS))
    code = "assessment.sound" if components else "assessment.sound-unnamed"
    return Assessment("sound", Notice(code, count=count), tuple(model), count)


def _suspects(
    series: list[Points],
    findings: list[Findings],
    levels: list[tuple[str, float]],
    components: Sequence[Component],
) -> Iterator[Suspect]:
    for own, found, level in zip(series, findings, levels, strict=True):
        ranks = np.minimum.accumulate([fault.odds for fault in found.faults])  # keeps the order of finding
        for fault, rank in zip(found.faults, ranks.tolist(), strict=True):
            yield replace(suspect_of(fault, own, components), odds=rank, levels=(level,))
