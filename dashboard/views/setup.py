"""The Setup page: it writes the bench file, and starts and stops the logging."""

from copy import copy
from pathlib import Path

import streamlit as st

from analysis.errors import InputError
from daq.bench.rigs import RIGS, ROLES
from daq.setup import processes
from daq.setup.draft import Draft
from daq.setup.shortcut import leave_shortcut
from daq.store import readings
from daq.store.live import is_logging
from dashboard import session
from dashboard.setup import channel, control, fields, service
from dashboard.setup.leaving import go_to
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.text import plain

_WIDTH = 900
_UNSAVED = ":orange[**Some changes are not saved.**] Save them, or forget them, at the bottom of the page."
_NOT_PLAIN_TABLES = ("instruments", "channels", "control", "alarms", "watching")


def show() -> None:
    with st.container(width=_WIDTH):
        draft = _draft()
        if draft is None:
            return
        if not draft.is_new:
            with st.container():
                _logging(draft)
        reminder = st.empty()
        fields.text(draft, ("name",), "Name of the bench")
        for name in draft.channels:
            with st.container(border=True, key=f"channel-{name}"), no_traceback():
                channel.show_channel(draft, name)
        _add_channel(draft)
        for quantity in RIGS[draft.document["rig"]].followers:
            with st.container(border=True, key=f"control-{quantity}"), no_traceback():
                control.show_control(draft, quantity)
        with st.expander("Other settings"):
            _other_settings(draft)
        with st.expander("Watch from another computer"):
            _watching(draft)
        with st.expander("The bench file as text"):
            _as_text(draft)
        if draft.changed:
            _unfinished()[session.store().path.absolute()] = draft
        if not draft.is_new:  # always a line, so that the fields never move under the mouse
            reminder.markdown(_UNSAVED if draft.changed else ":gray[These settings are saved.]")
        _save(draft)


@st.cache_resource(show_spinner=False)
def _unfinished() -> dict[Path, Draft]:
    """The draft that is not saved yet, by its database, so that reloading the page loses nothing."""
    return {}


def _draft() -> Draft | None:
    state, path, database = st.session_state, service.bench_file(), session.store().path.absolute()
    kept = _unfinished().get(database)
    if "draft" not in state and kept is not None and kept.changed and kept.is_new == (path is None):
        state["draft"] = copy(kept)
    draft: Draft | None = state.get("draft")
    if path is not None and (draft is None or (not draft.changed and draft.is_outdated)):
        state["draft"] = Draft.open(path)
        fields.redraw()
    if draft is not None and not draft.is_new:
        return draft
    st.header("Set up your bench", anchor=False)
    now = draft and draft.get(("rig",))
    rigs = list(RIGS)
    rig = st.radio(
        "Which rig do you have?", rigs, rigs.index(now) if now else None, _rig_title, key="new-rig"
    )
    if rig != now and rig is not None:
        state["draft"] = Draft.new(rig, database)
        fields.redraw()
    if draft is not None:
        st.caption("The uncertainties and tolerances below are examples. Put in those of your own sensors.")
    return draft


def _rig_title(rig: str) -> str:
    return RIGS[rig].title


def _logging(draft: Draft) -> None:
    store = session.store()
    service.show_start(draft.path)

    def leave() -> str:
        path = leave_shortcut(draft.get(("name",)) or _rig_title(draft.document["rig"]), store.path)
        return f"{path.name} is on the desktop. Open it to start logging and see this dashboard."

    with st.container(horizontal=True):
        if is_logging(store):
            with st.popover("Stop logging…"):
                st.write("Nothing is read, and no alarm is raised, until you start again.")
                st.write("A series halts, and the bath goes to its safe state.")
                if fields.action(
                    "Stop logging now", "stop", lambda: processes.stop_logging(store), "Stopping…"
                ):
                    st.rerun()
        fields.action("Leave a shortcut on the desktop", "shortcut", leave)
    fields.outcome("stop")
    fields.outcome("shortcut")


def _add_channel(draft: Draft) -> None:
    offered = [name for name in ROLES if name not in draft.channels]
    name = st.selectbox(
        "Does your rig measure anything else?",
        offered,
        None,
        channel.title_of,
        fields.key_of("add"),
        placeholder="Add a channel",
    )
    if name is not None:
        draft.connect(name)
        fields.redraw()


def _other_settings(draft: Draft) -> None:
    for table, keys in draft.document.items():
        if isinstance(keys, dict) and table not in _NOT_PLAIN_TABLES:
            for key, value in keys.items():
                if not isinstance(value, dict | bool):
                    label = f"{channel.title_of(table)}, {key.replace('vapor', 'vapour').replace('_', ' ')}"
                    meaning = plain(draft.comment((table, key))) or None
                    fields.text(draft, (table, key), label, bare=True, help=meaning)


def _watching(draft: Draft) -> None:
    st.caption(
        "Type this computer's address on your network, and a port. While it is logging, anyone on that"
        " network can then see the data. Leave a field empty to keep it off."
    )
    fields.text(draft, ("watching", "share"), "Read-only dashboard", placeholder="address:port")
    fields.text(draft, ("watching", "metrics"), "Metrics for Prometheus", placeholder="address:port")


def _as_text(draft: Draft) -> None:
    st.caption(plain(f"{draft.path} holds every setting, also those that have no field above."))
    # Its key changes with the text, so it never brings back what a field has changed since.
    state, key = st.session_state, fields.key_of("text", str(hash(draft.text)))
    typed = st.text_area("The bench file", draft.text, 400, key=key, label_visibility="collapsed")
    state["text-is-broken"] = typed != draft.text
    if typed != draft.text:
        with no_traceback():
            Draft(draft.path, typed, is_new=True).checked()
            draft.replace_text(typed)
            fields.redraw()


def _save(draft: Draft) -> None:
    store = session.store()
    running = is_logging(store)

    def save() -> str:
        if st.session_state["text-is-broken"]:
            raise InputError("setup.text-is-broken")
        channel.must_be_complete(draft)
        bench, before = draft.checked().bench, session.setup()
        if (database := draft.path.parent / bench.database).resolve() != store.path.resolve():
            raise InputError("setup.other-database", database=database.name)
        for name, table in bench.channels.items():
            if known := readings.other_quantity(store, name, table.quantity):
                raise InputError("setup.other-quantity", known=channel.title_of(known).lower())
        held = before.bench.watching.addresses.values() if before and store.has_service() else ()
        for address in bench.watching.addresses.values():
            if address not in held:
                address.must_be_free()  # before the logging is stopped for it
        draft.save()
        _unfinished().clear()
        was_running = running or store.has_service()  # a late service still holds the old limits
        if was_running:
            processes.stop_logging(store)
        # Logging that was under way must come back, even if an instrument is silent just now.
        service.start(draft.path, keep_trying=was_running)
        return "Saved. Logging has started."

    if draft.changed:
        if running:
            st.caption("A restart leaves a gap of some seconds in the readings. It also interrupts a series.")
        with st.container(horizontal=True):
            label = "Save and restart logging" if running else "Save and start logging"
            if fields.action(label, "save", save, "Starting…", type="primary") and not fields.failed("save"):
                go_to("/")
            if fields.action("Forget my changes", "forget", lambda: st.session_state.pop("draft") and None):
                st.session_state.pop("new-rig", None)
                _unfinished().clear()
                fields.redraw()
    fields.outcome("save")
    if fields.failed("save") and not draft.changed and not running and service.start_anyway(draft.path):
        if fields.failed("force"):
            st.rerun()
        go_to("/")
