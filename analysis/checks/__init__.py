"""Verdicts on one isotherm or isobar of equilibrium data. A new check is one file and one line here."""

from collections.abc import Callable, Iterable, Sequence

from analysis.checks.area import check_area
from analysis.checks.fredenslund import check_fredenslund
from analysis.checks.infinite_dilution import check_infinite_dilution
from analysis.checks.point import check_point
from analysis.checks.series import NotApplicable, Series
from analysis.checks.van_ness import check_van_ness
from analysis.components import Component
from analysis.errors import InputError
from analysis.fitting.result import Check
from analysis.points import Points

CONSISTENCY_CHECKS: dict[str, Callable[[Series], Check]] = {
    "area": check_area,
    "van-ness": check_van_ness,
    "fredenslund": check_fredenslund,
    "point": check_point,
    "infinite-dilution": check_infinite_dilution,
}


def run_checks(points: Points, components: Sequence[Component], vapor: str = "ideal") -> dict[str, Check]:
    """Every check's verdict on one group of included points. They judge the data, whatever model is fitted."""
    if not components:
        return _not_applicable(CONSISTENCY_CHECKS, "It needs vapour pressures: name the two components.")
    return _consistency(points, components, vapor)


def _consistency(points: Points, components: Sequence[Component], vapor: str) -> dict[str, Check]:
    try:
        series = Series(points, components, vapor)
    except (NotApplicable, InputError) as reason:
        return _not_applicable(CONSISTENCY_CHECKS, str(reason))
    verdicts = {}
    for name, check in CONSISTENCY_CHECKS.items():
        try:
            verdicts[name] = check(series)
        except NotApplicable as reason:
            verdicts |= _not_applicable([name], str(reason))
    return verdicts


def _not_applicable(names: Iterable[str], reason: str) -> dict[str, Check]:
    return dict.fromkeys(names, Check("not-applicable", reason))
