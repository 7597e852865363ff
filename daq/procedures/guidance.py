"""What to do next, in one sentence."""

from analysis.notices import Notice
from daq.bench.rigs import channel_title
from daq.procedures import measuring
from daq.procedures.rig import rig_of
from daq.procedures.runs import current_run, is_pure
from daq.procedures.workbench import Workbench
from daq.store import requests
from daq.store.live import Live
from daq.store.records import Sample
from daq.store.series import Series, read_series


def next_step(workbench: Workbench, live: Live | None) -> Notice:
    bench, store, rig = workbench.bench, workbench.store, rig_of(workbench.bench)
    if live is None or not live.alive:
        return Notice("guidance.start-service")
    if (run := current_run(workbench)) is None:
        if is_pure(workbench):
            return Notice("guidance.name-liquid")
        return Notice("guidance.enter-loading" if rig.has_loadings else "guidance.name-components")
    for request in requests.pending(store, "measure"):
        return Notice("guidance.measuring", label=Sample.get(store, request.sample).label)
    if (waiting := measuring.unmeasured(workbench)) and (rig.samples_come_first or live.rig.state != "ready"):
        return Notice("guidance.measure", label=waiting[0].label)
    series = read_series(store)
    if series is not None and (own := _of_series(series, live)):
        return own
    if live.rig.state == "ready":
        return rig.when_ready(workbench, live, run)
    for name in live.rig.waiting_for:
        status = live.channels[name].status
        due = status is not None and status.next_reading is not None and status.next_reading <= 0
        if bench.is_manual(name) and (due or not live.is_current(bench, name)):
            typing = Notice("guidance.type-reading", name=channel_title(name))
            if series is not None and series.running and getattr(series.note, "code", "") == "series.dial":
                return Notice("series.then", first=series.note, then=[typing])
            return typing
        if not bench.is_manual(name) and not live.is_current(bench, name):
            return Notice("guidance.check-instrument", name=channel_title(name))
    if series is not None and series.phase == "settling":
        return _while_settling(series)
    return rig.while_waiting(workbench, live, run)


def _of_series(series: Series, live: Live) -> Notice | None:
    if series.safe == "pending":
        return Notice("series.next-confirm")
    if series.phase in ("paused", "halted"):
        return Notice("series.next-resume")
    # The bench may be at equilibrium in the wrong place.
    return _while_settling(series) if series.phase == "settling" and live.rig.state == "ready" else None


def _while_settling(series: Series) -> Notice:
    if series.note is not None and series.note.code in ("series.dial", "series.not-following"):
        return series.note
    return Notice("series.next-wait", number=series.index + 1, count=len(series.steps))
