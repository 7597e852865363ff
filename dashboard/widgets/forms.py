"""Forms that keep what was typed until it has been stored, and say what came of it."""

import logging
import math
import re
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Literal

import streamlit as st

from analysis.errors import InputError
from analysis.quantities import parse_quantity
from analysis.units import FACTORS
from daq.procedures.runs import AlreadyRecorded
from dashboard import session
from dashboard.widgets.clicks import answering, is_asked
from dashboard.widgets.text import plain, say

MAIN_SHORTCUT = "F2"
_DOUBLE_CLICK = 0.7  # seconds
_MESSAGE_LASTS = 30.0
_UNEXPECTED = "Something went wrong in Tieline. The terminal has the details. Logging is not affected."

Action = Callable[[], object]  # a text that it returns is shown as its outcome
Field = Callable[[], Any]


def perform(name: str, action: Action) -> None:
    """Runs as a button's callback, before the page is drawn, and so at the moment of the click."""
    state = st.session_state
    try:
        outcome = action()
        message = ("success", outcome) if isinstance(outcome, str) else None
        state[f"{name}-round"] = _round(name) + 1
    except AlreadyRecorded as error:
        message = "info", say(error)
        state[f"{name}-round"] = _round(name) + 1
    except (InputError, OSError) as error:
        message = "error", say(error)
    except Exception:
        logging.getLogger(__name__).exception("%s failed", name)
        message = "error", _UNEXPECTED
    forget_outcome()
    if message:
        state[f"{name}-message"], state["latest-outcome"] = (*message, math.inf), name


def _round(name: str) -> int:
    """How often this has been done. Each round has a fresh, empty form."""
    return int(st.session_state.get(f"{name}-round", 0))


def _press(button_name: str, name: str, action: Action) -> None:
    # A double click's second half may land on what has replaced the button, such as its opposite.
    if time.monotonic() - st.session_state.get(f"{button_name}-pressed", -math.inf) >= _DOUBLE_CLICK:
        perform(name, action)
        st.session_state[f"{button_name}-pressed"] = time.monotonic()


def perform_if_asked(key: str, name: str, action: Action) -> bool:
    """The work of an `asking_button`, for an action that depends on fields outside a form."""
    if asked := is_asked(key) and session.can_change():
        with answering():
            _press(key, name, action)
    return asked


def show_outcome(name: str) -> None:
    if message := st.session_state.get(f"{name}-message"):
        level, text, shown_since = message
        # Its time runs from now, since a busy computer may have taken long to draw the page.
        st.session_state[f"{name}-message"] = level, text, min(shown_since, time.monotonic())
        icon = {"success": ":material/check:", "info": ":material/info:", "error": ":material/error:"}[level]
        getattr(st, level)(plain(text), icon=icon)


def forget_outcome() -> None:
    """Only the latest action has an outcome on the page."""
    state = st.session_state
    state.pop(f"{state.pop('latest-outcome', '')}-message", None)
    state.pop("outcome-situation", None)


def forget_old_outcome(situation: object) -> bool:
    """Whether there was one. An error waits for its reader, as long as the `situation` is the same."""
    state = st.session_state
    if (message := state.get(f"{state.get('latest-outcome')}-message")) is None:
        return False
    level, _, when = message
    still_applies = level == "error" and state.setdefault("outcome-situation", situation) == situation
    if still_applies or time.monotonic() - when < _MESSAGE_LASTS:
        return False
    forget_outcome()
    return True


def button(label: str, name: str, action: Action, *, main: bool = False, outcome: str | None = None) -> None:
    """`outcome` names the place where the result is shown, if this button will be gone by then."""
    if session.can_change():
        style: dict[str, Any] = (
            {"type": "primary", "shortcut": MAIN_SHORTCUT, "width": "stretch"} if main else {}
        )
        st.button(
            label,
            key=f"{'main-' if main else ''}{name}",
            on_click=_press,
            args=(name, outcome or name, action),
            **style,
        )
        if outcome is None:
            show_outcome(name)


@contextmanager
def no_traceback() -> Iterator[None]:
    try:
        yield
    except (InputError, OSError) as error:
        st.error(plain(error), icon=":material/error:")
    except Exception:
        logging.getLogger(__name__).exception("a page failed")
        st.error(_UNEXPECTED, icon=":material/error:")


def parse_number(text: str, label: str, quantity: str = "", *, difference: bool = False) -> float:
    """In SI. A bare number is in the unit on the field's label; another unit may be typed after it."""
    text = text.strip().replace("−", "-")
    try:
        value = float(text)
    except ValueError:
        if quantity not in FACTORS or "," in text:
            raise InputError(
                f"{label}: '{text}' is not a number. Write decimals with a dot, as in 6.93."
            ) from None
        return parse_quantity(text, quantity, difference=difference)
    if not math.isfinite(value):
        raise InputError(f"{label}: '{text}' is not a number.")
    return float(session.units().to_si(value, quantity, difference=difference))


class Form:
    """Each field returns a function that gives its value at the time of the click."""

    def __init__(self, name: str, about: object = "") -> None:
        """What was typed about one thing, such as a sample, is never carried over to another."""
        self.name = name
        self._round = _round(name)
        self._prefix = f"{name}-{about}-{self._round}"

    @contextmanager
    def show(self, *, border: bool = False, enter_submits: bool = True) -> Iterator["Form"]:
        with st.form(self._prefix, border=border, enter_to_submit=enter_submits):
            yield self

    def key(self, label: str, quantity: str = "") -> str:
        return f"{self._prefix}-{label}-{session.units().unit(quantity)}"

    def text(self, label: str, value: str = "", **options: Any) -> Field:
        key = self.key(label)
        st.text_input(label, value, key=key, autocomplete="off", **options)
        return lambda: str(st.session_state.get(key, value)).strip()

    def number(
        self,
        label: str,
        quantity: str = "",
        value: float | None = None,
        *,
        required: bool = True,
        difference: bool = False,
        **options: Any,
    ) -> Field:
        units, key = session.units(), self.key(label, quantity)
        shown = "" if value is None else f"{units.from_si(value, quantity, difference=difference):.10g}"
        st.text_input(as_label(with_unit(label, quantity)), shown, key=key, autocomplete="off", **options)

        def read() -> float | None:
            if text := str(st.session_state.get(key, "")).strip():
                return parse_number(text, label, quantity, difference=difference)
            if required:
                raise InputError(f"{label} is empty. Fill it in.")
            return None

        return read

    def submit(
        self, label: str, action: Action, kind: Literal["main", "primary", "secondary"] = "primary"
    ) -> None:
        style: dict[str, Any] = {"shortcut": MAIN_SHORTCUT, "width": "stretch"} if kind == "main" else {}
        st.form_submit_button(
            label,
            key=f"{'main-' if kind == 'main' else ''}{self._prefix}-{label}",
            on_click=self._send,
            args=(action,),
            type="secondary" if kind == "secondary" else "primary",
            **style,
        )

    def _send(self, action: Action) -> None:
        if _round(self.name) == self._round:  # or else this very form has been stored already
            perform(self.name, action)


def as_label(text: str) -> str:
    """A screen reader is given a label's Markdown as it stands, so it is escaped only where it has to be."""
    return plain(text) if re.search(r"[\\`*_\[\]<>#|~$&:@]|--", text) else text


def with_unit(label: str, quantity: str) -> str:
    unit = session.units().unit(quantity)
    return f"{label} / {unit}" if unit else label
