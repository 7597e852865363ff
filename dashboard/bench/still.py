"""The still's actions: drawing samples and measuring them."""

from functools import partial

from daq.procedures import measuring
from daq.procedures.workbench import Workbench
from daq.rigs.still.procedure import draw_samples
from daq.store.records import Run
from dashboard.bench.panels import Panel
from dashboard.bench.shared import moment_form
from dashboard.widgets.marks import describe_mark, show_last_mark
from dashboard.widgets.samples import sample_queue


def main_action(workbench: Workbench, run: Run) -> None:
    moment_form(workbench, "Draw samples", partial(draw_samples, workbench))
    show_last_mark(workbench, run, lambda draw: f"Draw {draw.id}: {describe_mark(draw)}.")
    sample_queue(workbench, measuring.pending(workbench))


PANEL = Panel(main_action, draws_samples=True)
