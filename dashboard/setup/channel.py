"""One channel on the Setup page: a dial or an instrument, and how well it reads."""

from functools import partial

import streamlit as st

from analysis.errors import InputError
from daq.bench.rigs import RIGS, ROLES
from daq.bench.schema import MANUAL
from daq.setup import choices
from daq.setup.draft import Draft
from daq.store.records import Mark
from dashboard import session
from dashboard.setup import fields, instrument
from dashboard.widgets.text import plain

TITLES = {
    "vapor_temperature": "Temperature of the vapour space",
    "volume": "Volume of the cell",
    "piston": "Position of the piston",
    "mass": "Balance",
}
_SHARED = "same as "
_QUALITY = {
    "uncertainty": ("Uncertainty", "The standard uncertainty, from the sensor's certificate or manual."),
    "tolerance": ("Tolerance", "The reading is steady when it is this close to its final value."),
    "window": ("Window", "The shortest time over which it must be steady."),
}
_MORE = {
    "resolution": ("Smallest step", "The smallest step of the scale or display."),
    "alarm_above": ("Alarm above", None),
    "alarm_below": ("Alarm below", None),
}


def title_of(channel: str) -> str:
    return TITLES.get(channel, channel.replace("_", " ").capitalize())


def show_channel(draft: Draft, channel: str) -> None:
    table = ("channels", channel)
    st.subheader(plain(title_of(channel)), anchor=False)
    if len(roles := ROLES.get(channel, ())) > 1:
        _quantity(draft, channel, roles)
    _source(draft, channel)
    name = draft.instrument_of(channel)
    is_owner = name is not None and draft.owner_of(name) == channel
    if name is not None and is_owner:
        instrument.show_connection(draft, name, draft.quantity(channel))
        _signal(draft, channel, name)
    if name and (not is_owner or draft.get((*table, "input")) or draft.get(("instruments", name, "inputs"))):
        fields.text(
            draft, (*table, "input"), "Input", help="One of the instrument's inputs, such as 101 or A."
        )
    if draft.quantity(channel) == "pressure" and channel != "barometer":
        _gauge_or_absolute(draft, channel)
    # The test is shown here, but made after the fields below it have been read.
    test = st.container()
    keys = [key for key in _QUALITY if key == "uncertainty" or channel in ("pressure", "temperature")]
    fields.row(draft, table, {key: _QUALITY[key] for key in keys})
    with st.expander("More settings"):
        meaning = "Such as its serial number. A calibration belongs to this sensor alone."
        fields.text(draft, (*table, "sensor"), "Sensor's label", help=meaning)
        fields.row(draft, table, _MORE)
        if name is not None and is_owner:
            instrument.show_options(draft, name)
    if name is not None:
        with test:
            instrument.show_test(draft, channel, channel, draft.get(table))
    is_optional = channel not in RIGS[draft.document["rig"]].required
    remove = partial(draft.remove_channel, channel)
    if is_optional and fields.action("My rig does not have this", f"remove-{channel}", remove):
        fields.redraw()


def _signal(draft: Draft, channel: str, name: str) -> None:
    table, driver = ("channels", channel), draft.get(("instruments", name, "driver"))
    if choices.is_analogue(driver, draft.quantity(channel)) or draft.get((*table, "signal")):
        signal, ends = st.columns(2)
        with signal:
            fields.text(draft, (*table, "signal"), "Signal", placeholder="4-20 mA")
        with ends:
            fields.text(draft, (*table, "range"), "Values at its ends", placeholder="0 bar, 250 bar")


def _quantity(draft: Draft, channel: str, roles: tuple[str, ...]) -> None:
    now = draft.quantity(channel)
    chosen = fields.pick("It shows", {role: title_of(role) for role in roles}, now, channel, "quantity")
    if chosen != now:
        draft.connect(channel)
        for key in ("uncertainty", "resolution"):  # they were in another quantity
            draft.set(("channels", channel, key), None)
        draft.set(("channels", channel, "quantity"), chosen)
        fields.redraw()


def _source(draft: Draft, channel: str) -> None:
    name, quantity = draft.instrument_of(channel), draft.quantity(channel)
    earlier = draft.channels[: draft.channels.index(channel)]
    titles = {
        MANUAL: "A dial or a display: I type its readings",
        **choices.drivers_for(quantity),
        choices.UNLISTED: "An instrument that is not in this list",
        **{
            f"{_SHARED}{other}": f"The same instrument as: {title_of(other)}"
            for other in earlier
            if draft.owner_of(draft.instrument_of(other) or "") == other
        },
    }
    owner = draft.owner_of(name or "")
    now = MANUAL if name is None else draft.get(("instruments", name, "driver"))
    now = now if owner in (None, channel) else f"{_SHARED}{owner}"
    chosen = fields.pick("Read from", titles, now, channel, "source")
    if chosen == now:
        return
    st.session_state.pop(f"heard-{name}", None)
    if chosen == MANUAL:
        draft.connect(channel)
    elif chosen.startswith(_SHARED):
        draft.connect(channel, draft.instrument_of(chosen.removeprefix(_SHARED)) or MANUAL)
    else:
        draft.use_driver(channel, chosen, choices.first_options(chosen, quantity))
    fields.redraw()


def _gauge_or_absolute(draft: Draft, channel: str) -> None:
    table = ("channels", channel)
    answers = {False: "About 1 atm (absolute pressure)", True: "Zero (gauge pressure)"}
    now = draft.get((*table, "gauge"), None if draft.is_new else False)
    gauge = st.radio(
        "What does it show when it is open to the room?",
        list(answers),
        None if now is None else int(bool(now)),
        answers.__getitem__,
        fields.key_of(channel, "gauge"),
        horizontal=True,
    )
    if gauge != now:
        draft.set((*table, "gauge"), gauge)
    if channel == "pressure" and not draft.is_new and Mark.last(session.store()) is not None:
        st.caption(
            "A new answer holds for new points only. To correct older points, save it,"
            " and then open Calibrations, Pressure gauge."
        )
    by_barometer = gauge and "barometer" in draft.channels and not draft.get((*table, "ambient"))
    if not gauge or draft.get((*table, "barometer")) in (None, "barometer"):
        draft.set((*table, "barometer"), "barometer" if by_barometer else None)
    if not gauge:
        draft.set((*table, "ambient"), None)
    elif draft.get((*table, "barometer")):
        st.caption("The barometer gives the room's pressure.")
    else:
        meaning = (
            "It is added to every reading. To read it each day instead, leave this empty and add a barometer."
        )
        fields.text(
            draft, (*table, "ambient"), "The room's pressure", placeholder="number and unit", help=meaning
        )


def must_be_complete(draft: Draft) -> None:
    """What a bench file may leave out, but a person should have been asked."""
    for channel in draft.channels:
        instrument.must_be_picked(draft, draft.instrument_of(channel) or "", channel)
        asked = draft.is_new and draft.quantity(channel) == "pressure" and channel != "barometer"
        if asked and draft.get(("channels", channel, "gauge")) is None:
            raise InputError("setup.gauge-unanswered", channel=channel)
        table = draft.get(("channels", channel))
        if table.get("gauge") and not (table.get("ambient") or table.get("barometer")):
            raise InputError("setup.no-room-pressure", channel=channel)
