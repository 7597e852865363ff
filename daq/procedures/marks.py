"""Fixing a moment: the temperature, the pressure and the verdict on equilibrium when a button was pressed."""

from analysis.errors import InputError
from analysis.phrasing import readers_units
from daq.procedures.runs import SAME_CLICK, AlreadyRecorded, required_run
from daq.procedures.workbench import Workbench
from daq.store.live import Live
from daq.store.records import Mark, Observation

NOT_AT_EQUILIBRIUM = "taken outside equilibrium"


def add_mark(
    workbench: Workbench,
    at: float,
    live: Live | None,
    pressure: float | None,
    temperature: float | None,
    *,
    instant_pressure: bool,
) -> Mark:
    """Call inside a transaction. A value that is given was typed; the others come from the readings."""
    store, run = workbench.store, required_run(workbench)
    if pressure is not None:
        P = workbench.typed("pressure", pressure, at)
    elif not instant_pressure:
        P = _logged(workbench, "pressure", at, live)
    elif workbench.bench.is_manual("pressure"):
        raise InputError("Type the pressure that the dial showed at the first bubble.")
    else:
        P = workbench.at_instant("pressure", at)
    last = Mark.last(store, "run = ? AND discarded = ''", run.id)
    # Two different values typed in quick succession are two repeats copied from a notebook.
    another_value = (
        last is not None and instant_pressure and pressure is not None and last.pressure.value != P.value
    )
    if last is not None and abs(at - last.time) < SAME_CLICK and not another_value:
        raise AlreadyRecorded(f"That was already recorded a moment ago, as number {last.id}.")
    try:
        T = (
            _logged(workbench, "temperature", at, live)
            if temperature is None
            else workbench.typed("temperature", temperature, at)
        )
    except InputError as error:
        shown = readers_units().text(P.value, "pressure")
        raise InputError(f"{error} Nothing was recorded; the pressure was {shown} absolute.") from None
    return Mark.add(
        store,
        run=run.id,
        time=at,
        setup=workbench.setup.id,
        temperature=T,
        pressure=P,
        ready=live is not None and live.rig.state == "ready",
        verdict=live.model_dump(include={"rig", "channels"}) if live else {},
    )


def _logged(workbench: Workbench, name: str, at: float, live: Live | None) -> Observation:
    observation = workbench.settled(name, at, live)
    if is_spent(workbench, name, observation.end or 0.0, at):
        raise InputError(f"The {name} has not been typed since the last point. Type what it shows now.")
    return observation


def is_spent(workbench: Workbench, name: str, typed_at: float, now: float) -> bool:
    """What was typed for the point before must not pass for this one: the bench has probably moved on."""
    finished = "discarded = '' AND (point IS NOT NULL OR id IN (SELECT mark FROM samples))"
    before = Mark.last(workbench.store, finished) if workbench.bench.is_manual(name) else None
    return before is not None and now - before.time >= SAME_CLICK and typed_at <= before.time + 1e-3
