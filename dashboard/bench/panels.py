"""Each rig's part of the pages. A rig without a panel of its own gets the plain one."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from analysis.registry import Registry
from daq.bench.schema import Bench
from daq.procedures.rig import rig_of
from daq.procedures.workbench import Workbench
from daq.store.records import Mark, Run
from dashboard.bench.shared import moment_form, run_form
from dashboard.widgets.marks import describe_mark, show_last_mark

PANELS: Registry["Panel"] = Registry(
    {
        "view-cell": "dashboard.bench.view_cell:PANEL",
        "still": "dashboard.bench.still:PANEL",
        "density": "dashboard.bench.density:PANEL",
    }
)


def _record_point(workbench: Workbench, run: Run) -> None:
    moment_form(workbench, "Record point", partial(rig_of(workbench.bench).mark, workbench))
    show_last_mark(workbench, run, lambda mark: f"Recorded {describe_mark(mark)}.")


@dataclass(frozen=True)
class Panel:
    main_action: Callable[[Workbench, Run], None] = _record_point
    setup_form: Callable[[Workbench, Run | None], None] = run_form
    mark_actions: Callable[[Workbench, Mark], None] | None = None  # beside each mark behind a point
    draws_samples: bool = False
    makes_marks: bool = True


def panel_of(bench: Bench) -> Panel:
    return PANELS[bench.rig] if bench.rig in PANELS else Panel()
