"""What to do next, in one sentence."""

from daq.procedures import samples, view_cell
from daq.procedures.derivation import in_force, system_target
from daq.procedures.marks import is_spent
from daq.procedures.runs import current_run
from daq.procedures.workbench import Workbench
from daq.store import requests
from daq.store.live import Live
from daq.store.records import Mark, Point, Sample
from daq.wording import channel_title, is_current


def next_step(workbench: Workbench, live: Live | None) -> str:
    bench, store = workbench.bench, workbench.store
    if live is None or not live.alive:
        return "Start the service with: tieline run bench.toml"
    if (run := current_run(workbench)) is None:
        return "Enter the loading's weighings." if bench.rig == "view-cell" else "Name the two components."
    for request in requests.pending(store, "measure"):
        return (
            f"Wait: the densitometer is measuring the {Sample.get(store, request.details['sample']).label}."
        )
    waiting = samples.unmeasured(workbench)
    if waiting and (bench.rig == "density" or live.rig.state != "ready"):
        return f"Measure the {waiting[0].label}."
    if bench.rig == "density":
        return "Add a mixture. Excess volumes need both pure liquids too."
    if live.rig.state == "ready":
        return (
            _at_ready_still(workbench, live)
            if bench.rig == "still"
            else _at_ready_cell(workbench, live, run.id)
        )
    for name in live.rig.waiting_for:
        status = live.channels[name].status
        due = status is not None and status.next_reading is not None and status.next_reading <= 0
        if bench.is_manual(name) and (due or not is_current(bench, live, name)):
            return f"Type a reading of the {channel_title(name)}."
        if not bench.is_manual(name) and not is_current(bench, live, name):
            return f"Check the instrument that reads the {channel_title(name)}."
    if live.rig.waiting_for == ["vapor_temperature"]:
        return "Adjust the heating of the vapour space."
    if bench.rig == "still" and system_target(run) not in in_force(store):
        return "While you wait, make the composition calibration on the Calibrations page."
    return "Wait, with the cell compressed to one phase." if bench.rig == "view-cell" else "Keep it boiling."


def _at_ready_still(workbench: Workbench, live: Live) -> str:
    for name in ("pressure", "temperature"):
        if is_spent(workbench, name, live.channels[name].time or 0.0, live.time):
            return f"Type a fresh reading of the {name}, then draw the samples."
    return "Draw the samples."


def _at_ready_cell(workbench: Workbench, live: Live, run_id: int) -> str:
    if marks := view_cell.open_marks(workbench):
        return (
            f"Compress to one phase, and mark repeat {len(marks) + 1} of {workbench.bench.view_cell.repeats}."
        )
    last = Mark.last(workbench.store, "run = ? AND point IS NOT NULL", run_id)
    now = live.channels["temperature"].value
    if (
        last
        and last.point
        and now is not None
        and abs(last.temperature.value - now) <= view_cell.SAME_TEMPERATURE
    ):
        if flags := Point.get(workbench.store, last.point).flags:
            return f"Point {last.point} is flagged: {'; '.join(flags)}. Mark another repeat, or move on."
        return f"Point {last.point} is recorded. Set the next temperature, or enter a new loading."
    return "Lower the pressure slowly, and mark the first bubble."
