"""Markup for values that are only true while the page keeps refreshing."""

from html import escape

import streamlit as st


def show_live(name: str, markup: str) -> None:
    turn = st.session_state[f"{name}-turn"] = not st.session_state.get(f"{name}-turn", False)
    cover = (
        f'<div class="frozen {"odd" if turn else "even"}">■ NOT LIVE: this page has lost its connection</div>'
    )
    st.html(f'<div class="live">{markup}{cover}</div>')


def tag(classes: str, text: object, element: str = "div") -> str:
    return f'<{element} class="{classes}">{escape(str(text))}</{element}>'
