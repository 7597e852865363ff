"""What a folder with no bench offers: the demo, a fit of a file, or setting up."""

import subprocess

import streamlit as st

from daq.bench.rigs import RIGS
from daq.setup import processes
from dashboard.setup import fields
from dashboard.setup.leaving import go_to


@st.cache_resource(show_spinner=False)
def _demos() -> dict[str, tuple[subprocess.Popen[bytes], str]]:
    """The one that is running, by its rig, with its address."""
    return {}


def _start_demo(rig: str) -> None:
    for process, _ in _demos().values():
        process.terminate()
    _demos().clear()
    _demos()[rig] = processes.start_demo(rig)


def show() -> None:
    st.header("What would you like to do?", anchor=False)
    demo, file, bench = st.columns(3, border=True)
    with demo:
        st.subheader("See the demo", anchor=False)
        st.write("Watch a simulated experiment, then take it over. It does not touch your own data.")
        rigs = [name for name, rig in RIGS.items() if rig.demo]
        rig = st.selectbox("Rig", rigs, format_func=lambda name: RIGS[name].title)
        process, address = _demos().get(rig, (None, ""))
        if process is not None and process.returncode is None:
            st.link_button(
                "Open the demo in a new tab", address, type="primary", icon=":material/open_in_new:"
            )
        elif fields.action("Start the demo", "demo", lambda: _start_demo(rig), "Starting…", type="primary"):
            st.rerun()
        fields.outcome("demo")
    with file:
        st.subheader("Fit a file", anchor=False)
        st.write("Open a spreadsheet, or paste a table. Tieline fits the points and checks them.")
        if fields.action("Fit a file", "files", lambda: None, type="primary"):
            go_to("/files")
    with bench:
        st.subheader("Set up my bench", anchor=False)
        st.write("Say which rig, instruments and dials you have. Then start logging.")
        if fields.action("Set up my bench", "setup", lambda: None, type="primary"):
            go_to("/setup")
