"""The still's actions: drawing samples and measuring them."""

from daq.procedures import samples
from daq.procedures.workbench import Workbench
from daq.rigs.still.procedure import draw_samples
from daq.store.records import Run
from dashboard.bench.panels import Panel
from dashboard.bench.shared import describe_mark, moment_form
from dashboard.widgets.samples import sample_queue


def main_action(workbench: Workbench, run: Run) -> None:
    def draw(pressure: float | None, temperature: float | None, at: float) -> str:
        made = draw_samples(workbench, pressure, temperature, at)
        return f"Draw {made.id}: {describe_mark(made)}."

    moment_form(workbench, "Draw samples", draw, pressure_label="Pressure", needs_typing=False)
    sample_queue(workbench, samples.pending(workbench))


PANEL = Panel(main_action, draws_samples=True)
