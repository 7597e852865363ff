"""What every page has on top: the service's state, alarms, settings, and the watch for new data."""

from dataclasses import asdict, replace
from functools import partial

import numpy as np
import streamlit as st

from analysis.units import FACTORS
from daq.display.status import local_time
from daq.store import events
from daq.store.demo_panel import read_panel
from daq.store.events import Alarm
from daq.store.live import read_live
from dashboard import refits, session
from dashboard.bench.demo import takeover_button
from dashboard.bench.status import banner, banner_and_tiles
from dashboard.widgets.forms import button, forget_old_outcome, no_traceback, perform
from dashboard.widgets.sensors import ask_about_sensors
from dashboard.widgets.text import say, tag

_ALARMS_SHOWN = 3
_CHIME_RATE = 16000
_CHIME_LASTS = 2  # refreshes
# Streamlit leaves timing marks at every refresh, and the browser would keep them all night.
_FORGET_MARKS = """<script>
window.tielineForgets ??= setInterval(() => { performance.clearMarks(); performance.clearMeasures(); }, 2000);
</script>"""


def show_header(*, with_banner: bool) -> None:
    st.session_state["drawn"] = _what_the_page_shows()
    with st.container(key="header-buttons", horizontal=True, width="content"):
        st.html(_FORGET_MARKS, width="content", unsafe_allow_javascript=True)
        with st.container(horizontal=True, width="content"):
            alarms = _alarms()
            if any(alarm.acknowledged is None for alarm in alarms):
                seen = partial(events.acknowledge_alarms, session.store(), alarms[0].time)
                button("Acknowledge alarms", "acknowledge", seen)
            takeover_button()
        with st.popover("Settings", icon=":material/tune:"):
            _settings()
    _watch(with_banner)
    if session.setup() is not None:
        with st.container(), no_traceback():
            ask_about_sensors(session.workbench())


def _alarms() -> list[Alarm]:
    standing = events.standing_alarms(session.store())
    is_asked = any(alarm.kind == "sensor" and alarm.cleared is None for alarm in standing)
    # A question about a sensor stands in for its alarm.
    return [alarm for alarm in standing if alarm.kind not in ("equilibrium", "sensor" if is_asked else "")]


def _what_the_page_shows() -> tuple[object, ...]:
    live = read_live(session.store())
    return session.store().revision, live is not None and live.alive, [alarm.time for alarm in _alarms()]


# Each timed fragment costs the browser a pass over the whole page, so this one does several jobs.
@st.fragment(run_every=1)
def _watch(with_banner: bool) -> None:
    with no_traceback():
        now = _what_the_page_shows()
        if forget_old_outcome(now[:2]) or st.session_state["drawn"] != now or refits.has_news():
            st.rerun()
        _status(with_banner)


def _status(with_banner: bool) -> None:
    store, setup = session.store(), session.setup()
    if setup is None:
        st.html(tag("", f"{store.path.name}: no bench has logged here", "b"))
        return
    live, bench = read_live(store), setup.bench
    verdict, _ = banner(session.workbench(), live)
    markup = tag("pill simulated", "SIMULATED", "span") if setup.simulated else ""
    markup += "" if with_banner else tag(f"pill {verdict.level}", f"{verdict.symbol} {verdict.word}", "span")
    markup += "" if session.can_change() else tag("pill idle", "read-only", "span")
    markup += tag("", bench.title, "b")
    if setup.simulated and live and live.alive and (panel := read_panel(store)) is not None:
        pace = "as fast as it can" if panel.speed is None else f"at {panel.speed:g} × real time"
        markup += tag("", f", {pace}. {panel.narration}.", "span")
    alarms = _alarms()
    for alarm in alarms[:_ALARMS_SHOWN]:
        state = "bad" if alarm.cleared is None else "idle"
        over = "" if alarm.cleared is None else f" Over at {local_time(alarm.cleared)}."
        markup += tag(
            f"alarm {state}", f"⚠ {local_time(alarm.time)}: {say(alarm.notice or alarm.message)}{over}"
        )
    if len(alarms) > _ALARMS_SHOWN:
        markup += tag("", "More alarms are on the Log page.")
    _show_live(f"<div>{markup}</div>" + (banner_and_tiles(session.workbench(), live) if with_banner else ""))
    _chime(ready=live is not None and live.alive and live.rig.state == "ready")


def _show_live(markup: str) -> None:
    """With a cover that the browser itself puts on if the refreshes stop."""
    turn = st.session_state["turn"] = not st.session_state.get("turn", False)
    cover = tag(f"frozen {'odd' if turn else 'even'}", "■ NOT LIVE: this page has lost its connection")
    st.html(f'<div class="live">{markup}{cover}</div>')


def _chime(*, ready: bool) -> None:
    state = st.session_state
    if ready and state.get("was-ready") is False and state.get("sound-on"):
        state["chime"] = _CHIME_LASTS
    state["was-ready"] = ready
    if state.get("chime", 0) > 0:
        state["chime"] -= 1
        seconds = np.arange(_CHIME_RATE // 2) / _CHIME_RATE
        tones = [np.sin(2 * np.pi * pitch * seconds) * np.exp(-6 * seconds) for pitch in (660, 880)]
        with st.container(key="sound"):
            st.audio(np.concatenate(tones), sample_rate=_CHIME_RATE, autoplay=True)


def _settings() -> None:
    for quantity, unit in asdict(session.units()).items():
        choices, key = list(FACTORS[quantity]), f"unit-{quantity}"
        label = f"{quantity.replace('_', ' ').capitalize()} unit"
        st.selectbox(
            label, choices, choices.index(unit), key=key, on_change=_change_unit, args=(quantity, key)
        )
    st.toggle("Sound at equilibrium", key="sound-on")
    if not session.can_change() and session.has_password():
        with st.form("sign-in", clear_on_submit=True, border=False):
            st.text_input("Password, to make changes", type="password", key="password")
            st.form_submit_button("Sign in", on_click=lambda: session.sign_in(st.session_state["password"]))
        if st.session_state.get("signed-in") is False:
            st.error("That is not the password.", icon=":material/error:")


def _change_unit(quantity: str, key: str) -> None:
    perform(key, lambda: session.choose_units(replace(session.units(), **{quantity: st.session_state[key]})))
