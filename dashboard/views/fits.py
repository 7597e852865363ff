"""The Fits page: any model on any choice of a system's runs."""

import streamlit as st

from analysis.kinds import KINDS
from daq.display.status import local_time
from daq.store.records import Run
from daq.transfer.exporting import provenance
from daq.transfer.sources import points_of, systems
from dashboard import session
from dashboard.refits import latest_fit
from dashboard.widgets.downloads import show_downloads
from dashboard.widgets.fit_panel import show_comparison, show_fit
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.model_choice import model_choice
from dashboard.widgets.point_details import inspect, point_chooser


def show() -> None:
    store, units = session.store(), session.units()
    groups = sorted(
        systems(store).items(),
        key=lambda item: (any(run.own for run in item[1]), item[1][-1].id),
        reverse=True,
    )
    by_title = {f"{runs[0].system}: {KINDS[kind].title.lower()}": (kind, runs) for (kind, _), runs in groups}
    if not by_title:
        st.info("There are no points yet. Measure one on the Bench page, or import a file on the Files page.")
        return
    row = st.container(horizontal=True, vertical_alignment="bottom")
    title = row.selectbox("System", list(by_title), key="system", persist_state="session")
    stored_kind, runs = by_title[title]
    usual = [run for run in runs if run.own] or runs
    labels = {run.id: _run_label(run) for run in runs}
    every = "all our own" if any(run.own for run in runs) else "all"
    numbers = row.multiselect(
        "Runs", list(labels), format_func=labels.__getitem__, placeholder=every, key=f"runs-{title}"
    )
    chosen = [run for run in runs if run.id in numbers] or usual
    points = points_of(store, chosen, stored_kind)
    kind = stored_kind
    if kind in ("bubble", "vle"):  # P-x-y data suit either
        ways = {"bubble": "an equation of state", "vle": "a model of the liquid"}
        kind = row.selectbox(
            "Fit with", list(ways), list(ways).index(kind), ways.__getitem__, key=f"way-{title}", width=210
        )
    with row:
        point_chooser(points)

    options = model_choice(kind, "fits")
    st.session_state[f"options-{kind}"] = options  # the Bench page follows this choice
    options = dict(options)
    if not points.components:
        options["components"] = (
            st.text_input("Components", placeholder="CO2 + DMF", key="fits-components") or None
        )
    others = [
        points_of(store, [run], stored_kind, chosen[0].identifiers)
        for run in runs
        if not run.own and run not in chosen
    ]
    result = clicked = None
    with st.container(), no_traceback():
        if (result := latest_fit("fits", kind, points, options)) is not None:
            clicked = show_fit(result, units, "fits", excluded=points, overlay=others)
            show_comparison(kind, points, options, units, "fits")
            sections = provenance(store, [points], units)
            show_downloads(result, points, units, store.path.stem, "fits", sections=sections, overlay=others)
    inspect(clicked, points, result)


def _run_label(run: Run) -> str:
    what = run.source or local_time(run.time)[:10]
    return f"{run.id}: {what}" + (f", x1 = {run.composition.value:.4f}" if run.composition else "")
