"""A series as a person meets it: its steps, its dry run, and asking the service to start or change it."""

import math
import time
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.bench.files import BenchFile
from daq.bench.rigs import RIGS
from daq.bench.schema import Bench
from daq.procedures.rig import rig_of
from daq.procedures.runs import required_run
from daq.procedures.workbench import Workbench
from daq.store import queries, requests
from daq.store.live import is_logging
from daq.store.series import Phase, Series, Step, read_series

MOST_STEPS = 500
_ANSWER_PATIENCE = 10.0  # real seconds
HEADROOM_USED = 0.5  # the rest is for a bath's overshoot, and for a liquid that is stiffer than declared
ACTIONS: dict[str, tuple[Phase, ...]] = {
    "pause": ("settling", "calling"),
    "resume": ("paused", "halted"),
    "skip": ("settling", "calling", "paused", "halted"),
    "stop": ("settling", "calling", "paused", "halted"),
}


class DryRun(NamedTuple):
    steps: list[Step]
    trim: bool
    durations: list[float]  # seconds, without the time that a person takes
    notes: list[Notice]


def steps_of(temperatures: Sequence[float], pressures: Sequence[float]) -> list[Step]:
    """The lists go side by side. A single value holds for every step."""
    lists = {name: own for name, own in (("temperature", temperatures), ("pressure", pressures)) if own}
    count = max(map(len, lists.values()), default=0)
    if any(len(own) not in (1, count) for own in lists.values()):
        raise InputError("series.unequal-lists", temperatures=len(temperatures), pressures=len(pressures))
    return [{name: own[index % len(own)] for name, own in lists.items()} for index in range(count)]


def amounts(step: Step) -> list[Amount]:
    return [Amount(value, quantity) for quantity, value in step.items()]


def check_steps(bench: Bench, steps: Sequence[Step]) -> None:
    if not 0 < len(steps) <= MOST_STEPS:
        raise InputError("series.step-count", most=MOST_STEPS)
    followers = RIGS[bench.rig].followers
    for number, step in enumerate(steps, 1):
        for quantity, value in step.items():
            if quantity not in followers:
                raise InputError("control.not-settable", rig=bench.rig, quantity=quantity)
            if (name := followers[quantity]) and bench.channels[name].tolerance is None:
                raise InputError("bench.needs-tolerance", name=name)
            if not 0 < value < math.inf:
                raise InputError("procedures.not-above-zero", name=quantity)
            if refusal := _beyond_limits(bench, quantity, value):
                raise InputError("series.at-step", number=number, cause=refusal)


def outside_range(bench: Bench, quantity: str, value: float) -> Notice | None:
    table = bench.control.tables.get(quantity)
    if table is None or table.allows(value):
        return None
    allowed = Amount(table.lowest, quantity, table.highest)
    return Notice("control.out-of-range", value=Amount(value, quantity), allowed=allowed, quantity=quantity)


def _beyond_limits(bench: Bench, quantity: str, value: float) -> Notice | None:
    if name := RIGS[bench.rig].followers[quantity]:
        channel = bench.channels[name]
        if not (channel.guard_below or -math.inf) < value < (channel.guard_above or math.inf):
            return Notice("series.beyond-guard", value=Amount(value, quantity), name=name)
    return outside_range(bench, quantity, value)


def allowed_lead(bench: Bench, pressure: float) -> float:
    """Kelvins by which the bath may be ahead of the cell, in case the cell fills with liquid just now."""
    if not bench.heats_closed_cell or not bench.control.full_cell_rise:
        return math.inf
    headroom = (bench.channels["pressure"].guard_above or 0.0) - pressure
    return max(0.0, HEADROOM_USED * headroom / bench.control.full_cell_rise)


def dry_run(
    bench: Bench, steps: Sequence[Step], trim: bool, present: Step | None = None, lag: float | None = None
) -> DryRun:
    """Sets nothing. `present` has what the sensors read now, and `lag` is the rig's slowest, if known."""
    check_steps(bench, steps)
    present = present or {}
    lead = allowed_lead(bench, present.get("pressure", 0.0))
    befores = [{"temperature": 293.15} | present, *steps]
    durations = [_duration(bench, *pair, trim, lag, lead) for pair in zip(befores, steps, strict=False)]
    notes = [Notice("series.by-hand", quantity=name) for name in steps[0] if not bench.sets(name)]
    pressures = [step["pressure"] for step in befores if "pressure" in step]
    rises = any(later - earlier > bench.series.pressure_offset for earlier, later in pairwise(pressures))
    if rises and bench.sets("pressure"):
        notes.append(Notice("series.rising-pressure"))
    if odd := [number for number, step in enumerate(steps, 1) if _is_unusual(bench, step)]:
        notes.append(Notice("series.unusual", steps=odd))
    if math.isfinite(lead):
        notes.append(Notice("series.paced", lead=Amount(lead, "temperature", difference=True)))
    if late := [number for number, taken in enumerate(durations, 1) if taken > bench.series.deadline]:
        notes.append(Notice("series.may-be-late", steps=late))
    if trim and (tight := [n for n, step in enumerate(steps, 1) if not _room_to_trim(bench, step)]):
        notes.append(Notice("series.no-room-to-trim", steps=tight))
    return DryRun(list(steps), trim, durations, notes)


def _is_unusual(bench: Bench, step: Step) -> bool:
    """Where no limits say what is meant: 25 K for 25 °C, for instance."""
    usual = rig_of(bench).usual
    free = {name: value for name, value in step.items() if name not in bench.control.tables}
    return any(not usual[name].low <= value <= usual[name].high for name, value in free.items())


def _room_to_trim(bench: Bench, step: Step) -> bool:
    return not any(
        outside_range(bench, quantity, value + sign * bench.series.offset(quantity))
        for quantity, value in step.items()
        for sign in (-1, 1)
    )


def _duration(bench: Bench, before: Step, step: Step, trim: bool, lag: float | None, lead: float) -> float:
    """The bath's travel, a first-order approach to the tolerance, and the windows and holds of a verdict."""
    channels = [bench.channels[name] for name in bench.must_settle]
    window = max((channel.window + channel.hold for channel in channels), default=0.0)
    lag = lag or window
    change = step.get("temperature", 0.0) - before["temperature"] if "temperature" in step else 0.0
    pace = max(bench.series.time_per_kelvin, lag / max(lead, 1e-3) if change > 0 else 0.0)
    thermometer = bench.channels.get("temperature")
    tolerances = min(abs(change), lag / (pace or 1e-9)) / ((thermometer and thermometer.tolerance) or 0.05)
    verdict = window + bench.equilibrium.hold
    return abs(change) * pace + lag * math.log(max(tolerances, 3.0)) + verdict + trim * (lag + verdict)


def dry_run_now(
    workbench: Workbench, steps: Sequence[Step], trim: bool, bench: Bench | None = None
) -> DryRun:
    store, now = workbench.store, workbench.now()
    latest = {name: queries.latest_reading(store, name, now) for name in ("temperature", "pressure")}
    present = {name: found[1] for name, found in latest.items() if found and now - found[0] < 3600}
    earlier = read_series(store)
    return dry_run(bench or workbench.bench, steps, trim, present, earlier.lag if earlier else None)


def check_in_force(workbench: Workbench, source: BenchFile) -> None:
    """The service keeps the limits that it started with, whatever the file has said since."""
    running, written = workbench.bench, source.bench
    if (running.control, running.channels) != (written.control, written.channels):
        raise InputError("series.file-changed", path=source.path)


def check_logging(workbench: Workbench) -> None:
    if not is_logging(workbench.store):
        raise InputError("series.needs-service")


def start(workbench: Workbench, steps: Sequence[Step], trim: bool) -> int:
    """Gives the request's number. The service checks everything again."""
    check_steps(workbench.bench, steps)
    required_run(workbench)
    return _ask(workbench, action="start", steps=list(steps), trim=trim)


def change(workbench: Workbench, action: str, seen: Series) -> int:
    """`seen` is what the person was looking at, so that a late click skips no other step."""
    return _ask(workbench, action=action, number=seen.number, index=seen.index)


def await_answer(workbench: Workbench, request: int) -> None:
    """Raises what the service refused with."""
    deadline = time.monotonic() + _ANSWER_PATIENCE
    while (answer := requests.get(workbench.store, request)).state == "open":
        if time.monotonic() > deadline:
            raise InputError("series.no-answer")
        time.sleep(0.05)
    if answer.state == "failed":
        raise InputError("general.text", text=answer.message)


def _ask(workbench: Workbench, **details: object) -> int:
    check_logging(workbench)
    return requests.submit(workbench.store, workbench.now(), "series", **details)
