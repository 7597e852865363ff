"""The verdict, each channel's value, and the live traces."""

from typing import Any

import streamlit as st

from analysis.notices import Notice
from daq.bench.rigs import channel_title
from daq.display.banner import banner_of
from daq.display.figures import trace_figure
from daq.display.status import Verdict, channel_verdict
from daq.procedures.derivation import Reader
from daq.procedures.workbench import Workbench
from daq.store import readings
from daq.store.live import Live, read_live
from dashboard import session
from dashboard.setup import service
from dashboard.widgets.chart import chart
from dashboard.widgets.forms import no_traceback
from dashboard.widgets.text import say, tag

SPANS = {"10 min": 600.0, "30 min": 1800.0, "2 h": 7200.0, "24 h": 86400.0}
_TRACES_SHOWN = 3  # the Log page has them all


def banner(workbench: Workbench, live: Live | None) -> tuple[Verdict, Notice]:
    return banner_of(workbench, live, session.units(), _how_to_start)


def _how_to_start() -> Notice:
    if session.is_shared():
        return Notice("banner.start-elsewhere")
    if session.workbench().setup.simulated:
        return Notice("banner.start-demo")
    return Notice("banner.press-start" if service.bench_file() else "guidance.start-service")


def banner_and_tiles(workbench: Workbench, live: Live | None) -> str:
    verdict, step = banner(workbench, live)
    words = tag("next", f"Next: {say(step)}") + tag("", verdict.detail)
    markup = tag("word", f"{verdict.symbol} {verdict.word}") + f'<div class="words">{words}</div>'
    names = [name for name in workbench.bench.channels if live is not None and name in live.channels]
    tiles = "".join(_tile(workbench, live, name) for name in names if live is not None)
    return f'<div class="banner {verdict.level}">{markup}</div><div class="tiles">{tiles}</div>'


def _tile(workbench: Workbench, live: Live, name: str) -> str:
    bench, units, state = workbench.bench, session.units(), live.channels[name]
    channel, verdict = bench.channels[name], channel_verdict(bench, live, name, units)
    title, value = channel_title(name), "—"
    sampled = name == "density" and (state.on_request or bench.is_manual(name))
    if state.value is not None and (live.is_current(bench, name) or (sampled and live.alive)):
        reader = Reader(workbench.store, {})
        shown = reader.sensor(workbench.observation(name, state.value, live.time, live.time)).value
        digits = channel.tolerance or (channel.resolution and 10 * channel.resolution)
        value = f"{units.number(shown, channel.quantity, digits)} {units.unit(channel.quantity)}"
        if any(flag.code == "flags.uncalibrated" for flag in reader.flags):
            title += ", outside its calibration"
        else:
            title += ", uncalibrated" if reader.flags else ", calibrated" if reader.used else ""
        title += ", last sample" if sampled else ", absolute" if channel.gauge else ""
    lines = (
        tag("", f"{title}: {verdict.symbol} {verdict.word}")
        + tag("value", value)
        + tag("detail", verdict.detail)
    )
    return f'<div class="tile {verdict.level}">{lines}</div>'


def show_traces(workbench: Workbench, height: int) -> None:
    bench = workbench.bench
    order = [*bench.must_settle, "pressure", "temperature", *bench.channels]
    names = [
        n
        for n in dict.fromkeys(order)
        if n in bench.channels and n not in ("mass", "density", bench.volume_channel)
    ]
    shown = names[:_TRACES_SHOWN] or ["density"]
    traces = st.container()
    span = st.segmented_control(
        "Time shown", list(SPANS), default="30 min", key="span", label_visibility="collapsed"
    )
    with traces:
        _traces(shown, SPANS[span or "30 min"], max(height // len(shown), 150))


# Redrawing them is most of the browser's work, and a pixel of their time axis is seconds wide.
@st.fragment(run_every=2)
def _traces(names: list[str], span: float, height: int) -> None:
    with no_traceback():
        workbench = session.workbench()
        live = read_live(workbench.store)
        end = workbench.now() if live is None or live.alive else live.time
        first, _ = readings.extent(workbench.store) or (end, end)
        start = min(max(end - span, first), end - 1)
        shared: dict[str, Any] = {"key": f"live-{span}", "simulated": workbench.setup.simulated}
        for name in names:
            channel = workbench.bench.channels[name]
            figure = trace_figure(
                workbench.store, name, channel.quantity, start, end, channel=channel, **shared
            )
            chart(figure, session.units(), height=height)
