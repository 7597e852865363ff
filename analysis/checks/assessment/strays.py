"""A mistyped T takes a point out of its isotherm, and a mistyped P out of its isobar, to stand alone."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from analysis.checks.assessment.evidence import median
from analysis.checks.assessment.faults import find_faults
from analysis.checks.assessment.hypotheses import Fault
from analysis.checks.assessment.series import held_in
from analysis.components import Component
from analysis.points import Points
from analysis.points.sets import joined

_MOST_STRAYS = 3  # more are a series that has only begun


def stray_faults(
    points: Points, series: Sequence[Points], components: Sequence[Component]
) -> Iterator[Fault]:
    """Of the points in no series, those that fit one with its T or P, and do not fit it with their own."""
    taken = {origin.key for own in series for origin in own.origins}
    whole = np.isfinite(points["T"] + points["P"] + points["x1"])
    rows = [row for row in np.flatnonzero(whole) if points.origins[row].key not in taken]
    for stray in (points.take([row]) for row in rows if len(rows) <= _MOST_STRAYS):
        hosts = sorted((own for own in series if own.has("x1")), key=lambda own: _rows_apart(own, stray))
        if fault := next(
            filter(None, (_mistyped(stray, host, hosts, components) for host in hosts[:3])), None
        ):
            yield fault


def _rows_apart(host: Points, stray: Points) -> int:
    return min(abs(origin.key[1] - stray.origins[0].key[1]) for origin in host.origins)


def _mistyped(
    stray: Points, host: Points, others: Sequence[Points], components: Sequence[Component]
) -> Fault | None:
    held = held_in(host)
    level, typed, (origin, *_) = median(host[held]), float(stray[held][0]), stray.origins

    def blamed(point: Points, beside: Points) -> Fault | None:
        found = find_faults(joined([beside, point]), components, "P" if held == "T" else "T", 0.0)
        return next((fault for fault in found.faults if fault.origin is origin), None)

    mended = replace(stray, columns={**stray.columns, held: np.array([level])})
    nearest = min(others, key=lambda own: abs(median(own[held]) - typed))  # it tests the typed value best
    if (
        np.isnan(level)
        or blamed(mended, host)
        or not (fault := blamed(stray, nearest) or blamed(stray, host))
    ):
        return None
    return Fault(held, fault.odds, typed - level if held == "T" else float(np.log(typed / level)), origin)
