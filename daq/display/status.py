"""The bench's state in words, the same in the terminal and on the page."""

from datetime import datetime
from typing import NamedTuple

from analysis.equilibrium import describe
from analysis.units import DisplayUnits
from daq.bench.rigs import RIGS, channel_title
from daq.bench.schema import Bench
from daq.procedures.rig import rig_of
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


def local_time(time: float) -> str:
    return datetime.fromtimestamp(time).strftime("%Y-%m-%d %H:%M:%S")


def default_units(bench: Bench | None) -> DisplayUnits:
    return DisplayUnits(pressure=RIGS[bench.rig].pressure_unit) if bench else DisplayUnits()


def chosen_units(store: Store, bench: Bench | None) -> DisplayUnits:
    """As last chosen on the dashboard."""
    stored = store.state("units")
    return DisplayUnits(**stored) if stored else default_units(bench)


def channel_verdict(bench: Bench, live: Live, name: str, units: DisplayUnits) -> Verdict:
    state, quantity = live.channels[name], bench.channels[name].quantity
    age = "" if state.time is None else f"last reading {duration(live.now() - state.time)} ago"
    if not live.alive:
        return Verdict("bad", "■", "not logging", age)
    if state.error:
        return Verdict("bad", "✕", "no reading", state.error)
    if state.on_request or (name == "density" and bench.is_manual(name)):
        return Verdict("idle", "○", "on request" if state.on_request else "typed", age)
    if not live.is_current(bench, name):
        if bench.is_manual(name):
            return Verdict("wait", "✎", "type a reading", age)
        return Verdict("bad", "✕", "no reading", age)
    is_dial = bench.is_manual(name) and name in rig_of(bench).swept
    if state.status is None or (is_dial and name not in bench.must_settle):
        return (
            Verdict("idle", "○", "typed", age) if bench.is_manual(name) else Verdict("good", "●", "reading")
        )
    detail = describe(state.status, lambda difference: units.difference(difference, quantity))
    if state.status.steady:
        since = duration(live.time - (state.status.since or live.time))
        return Verdict("good", "✔", "steady", detail.replace("Steady", f"For {since}", 1))
    return Verdict("wait", "◔", state.status.state.replace("-", " ").replace("leaking", "falling"), detail)


def _channel_words(bench: Bench, live: Live, units: DisplayUnits) -> str | None:
    """Each judged channel's own word, where one word for the whole bench would contradict a tile."""
    judged = [name for name in bench.channels if name in live.channels and live.channels[name].status]
    verdicts = {name: channel_verdict(bench, live, name, units) for name in judged}
    shown = {n: v for n, v in verdicts.items() if n in bench.must_settle or v.level in ("wait", "bad")}
    if all(verdict.level == "good" for verdict in shown.values()):
        return None
    return " · ".join(
        f"{channel_title(name)}: {shown[name].word}{'' if name in bench.must_settle else ' (not waited for)'}"
        for name in sorted(shown, key=lambda name: name not in bench.must_settle)
    )


def rig_verdict(bench: Bench, live: Live | None, units: DisplayUnits) -> Verdict:
    if live is None or not live.alive:
        since = "" if live is None else f" since {local_time(live.time)}"
        return Verdict("bad", "■", "NOT LOGGING", f"No reading has been stored{since}.")
    rig = live.rig
    if rig.state == "ready" and not bench.must_settle:
        return Verdict("good", "✔", "READY")
    if rig.state == "ready":
        return Verdict("good", "✔", "READY", _channel_words(bench, live, units) or "At equilibrium.")
    if rig.state == "holding":
        minutes, seconds = divmod(round(rig.time_left or 0), 60)
        detail = _channel_words(bench, live, units) or "Steady; the hold time is running."
        return Verdict("wait", "◕", f"HOLDING {minutes}:{seconds:02d}", detail)
    reasons, level = [], "wait"
    for name in rig.waiting_for:
        verdict = channel_verdict(bench, live, name, units)
        level = "bad" if verdict.level == "bad" else level
        reason = rig_of(bench).why_waiting(name, rig, units) if verdict.level != "bad" else None
        reasons.append(f"{channel_title(name)}: {reason or verdict.word}")
    if rig.time_left is not None and (hold := bench.equilibrium.hold):  # the tiles' times leave it out
        reasons.append(f"then a hold of {duration(hold)}")
    word = "WAITING" if rig.time_left is None else f"WAITING ≈ {duration(rig.time_left)}"
    return Verdict(level, "✕" if level == "bad" else "◔", word, " · ".join(reasons))
