"""Fits run in the background, so that a slow model never freezes the live values or delays a click."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any, TypeVar

import numpy as np
import streamlit as st

from analysis.errors import InputError
from analysis.fitting.result import FitResult
from analysis.kinds import KINDS
from analysis.kinds.fitting import fit
from analysis.kinds.suitable import suitable_options
from analysis.points import Points
from analysis.points.groups import group_points
from analysis.points.sets import leading_kind
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.text import plain

_KEPT = 8
_WAITS, _WAIT = 20, 0.05  # seconds
_LACKS_CONSTANT = ("components.constant-unknown", "components.omega-unknown")
_SAME_LOADING = 1e-4  # in mole fraction

Value = TypeVar("Value")

_workers = ThreadPoolExecutor(max_workers=2, thread_name_prefix="fit")
_results: OrderedDict[object, Future[Any]] = OrderedDict()
_lock = threading.Lock()


def fit_if_possible(name: str, kind: str, points: Points, options: dict[str, Any]) -> FitResult | None:
    """Where there is none, the page says why, and the caller draws the points alone."""
    if KINDS[kind].fit is None:
        st.caption(f"{KINDS[kind].title} are drawn, and not fitted.")
        return None
    if (
        kind != "vle"
        and "temperatures" in KINDS[kind].options
        and options.get("temperatures", "each") == "each"
        and _is_one_line(points)
    ):
        options = options | {"temperatures": "constant"}
        st.caption("One composition so far, so its temperatures are fitted together.")
    with no_traceback():
        try:
            return latest_fit(name, kind, points, options)
        except InputError as reason:
            hint = " Or enter it on the Substances page." if reason.notice.code in _LACKS_CONSTANT else ""
            st.info(f"No fit. {plain(reason)}{hint}", icon=":material/monitoring:")
    return None


def _is_one_line(points: Points) -> bool:
    """Whether they are one loading's P-T line, each of whose isotherms would be a single point."""
    own = points.included()
    own = own.take(own.of_kind("bubble", "dew"))
    return len(own) > 1 and bool(np.ptp(own.overall()) < _SAME_LOADING) and len(group_points(own, "T")) > 1


def latest_fit(name: str, kind: str, points: Points, options: dict[str, Any]) -> FitResult | None:
    """The fit, or while it is still running the one before it, with a note saying so."""
    columns = tuple((variable, values.tobytes()) for variable, values in points.columns.items())
    request = kind, points.components, repr(options)
    origins = tuple((origin.id, origin.kind, origin.excluded) for origin in points.origins)
    key = request, columns, points.notes, origins, repr((points.constants, points.limits))
    place = st.empty()
    if (result := in_background(key, lambda: _fit_with_curves(kind, points, options))) is not None:
        st.session_state[f"{name}-fit"] = request, result
        return result
    before, result = st.session_state.get(f"{name}-fit", (None, None))
    place.caption("Refitting. This is the fit before the latest change." if before == request else "Fitting…")
    return result if before == request else None


def in_background(key: Hashable, work: Callable[[], Value]) -> Value | None:
    """None while it is still running; the page is drawn again when it is done. Equal keys share the work."""
    with _lock:
        if key not in _results or _results[key].cancelled():
            _results[key] = _workers.submit(work)
        _results.move_to_end(key)
        future: Future[Value] = _results[key]
        while len(_results) > _KEPT:
            _results.popitem(last=False)[1].cancel()
    if _done_soon(future):
        return future.result()
    st.session_state["awaited-fit"] = future
    return None


def _done_soon(future: Future[Any]) -> bool:
    for _ in range(_WAITS):
        if wait([future], _WAIT).done:
            return True
        st.session_state.get("awaited-fit")  # any use of the state lets a click that is waiting go first
    return False


def has_news() -> bool:
    future = st.session_state.get("awaited-fit")
    if future is None or not future.done():
        return False
    del st.session_state["awaited-fit"]
    return True


def _fit_with_curves(kind: str, points: Points, options: dict[str, Any]) -> FitResult:
    if "model" not in options:
        about = {name: options[name] for name in ("components", "temperatures") if name in options}
        options = suitable_options(kind, points, **about) | options
    result = fit(kind, points, **options)
    for one in result.fits:
        if one.curve is not None:
            one.curve()
        if one.assess is not None:
            one.assess()
    return result


def kind_to_fit(points: Points) -> str:
    """Bubble and dew points are one fit, with one set of choices."""
    kind = leading_kind(points)
    return "bubble" if kind == "dew" else kind
