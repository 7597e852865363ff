"""Fits run in the background, so that a slow model never freezes the live values or delays a click."""

import threading
from collections import OrderedDict
from concurrent.futures import Future, ThreadPoolExecutor, wait
from typing import Any

import streamlit as st

from analysis.fitting.result import FitResult
from analysis.kinds import KINDS
from analysis.kinds.fitting import fit, unfitted
from analysis.points import Points

_KEPT = 8
_WAITS, _WAIT = 20, 0.05  # seconds

_workers = ThreadPoolExecutor(max_workers=2, thread_name_prefix="fit")
_results: OrderedDict[object, Future[FitResult]] = OrderedDict()
_lock = threading.Lock()


def latest_fit(name: str, kind: str, points: Points, options: dict[str, Any]) -> FitResult | None:
    """The fit, or while it is still running the one before it, with a note saying so."""
    columns = tuple((variable, values.tobytes()) for variable, values in points.columns.items())
    request = kind, points.components, repr(options)
    origins = tuple((origin.id, origin.excluded) for origin in points.origins)
    key = request, columns, points.notes, origins
    with _lock:
        if key not in _results or _results[key].cancelled():
            _results[key] = _workers.submit(_fit_with_curves, kind, points, options)
        _results.move_to_end(key)
        future = _results[key]
        while len(_results) > _KEPT:
            _results.popitem(last=False)[1].cancel()
    place = st.empty()
    if _done_soon(future):
        st.session_state[f"{name}-fit"] = request, future.result()
        return future.result()
    st.session_state["awaited-fit"] = future
    before, result = st.session_state.get(f"{name}-fit", (None, None))
    place.caption("Refitting; this is the fit before the latest change." if before == request else "Fitting…")
    return result if before == request else None


def _done_soon(future: Future[FitResult]) -> bool:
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
    result = fit(kind, points, **options) if KINDS[kind].fit else unfitted(kind, points)
    for one in result.fits:
        if one.curve is not None:
            one.curve()
    return result
