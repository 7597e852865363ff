"""Fixing a moment: the temperature, the pressure and the verdict on equilibrium when a button was pressed."""

from collections.abc import Iterable

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.procedures.runs import SAME_CLICK, AlreadyRecorded, required_run
from daq.procedures.workbench import Workbench
from daq.store import queries
from daq.store.evidence import Observation
from daq.store.live import Live
from daq.store.records import Mark


def equilibrium_flags(marks: Iterable[Mark]) -> list[Notice]:
    unready = [mark for mark in marks if not mark.ready]
    if not all(mark.vouched for mark in unready):
        return [Notice("flags.outside-equilibrium")]
    return [Notice("flags.vouched")] if unready else []


def warnings_among(flags: Iterable[Notice]) -> list[Notice]:
    """The others only say how a point was taken."""
    return [flag for flag in flags if flag.code != "flags.vouched"]


def add_mark(
    workbench: Workbench,
    at: float,
    live: Live | None,
    pressure: float | None,
    temperature: float | None,
    *,
    instant_pressure: bool,
    vouched: bool = False,
    kind: str | None = None,
) -> Mark:
    """Call inside a transaction. A value that is given was typed; the others come from the readings."""
    store, run = workbench.store, required_run(workbench)
    kind = kind or run.kind
    if pressure is not None:
        P = workbench.typed("pressure", pressure, at)
    elif not instant_pressure:
        P = _logged(workbench, "pressure", at, live)
    elif workbench.bench.is_manual("pressure"):
        raise InputError("procedures.type-the-dial")
    else:
        P = workbench.at_instant("pressure", at)
    last = Mark.last(store, run=run.id, kind=kind, discarded="")
    # Two different values typed in quick succession are two repeats copied from a notebook.
    another_value = (
        last is not None and instant_pressure and pressure is not None and last.pressure.value != P.value
    )
    if last is not None and abs(at - last.time) < SAME_CLICK and not another_value:
        raise AlreadyRecorded("procedures.mark-twice", last=last.id)
    try:
        T = (
            _logged(workbench, "temperature", at, live)
            if temperature is None
            else workbench.typed("temperature", temperature, at)
        )
    except InputError as error:
        raise InputError(
            "procedures.nothing-recorded", error=error, pressure=Amount(P.value, "pressure")
        ) from None
    return Mark.add(
        store,
        run=run.id,
        time=at,
        setup=workbench.setup.id,
        temperature=T,
        pressure=P,
        kind=kind,
        vouched=vouched,
        ready=live is not None and live.rig.state == "ready",
        verdict=live.model_dump(include={"rig", "channels"}) if live else {},
    )


def _logged(workbench: Workbench, name: str, at: float, live: Live | None) -> Observation:
    observation = workbench.settled(name, at, live)
    if is_spent(workbench, name, observation.end or 0.0, at):
        raise InputError("procedures.stale-typed-value", name=name)
    return observation


def is_spent(workbench: Workbench, name: str, typed_at: float, now: float) -> bool:
    """What was typed for the point before must not pass for this one: the bench has probably moved on."""
    before = queries.last_finished_mark(workbench.store) if workbench.bench.is_manual(name) else None
    return before is not None and now - before.time >= SAME_CLICK and typed_at <= before.time + 1e-3
