"""The Fits page: any model on any choice of a system's runs."""

from functools import partial

import streamlit as st

from analysis.components import split_names
from analysis.kinds import KINDS
from analysis.points import TRANSITIONS
from daq.display.status import local_time
from daq.store.records import Run
from daq.transfer.methods import methods_of
from daq.transfer.provenance import provenance
from daq.transfer.sources import points_of, systems
from dashboard import session
from dashboard.refits import fit_if_possible, kind_to_fit
from dashboard.widgets.downloads import show_downloads
from dashboard.widgets.fit_panel import show_comparison, show_fit
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.kept import select
from dashboard.widgets.model_choice import model_choice
from dashboard.widgets.point_details import inspect, point_chooser
from dashboard.widgets.substances import show_resolved
from dashboard.widgets.unfitted import show_unfitted
from dashboard.widgets.weighing import describe_loading

_WAYS = {"bubble": "an equation of state", "vle": "a model of the liquid", "": "nothing: only the points"}


def show() -> None:
    store, units = session.store(), session.units()
    groups = sorted(
        systems(store).items(),
        key=lambda item: (any(run.own for run in item[1]), item[1][-1].id),
        reverse=True,
    )
    by_title = {f"{runs[0].system}: {_title(kind)}": (kind, runs) for (kind, _), runs in groups}
    if not by_title:
        how = "Measure one on the Bench page, or import" if session.setup() else "Import"
        st.info(f"There are no points yet. {how} a file on the Files page.")
        return
    row = st.container(horizontal=True, vertical_alignment="bottom")
    with row:
        title = select("System", {title: title for title in by_title}, "system")
    stored_kind, runs = by_title[title]
    usual = [run for run in runs if run.own] or runs
    labels = {run.id: _run_label(run) for run in runs}
    every = "all our own" if any(run.own for run in runs) else "all"
    numbers = row.multiselect(
        "Runs", list(labels), format_func=labels.__getitem__, placeholder=every, key=f"runs-{title}"
    )
    chosen = [run for run in runs if run.id in numbers] or usual
    points = points_of(store, chosen, stored_kind)
    kind, with_fit = kind_to_fit(points), True
    if kind in ("bubble", "vle"):  # P-x-y data suit either
        way = row.selectbox(
            "Fit with", list(_WAYS), list(_WAYS).index(kind), _WAYS.__getitem__, key=f"way-{title}", width=210
        )
        kind, with_fit = way or kind, bool(way)
    with row:
        point_chooser(points)

    options = model_choice(kind, "fits", points) if with_fit else {}
    if not points.components:
        names = st.text_input("Components", placeholder="CO2 + DMF", key="fits-components")
        options["components"] = names or None
        for name in split_names(names):
            show_resolved(name)
    others = [
        points_of(store, [run], stored_kind, chosen[0].identifiers)
        for run in runs
        if not run.own and run not in chosen
    ]
    clicked = None
    with st.container():
        result = fit_if_possible("fits", kind, points, options) if with_fit else None
    with st.container(), no_traceback():
        if result is None:
            shown, clicked = show_unfitted(kind, points, "fits", overlay=others)
        else:
            shown, clicked = result, show_fit(result, units, "fits", excluded=points, overlay=others)
            show_comparison(kind, points, options, units, "fits")
        sections, methods = provenance(store, [points], units), partial(methods_of, store, [points])
        show_downloads(
            shown, points, units, store.path.stem, "fits", sections=sections, overlay=others, methods=methods
        )
    inspect(clicked, points, result)


def _title(kind: str) -> str:
    return "phase transitions" if kind in TRANSITIONS else KINDS[kind].title.lower()


def _run_label(run: Run) -> str:
    what = run.source or local_time(run.time)[:10]
    return f"{run.id}: {what}" + (f", {describe_loading(run)}" if run.is_loading else "")
