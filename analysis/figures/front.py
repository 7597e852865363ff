"""Many isotherms or isobars in one figure hide each other, so a page brings one of them forward."""

from collections.abc import Mapping
from dataclasses import replace

from analysis.figures.spec import Figure, Series

Conditions = Mapping[str, float]
_CLEAR_TOGETHER = 3


def crowded_groups(figure: Figure) -> list[Conditions]:
    """The conditions of its own groups, or none if there are few enough to see at once."""
    own = [series.conditions for series in figure.series if series.conditions and series.source is None]
    groups = [one for index, one in enumerate(own) if one not in own[:index]]
    return groups if len(groups) > _CLEAR_TOGETHER else []


def latest_group(figure: Figure) -> Conditions | None:
    """The one with the point stored last, if the figure is crowded."""
    stored = [series for series in figure.series if series.conditions and any(series.ids)]
    if not stored or not crowded_groups(figure):
        return None
    return max(stored, key=lambda series: max(filter(None, series.ids))).conditions


def with_in_front(figure: Figure, front: Conditions | None) -> Figure:
    """With None, all groups are alike, and none has its band. Each series keeps its place."""
    if not (groups := crowded_groups(figure)):
        return figure
    own = [series for series in figure.series if series.conditions == front and series.source is None]

    def is_behind(series: Series) -> bool:
        if front not in groups:
            return series.style == "band"
        if series.source is not None or series.style == "stars":  # these go with the group of their colour
            return series.colour != own[0].colour
        return bool(series.conditions) and series.conditions != front

    return replace(figure, series=[replace(series, faint=is_behind(series)) for series in figure.series])
