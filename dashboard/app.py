"""The dashboard's pages and their order."""

from collections.abc import Callable
from pathlib import Path

import streamlit as st

from dashboard import session
from dashboard.bench.panels import panel_of
from dashboard.header import show_header
from dashboard.setup import service
from dashboard.views import bench, calibrations, files, fits, history, log, samples, start, substances
from dashboard.views import setup as setup_page
from dashboard.widgets.forms import forget_outcome, no_traceback


def _pages() -> dict[str, Callable[[], None]]:
    """Only the pages that this database has a use for; the first is the one that opens."""
    setup = session.setup()
    can_set_up = not session.is_shared() and (setup is None or service.bench_file() is not None)
    last = {"Setup": setup_page.show} if can_set_up else {}
    if setup is None:
        pages = {
            "Files": files.show,
            "Fits": fits.show,
            "History": history.show,
            "Substances": substances.show,
        }
        return ({"Start": start.show} if can_set_up else {}) | pages | last
    has_samples = panel_of(setup.bench).draws_samples or "density" in setup.bench.channels
    return {
        "Bench": bench.show,
        "Fits": fits.show,
        **({"Samples": samples.show} if has_samples else {}),
        "Calibrations": calibrations.show,
        "History": history.show,
        "Substances": substances.show,
        "Log": log.show,
        "Files": files.show,
        **last,
    }


st.set_page_config(page_title="Tieline", layout="wide")
st.html(Path(__file__).with_name("style.css"))
with no_traceback():
    pages = {title: st.Page(show, title=title, url_path=title.lower()) for title, show in _pages().items()}
    page = st.navigation(list(pages.values()), position="top")
    if st.session_state.get("page", page.title) != page.title:
        forget_outcome()
    st.session_state["page"] = page.title
    show_header(with_banner=page.title == "Bench")
    with st.container():
        if page.title in ("Bench", "Start") and (path := service.bench_file()):
            service.show_start(path)
    page.run()
    st.session_state.pop("asked", None)  # a click whose button has gone must not act when it comes back
    script = "".join(Path(__file__).with_name(name).read_text("utf-8") for name in ("main_key.js", "menu.js"))
    st.html(f"<script>{script}</script>", unsafe_allow_javascript=True)
