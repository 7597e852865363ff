"""One visitor's view of the database: what they may change, and the units they chose."""

import hmac
import os
import sys
import threading
import time
from dataclasses import asdict
from pathlib import Path

import streamlit as st

from analysis.units import DisplayUnits
from daq.display.status import chosen_units
from daq.procedures.workbench import Workbench
from daq.store.database import Store
from daq.store.records import Setup

_WRONG_PASSWORD_DELAY = 1.0
_one_guess_at_a_time = threading.Lock()


@st.cache_resource(show_spinner=False)
def _open(path: str, read_only: bool) -> Store:
    return Store(Path(path), read_only=read_only)


def is_shared() -> bool:
    """Whether this server is the one for other computers. Unless told otherwise, it is."""
    return sys.argv[2:3] != ["bench"]


def has_password() -> bool:
    return bool(os.environ.get("TIELINE_PASSWORD"))


def sign_in(password: str) -> None:
    with _one_guess_at_a_time:
        right = has_password() and hmac.compare_digest(
            password.encode(), os.environ["TIELINE_PASSWORD"].encode()
        )
        if not right:
            time.sleep(_WRONG_PASSWORD_DELAY)
    st.session_state["signed-in"] = right


def can_change() -> bool:
    return not is_shared() or st.session_state.get("signed-in") is True


def store() -> Store:
    """A visitor who may not make changes gets a store that refuses them, whatever the page asks."""
    return _open(sys.argv[1], not can_change())


def workbench() -> Workbench:
    return Workbench(store())


def setup() -> Setup | None:
    return Setup.last(store())


def units() -> DisplayUnits:
    if "units" not in st.session_state:
        latest = setup()
        st.session_state["units"] = chosen_units(store(), latest.bench if latest else None)
    chosen: DisplayUnits = st.session_state["units"]
    return chosen


def choose_units(chosen: DisplayUnits) -> None:
    st.session_state["units"] = chosen
    if can_change():
        store().set_state("units", asdict(chosen))
