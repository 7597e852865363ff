"""One way to fit and draw any kind of data."""

from collections.abc import Callable, Iterable, Sequence
from functools import cache
from typing import Any

from analysis.errors import InputError, suggest
from analysis.figures.layers import layers_of
from analysis.figures.spec import Figure
from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Fit, FitResult
from analysis.kinds import KINDS, PAIR_KINDS
from analysis.kinds.kind import Kind
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.pairs import Pairs
from analysis.points.sets import with_kinds


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError("fits.unknown-kind", name=name, suggestion=suggest(name, KINDS))
    return KINDS[name]


def check_options(kind: str, options: Iterable[str], spell: Callable[[str], str] = repr) -> None:
    """Refuses an option that this kind would otherwise ignore, and a kind that is not fitted."""
    if kind_named(kind).fit is None:
        raise InputError("fits.not-fitted", kind=kind)
    for option in options:
        if option not in kind_named(kind).options:
            others = [name for name, other in KINDS.items() if option in other.options]
            mend = (
                Notice("fits.option-elsewhere", kinds=others)
                if others
                else suggest(option, KINDS[kind].options)
            )
            raise InputError("fits.option-not-here", option=spell(option), kind=kind, mend=mend)


def check_model(kind: str, model: str) -> None:
    if model not in (models := KINDS[kind].models):
        raise InputError("fits.unknown-model", model=model, kind=kind, suggestion=suggest(model, models))


def fit(kind: str, points: Points | Pairs, **options: Any) -> FitResult:
    """Options that are None take their defaults. A curve is computed once, when first asked for."""
    options = {name: value for name, value in options.items() if value is not None}
    check_options(kind, options)
    function = KINDS[kind].fit
    assert function is not None
    if (kind in PAIR_KINDS) != isinstance(points, Pairs):
        raise InputError("fits.takes-pairs" if kind in PAIR_KINDS else "fits.takes-points", kind=kind)
    if isinstance(points, Pairs):
        check_model(kind, options.pop("model", KINDS[kind].default_model))
        result = function(points.x, points.y, labels=points.labels, **options)
        result.simulated, result.warnings[:0] = points.simulated, points.notes
        result.details["columns"] = dict(zip("xy", points.titles, strict=True))
    else:
        result = function(points, **options)
        result.kind = kind  # dew points share the bubble points' fit
    for one in result.fits:
        one.curve = one.curve and cache(one.curve)
    return result


def unfitted(kind: str, points: Points) -> FitResult:
    """The points in the shape of a result, for figures that need no model."""
    points = with_kinds(points)
    bare = Fit("", {}, {}, {}, PointTable.of(points.included()))
    return FitResult(kind, [bare], simulated=points.simulated, points=points)


def figures_for(
    result: FitResult, excluded: Points | None = None, overlay: Sequence[Points] = ()
) -> list[Figure]:
    """Of `excluded`, the points marked so are drawn as crosses. `overlay` is other people's data."""
    main, *others = KINDS[result.kind].figures(layers_of(result, excluded, overlay))
    return [main, *(figure for figure in others if any(one.name or one.conditions for one in figure.series))]
