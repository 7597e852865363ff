"""Verdicts on one isotherm or isobar of equilibrium data. A new check is one file and one line here."""

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import lru_cache

from analysis.checks.area import check_area
from analysis.checks.end_point import end_point
from analysis.checks.fredenslund import check_fredenslund
from analysis.checks.infinite_dilution import check_infinite_dilution
from analysis.checks.measured_group import MeasuredGroup, NotApplicable
from analysis.checks.point import check_point
from analysis.checks.van_ness import check_van_ness
from analysis.components import Component
from analysis.errors import InputError
from analysis.fitting.result import Check
from analysis.notices import Amount, Notice
from analysis.points import VARIABLES, Points

CONSISTENCY_CHECKS: dict[str, Callable[[MeasuredGroup], Check]] = {
    "area": check_area,
    "van-ness": check_van_ness,
    "fredenslund": check_fredenslund,
    "point": check_point,
    "infinite-dilution": check_infinite_dilution,
}


def run_checks(points: Points, components: Sequence[Component], vapor: str = "ideal") -> dict[str, Check]:
    """All six verdicts on one group of included points. They judge the data, whatever model is fitted."""
    if not components:
        reason = Notice("checks.needs-components")
        return _not_applicable(["end-point", *CONSISTENCY_CHECKS], reason)
    numbers = b"".join(points[name].tobytes() for name in ("T", "P", "x1", "y1"))
    key = (numbers, repr(components), tuple(origin.label for origin in points.origins))
    return {
        "end-point": end_point(points, components),
        **_consistency(_Request(key, vapor, points, components)),
    }


def worst_checks(groups: Sequence[tuple[Mapping[str, float], Mapping[str, Check]]]) -> dict[str, Check]:
    """Of one fit across isotherms or isobars, from each group with its own checks."""
    found = {}
    for name in groups[0][1]:
        group, worst = max(((group, own[name]) for group, own in groups), key=lambda pair: pair[1].gravity)
        found[name] = worst
        if len(groups) > 1 and worst.verdict != "not-applicable":
            ((held, level),) = group.items()
            message = Notice(
                "checks.over-isotherms" if held == "T" else "checks.over-isobars",
                count=sum(own[name].verdict == worst.verdict for _, own in groups),
                total=len(groups),
                verdict=worst.verdict,
                level=Amount(level, VARIABLES[held]),
                message=worst.message,
            )
            found[name] = replace(worst, message=message)
    return found


@dataclass(frozen=True)
class _Request:
    """Equal when the verdicts must be, so that a new point or model does not check every group again."""

    key: Hashable
    vapor: str
    points: Points = field(compare=False)
    components: Sequence[Component] = field(compare=False)


@lru_cache(maxsize=64)
def _consistency(request: _Request) -> dict[str, Check]:
    try:
        series = MeasuredGroup(request.points, request.components, request.vapor)
    except (NotApplicable, InputError) as reason:
        return _not_applicable(CONSISTENCY_CHECKS, reason.notice)
    verdicts = {}
    for name, check in CONSISTENCY_CHECKS.items():
        try:
            verdicts[name] = check(series)
        except NotApplicable as reason:
            verdicts |= _not_applicable([name], reason.notice)
    return verdicts


def _not_applicable(names: Iterable[str], reason: Notice) -> dict[str, Check]:
    return dict.fromkeys(names, Check("not-applicable", reason))
