"""The banner: the bench's state and the next step, which must agree."""

from collections.abc import Callable

from analysis.notices import Notice
from analysis.units import DisplayUnits
from daq.display.status import Verdict, rig_verdict
from daq.procedures.guidance import next_step
from daq.procedures.workbench import Workbench
from daq.store.live import Live

# What asks for patience although the bench is steady.
_NOT_YET = (
    "guidance.measuring",
    "series.next-confirm",
    "series.next-wait",
    "series.dial",
    "series.not-following",
)


def banner_of(
    workbench: Workbench, live: Live | None, units: DisplayUnits, how_to_start: Callable[[], Notice]
) -> tuple[Verdict, Notice]:
    """How to start the logging depends on who is looking."""
    verdict = rig_verdict(workbench.bench, live, units)
    if live is None or not live.alive:
        return verdict, how_to_start()
    step = Notice.of(next_step(workbench, live))  # a new rig may give plain words
    if live.rig.state == "ready" and step.code in _NOT_YET:
        return Verdict("wait", "◔", "WAITING"), step
    if live.rig.state == "holding" and step.code == "guidance.wait":
        return verdict, Notice("banner.wait-hold")
    return verdict, step
