"""The bench's state in words, the same in the terminal and on the page."""

from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

from analysis.equilibrium import describe
from analysis.units import DisplayUnits
from daq.bench.schema import Bench
from daq.store.database import Store
from daq.store.live import Live


class Verdict(NamedTuple):
    level: str  # "good", "wait", "bad" or "idle"
    symbol: str  # so that colour is never the only sign
    word: str
    detail: str = ""


def duration(seconds: float) -> str:
    for unit, size in (("days", 86400), ("h", 3600), ("min", 60)):
        if seconds >= 2 * size:
            return f"{seconds / size:.0f} {unit}"
    return f"{seconds:.0f} s"


def countdown(seconds: float) -> str:
    minutes, rest = divmod(round(seconds), 60)
    return f"{minutes}:{rest:02d}"


def local_time(time: float) -> str:
    return datetime.fromtimestamp(time).strftime("%Y-%m-%d %H:%M:%S")


def channel_title(name: str) -> str:
    return "vapour space" if name == "vapor_temperature" else name


def weighings_text(weighings: Sequence[tuple[float, float]], units: DisplayUnits) -> str:
    pairs = (" → ".join(units.number(m, "mass", 1e-6) for m in pair) for pair in weighings)
    return f"{', '.join(pairs)} {units.mass}"


def default_units(bench: Bench | None) -> DisplayUnits:
    return DisplayUnits(pressure="kPa" if bench is not None and bench.rig == "still" else "MPa")


def chosen_units(store: Store, bench: Bench | None) -> DisplayUnits:
    """As last chosen on the dashboard."""
    stored = store.state("units")
    return DisplayUnits(**stored) if stored else default_units(bench)


def is_current(bench: Bench, live: Live, name: str) -> bool:
    """Whether the channel's last reading may be shown as its present value."""
    state = live.channels[name]
    return live.alive and state.time is not None and live.time - state.time <= bench.lifetime(name)


def channel_verdict(bench: Bench, live: Live, name: str, units: DisplayUnits) -> Verdict:
    state, quantity = live.channels[name], bench.channels[name].quantity
    age = "" if state.time is None else f"last reading {duration(live.now() - state.time)} ago"
    if not live.alive:
        return Verdict("bad", "■", "not logging", age)
    if state.error:
        return Verdict("bad", "✕", "no reading", state.error)
    if state.on_request or (name == "density" and bench.is_manual(name)):
        return Verdict("idle", "○", "on request" if state.on_request else "typed", age)
    if not is_current(bench, live, name):
        if bench.is_manual(name):
            return Verdict("wait", "✎", "type a reading", age)
        return Verdict("bad", "✕", "no reading", age)
    # A dial's bubble pressures are no trend.
    is_dial = bench.is_manual(name) and bench.rig == "view-cell" and name == "pressure"
    if state.status is None or (is_dial and name not in bench.must_settle):
        return (
            Verdict("idle", "○", "typed", age) if bench.is_manual(name) else Verdict("good", "●", "reading")
        )
    detail = describe(state.status, lambda difference: units.difference(difference, quantity))
    if state.status.steady:
        since = duration(live.time - (state.status.since or live.time))
        return Verdict("good", "✔", "steady", detail.replace("Steady", f"For {since}", 1))
    return Verdict("wait", "◔", state.status.state.replace("-", " ").replace("leaking", "falling"), detail)


def rig_verdict(bench: Bench, live: Live | None, units: DisplayUnits) -> Verdict:
    if live is None or not live.alive:
        since = "" if live is None else f" since {local_time(live.time)}"
        return Verdict(
            "bad", "■", "NOT LOGGING", f"The service has stored nothing{since}. Start it with tieline run."
        )
    rig = live.rig
    if rig.state == "ready":
        return Verdict("good", "✔", "READY", "At equilibrium." if bench.must_settle else "")
    if rig.state == "holding":
        return Verdict(
            "wait", "◕", f"HOLDING {countdown(rig.time_left or 0)}", "Steady; the hold time is running."
        )
    reasons, level = [], "wait"
    for name in rig.waiting_for:
        verdict = channel_verdict(bench, live, name, units)
        level = "bad" if verdict.level == "bad" else level
        if name == "vapor_temperature" and rig.margin is not None and verdict.level != "bad":
            now, low, high = (
                units.from_si(margin, "temperature", difference=True)
                for margin in (rig.margin, *bench.still.vapor_margin)
            )
            reasons.append(
                f"vapour space: {now:+.1f} {units.temperature} against the liquid; "
                f"it should be +{low:g} to +{high:g} {units.temperature}"
            )
        else:
            reasons.append(f"{channel_title(name)}: {verdict.word}")
    word = "WAITING" if rig.time_left is None else f"WAITING ≈ {duration(rig.time_left)}"
    return Verdict(level, "✕" if level == "bad" else "◔", word, " · ".join(reasons))
