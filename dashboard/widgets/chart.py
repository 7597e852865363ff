"""A figure on a page, fit to be redrawn again and again."""

from functools import cache
from importlib.resources import files

import numpy as np
import streamlit as st

from analysis.figures.display import conditions_text
from analysis.figures.echarts import echarts_option
from analysis.figures.front import Conditions, crowded_groups, latest_group, with_in_front
from analysis.figures.spec import Figure
from analysis.json_object import JsonObject
from analysis.units import DisplayUnits
from dashboard.widgets.kept import select
from dashboard.widgets.text import plain

_LATEST = "Latest in front"


def chart(figure: Figure, units: DisplayUnits, *, height: int = 320, selectable: bool = False) -> int | None:
    """Draws the figure. Gives a point's id once, on the run that a click on it causes."""
    if figure.x.quantity == "clock" and not any(np.isfinite(series.y).any() for series in figure.series):
        # As tall as the chart, so that nothing moves when the first reading comes.
        with st.container(height=height, border=True, vertical_alignment="center"):
            st.caption(plain(f"No {figure.y.label} readings in the time shown."), text_alignment="center")
        return None
    return PreparedChart(figure, units, selectable=selectable).show(height)


class PreparedChart:
    """A chart that can be shown again and again without being worked out again."""

    def __init__(self, figure: Figure, units: DisplayUnits, *, selectable: bool = False) -> None:
        self.figure = figure
        self._selectable = selectable and any(len(series.ids) for series in figure.series)
        self._units = units
        self._fronts = _fronts(figure, units)
        self._options: dict[str, JsonObject] = {}
        # A zoom means nothing in other units, so they get a chart of their own.
        self._key = f"chart-{figure.key}-{units.unit(figure.x.quantity)}-{units.unit(figure.y.quantity)}"

    def choose_front(self) -> str:
        """Which of many isotherms or isobars to bring forward. Gives a name for `show`."""
        if not self._fronts:
            return _LATEST
        texts = {front: front for front in self._fronts}
        return select("In front", texts, f"{self._key}-front", label_visibility="collapsed", width=190)

    def _option(self, front: str) -> JsonObject:
        if front not in self._options:
            figure = with_in_front(self.figure, self._fronts.get(front))
            self._options[front] = echarts_option(figure, self._units, selectable=self._selectable)
        return self._options[front]

    def show(self, height: int, front: str = _LATEST) -> int | None:
        option = self._option(front)
        alt = self.figure.title + (" (simulated data)" if self.figure.simulated else "") or None
        if self._key not in st.session_state:  # new, or back on the page with its selection forgotten
            st.session_state.pop(f"{self._key}-last", None)
        with st.container(gap=None):
            st.html(_keep_view_script(), unsafe_allow_javascript=True)
            if not self._selectable:
                st.echarts_chart(option, height=height, key=self._key, alt=alt)
                return None
            event = st.echarts_chart(option, height=height, key=self._key, alt=alt, on_select="rerun")
        selected = event.selection.selected
        return self._clicked(
            {(group["series_index"], i) for group in selected for i in group["data_indices"]}
        )

    def _clicked(self, selected: set[tuple[int, int]]) -> int | None:
        """Each click toggles one point in a selection that outlives it, so the click is what changed."""
        before, drawn = st.session_state.get(f"{self._key}-last", (set(), []))
        st.session_state[f"{self._key}-last"] = (selected, [series.ids for series in self.figure.series])
        changed = (selected - before) or (before - selected)
        if len(changed) != 1:
            return None
        series, index = changed.pop()
        # The click was on the points drawn last time, which a new point may since have shifted.
        point = drawn[series][index] if series < len(drawn) and index < len(drawn[series]) else None
        return None if point is None else int(point)


def _fronts(figure: Figure, units: DisplayUnits) -> dict[str, Conditions | None]:
    if not (groups := crowded_groups(figure)):
        return {}
    latest = latest_group(figure)
    named = {f"{conditions_text(group, units)} in front": group for group in groups}
    return {**({_LATEST: latest} if latest else {}), "None in front": None, **named}


@cache
def _keep_view_script() -> str:
    return f"<script>{files(__package__).joinpath('keep_view.js').read_text(encoding='utf-8')}</script>"
