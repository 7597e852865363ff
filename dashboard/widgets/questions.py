"""Asking before a typed value is kept that is probably a slip. The question stands in for its form."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial

import streamlit as st

from daq.procedures.doubts import Doubt, doubt_about
from dashboard import session
from dashboard.widgets.forms import button
from dashboard.widgets.text import plain


@dataclass(frozen=True)
class Typed:
    """Channels' values in SI, on their way to being stored."""

    name: str  # of the form, and of the place where the outcome is shown
    values: Mapping[str, float]
    store: Callable[[Mapping[str, float]], object]
    marks: bool  # they are for a mark
    corrects: int | None = None  # the mark whose values they replace
    answered: tuple[str, ...] = ()

    def send(self) -> object:
        """Stores them, unless there is something to ask first."""
        workbench, units = session.workbench(), session.units()
        for channel, value in self.values.items():
            if channel not in self.answered and channel in workbench.bench.channels:
                doubt = doubt_about(workbench, channel, value, units, marks=self.marks, but=self.corrects)
                if doubt is not None:
                    st.session_state[_key(self.name, self.corrects)] = self, channel, doubt
                    return None
        return self.store(self.values)


def _key(name: str, corrects: int | None) -> str:
    return f"{name}-{corrects}-question"


def show_question(name: str, corrects: int | None = None) -> bool:
    """Whether there is one."""
    key = _key(name, corrects)
    if key not in st.session_state:
        return False
    asked: tuple[Typed, str, Doubt] = st.session_state[key]
    typed, channel, doubt = asked

    def answer(value: float | None) -> object:
        if st.session_state.pop(key, None) is None or value is None:
            return None
        values = {**typed.values, channel: value}
        return replace(typed, values=values, answered=(*typed.answered, channel)).send()

    answers: dict[str, float | None] = {f"I meant {one.text}": one.value for one in doubt.likely}
    answers |= {"Keep it": typed.values[channel], "Type it again": None}
    st.warning(f"{plain(doubt.question)} **Nothing is recorded yet.**", icon=":material/help:")
    with st.container(horizontal=True):
        for label, value in answers.items():
            button(label, f"{key}-{channel}-{label}", partial(answer, value), outcome=name)
    return True
