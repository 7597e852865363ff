"""The still's actions: drawing samples and measuring them."""

from functools import partial

from daq.procedures import measuring
from daq.procedures.workbench import Workbench
from daq.rigs.still.procedure import draw_samples, swap_samples
from daq.store.records import Mark, Run
from dashboard.bench.panels import Panel
from dashboard.bench.shared import moment_form
from dashboard.widgets.forms import button
from dashboard.widgets.marks import describe_mark, show_last_mark
from dashboard.widgets.samples import sample_queue


def main_action(workbench: Workbench, run: Run) -> None:
    moment_form(workbench, "Draw samples", partial(draw_samples, workbench))
    show_last_mark(
        workbench,
        run,
        lambda draw: f"Draw {draw.id}: {describe_mark(draw)}.",
        corrections=partial(_swap, workbench, outcome="last-mark"),
    )
    sample_queue(workbench, measuring.pending(workbench))


def _swap(workbench: Workbench, draw: Mark, outcome: str = "repeat") -> None:
    def swap() -> str:
        swap_samples(workbench, draw.id)
        return f"Swapped the liquid and the condensate of draw {draw.id}."

    if not draw.discarded:
        button("Swap liquid and condensate", f"{outcome}-swap-{draw.id}", swap, outcome=outcome)


PANEL = Panel(main_action, mark_actions=_swap, draws_samples=True)
