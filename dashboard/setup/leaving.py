"""Going to another page after a click."""

import json
from typing import NoReturn

import streamlit as st


def go_to(path: str) -> NoReturn:
    """The browser goes there. After `st.switch_page`, a late refresh of the old page blanks the new one."""
    st.html(f"<script>location.assign({json.dumps(path)})</script>", unsafe_allow_javascript=True)
    st.stop()
