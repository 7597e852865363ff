"""`tieline demo`."""

import math
import tempfile
from pathlib import Path

import click

from analysis.errors import InputError
from daq.cli.bench import no_dashboard_option, rig_option
from daq.cli.metrics import metrics_option, offering_metrics
from daq.cli.serve import dashboard_options, plan_pages, serving
from daq.cli.stopping import stop_on_signal


def _speed(text: str) -> float:
    try:
        if (speed := math.inf if text.lower() == "max" else float(text)) > 0:
            return speed
    except ValueError:
        pass
    raise InputError(f"--speed is a number above zero or 'max', not '{text}'.")


@click.command("demo")
@rig_option
@click.option(
    "--db",
    type=click.Path(dir_okay=False, path_type=Path),
    help="Database to make or continue (default: a temporary one).",
)
@click.option(
    "--speed",
    metavar="N|max",
    help="Simulated seconds per second (default: watchable; max without a dashboard).",
)
@click.option("--seed", type=int, default=0, show_default=True, help="Seed of the simulated noise.")
@click.option(
    "--series", is_flag=True, help="Let Tieline run the steps as series (the static cell always does)."
)
@dashboard_options
@no_dashboard_option
@metrics_option
def demo_command(
    rig: str,
    db: Path | None,
    speed: str | None,
    seed: int,
    series: bool,
    port: int | None,
    share: str | None,
    no_dashboard: bool,
    metrics: str | None,
) -> None:
    """Watch a simulated experiment, or take it over.

    With --no-dashboard it runs the whole campaign and exits.
    """
    from daq.bench.rigs import RIGS
    from daq.cli.terminal import Terminal
    from daq.simulation.demo import Demo
    from daq.simulation.operator import ScriptStuck

    pace = _speed(speed) if speed is not None else math.inf if no_dashboard else None
    pages = [] if no_dashboard else plan_pages(port, share)
    database = db or Path(tempfile.mkdtemp(prefix="tieline-")) / "demo.db"
    with stop_on_signal() as stop, Terminal() as terminal:
        with (
            offering_metrics(metrics) as offer,
            Demo(rig, database, speed=pace, seed=seed, series=series) as demo,
        ):
            offer(demo.service)
            terminal.follow(demo.service, announce_equilibrium=False)
            print(f"SIMULATED {RIGS[rig].title.lower()}, logging to {database}")

            def show() -> None:
                terminal.show(demo.service, "" if demo.paused else f"{demo.operator.narration}.")

            try:
                with serving(database, pages):
                    demo.run(stop, linger=not no_dashboard, after_commit=show)
            except ScriptStuck as error:
                raise click.ClickException(str(error)) from None
            count = demo.points_measured()
        print(f"{demo.service.stop_message} It holds {count} simulated points.")
        if count:
            print(f"Fit them with: tieline fit {RIGS[rig].point_kind} {database}")
