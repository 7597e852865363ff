"""Fields that stand for keys of the bench file, and buttons that act after all of them are read."""

import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

import streamlit as st

from analysis.errors import InputError
from daq.setup.draft import Draft
from daq.setup.toml_edits import Keys
from dashboard import session
from dashboard.widgets.clicks import answering, asking_button, is_asked
from dashboard.widgets.forms import as_label, perform, show_outcome
from dashboard.widgets.text import say


def key_of(*parts: str) -> str:
    return "-".join(["setup", str(st.session_state.get("setup-edition", 0)), *parts])


def redraw() -> None:
    """After a change that the fields did not make themselves, so that they show the draft afresh."""
    st.session_state["setup-edition"] = st.session_state.get("setup-edition", 0) + 1
    st.rerun()


def _remember(draft: Draft, keys: Keys, label: str) -> None:
    """What the page calls a key and its table, for `_in_the_pages_words`."""
    names = st.session_state.setdefault("setup-names", {})
    if len(keys) == 3:
        card = draft.owner_of(keys[1]) if keys[0] == "instruments" else None
        title = (card or keys[1]).replace("vapor", "vapour").replace("_", " ").capitalize()
        names[".".join(keys[:2])], label = title, f"{title}, {label}"
    names[".".join(keys)] = f"“{label}”"


def _in_the_pages_words(error: InputError) -> InputError:
    """Someone who fills in fields has never seen the bench file or its keys."""
    names = st.session_state.get("setup-names", {})
    message = re.sub(r"(?m)^[\w-]+\.toml: ", "", say(error))
    return InputError(re.sub(r"\w+(?:\.\w+)+", lambda key: names.get(key[0], key[0]), message))


def text(draft: Draft, keys: Keys, label: str, *, bare: bool = False, **options: Any) -> None:
    """An empty field takes the key out. With `bare`, a number is written without quotes."""
    _remember(draft, keys, label)
    value = draft.get(keys)
    shown = ", ".join(map(str, value)) if isinstance(value, list) else "" if value is None else str(value)
    typed = st.text_input(as_label(label), shown, key=key_of(*keys), autocomplete="off", **options).strip()
    if typed == shown:
        return
    if isinstance(value, list) or keys[-1] in ("range", "inputs", "invalid"):
        members = [member.strip() for member in typed.split(",") if member.strip()]
        draft.set(keys, members if members or keys[0] == "equilibrium" else None)
    else:
        draft.set(keys, (_number(typed) if bare else typed) if typed else None)


def _number(typed: str) -> object:
    for kind in (int, float):
        with suppress(ValueError):
            return kind(typed)
    return typed


def choice(draft: Draft, keys: Keys, label: str, titles: Mapping[Any, str], **options: Any) -> None:
    """Nothing is chosen until the user or the file has."""
    _remember(draft, keys, label)
    value = draft.get(keys)
    offered = list(dict.fromkeys([*titles, *([] if value is None else [value])]))
    chosen = st.selectbox(
        as_label(label),
        offered,
        None if value is None else offered.index(value),
        format_func=lambda each: titles.get(each, str(each)),
        key=key_of(*keys),
        **options,
    )
    draft.set(keys, chosen)


def row(draft: Draft, table: Keys, labels: Mapping[str, tuple[str, str | None]]) -> None:
    """Values with units, side by side. Each key has its label and its help."""
    for column, (key, (label, meaning)) in zip(st.columns(len(labels)), labels.items(), strict=True):
        with column:
            text(draft, (*table, key), label, help=meaning, placeholder="number and unit", bare=True)


def pick(label: str, titles: Mapping[str, str], now: str, *key: str) -> str:
    """For a choice that changes several keys."""
    offered = list(dict.fromkeys([*titles, now]))
    return st.selectbox(label, offered, offered.index(now), lambda each: titles.get(each, each), key_of(*key))


def action(label: str, name: str, work: Callable[[], object], waiting: str = "", **style: Any) -> bool:
    """Whether it was pressed."""
    asking_button(label, f"setup-{name}", **style)
    if not is_asked(f"setup-{name}"):
        return False

    def on_the_bench_computer() -> object:
        if session.is_shared():
            raise InputError("setup.bench-computer")
        try:
            return work()
        except InputError as error:
            raise _in_the_pages_words(error) from None

    with st.spinner(waiting), answering():
        st.session_state["last-asked"] = name
        perform(f"setup-{name}", on_the_bench_computer)
    return True


def outcome(name: str) -> None:
    """Only of the latest action, so that old messages go away."""
    if st.session_state.get("last-asked") == name:
        show_outcome(f"setup-{name}")


def failed(name: str) -> bool:
    return bool((st.session_state.get(f"setup-{name}-message") or ("",))[0] == "error")
