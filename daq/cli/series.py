"""`tieline series`."""

from pathlib import Path

import click

from analysis.errors import InputError
from daq.cli.bench import bench_argument

_ACTIONS = ("dry-run", "start", "status", "pause", "resume", "skip", "stop")


@click.command("series")
@bench_argument
@click.argument("action", type=click.Choice(_ACTIONS), default="dry-run")
@click.option("--components", metavar="A[,B]", help="With start: first begin a new run of these.")
def series_command(path: Path, action: str, components: str | None) -> None:
    """Show the dry run of a bench file's series, or start or change a series on a running bench."""
    from analysis.components import split_names
    from analysis.notices import Voice
    from daq.bench.files import load_bench
    from daq.display.series import progress, rows_of_dry_run, total_time
    from daq.display.status import chosen_units, default_units
    from daq.procedures import runs, series
    from daq.procedures.rig import rig_of
    from daq.procedures.workbench import Workbench
    from daq.store.database import Store
    from daq.store.live import is_logging
    from daq.store.series import read_series

    source = load_bench(path)
    bench, listed = source.bench, source.bench.series
    voice = Voice(default_units(bench))
    click.get_current_context().meta["units"] = voice.units
    if components is not None and (action != "start" or rig_of(bench).has_loadings):
        raise InputError("--components goes with start, and not with a cell, whose loading is weighed.")
    if action in ("dry-run", "start") and not (listed.temperatures or listed.pressures):
        raise InputError(f'{path} lists no series. Add [series] with temperatures = ["25 °C", "30 °C"].')

    def show(plan: series.DryRun) -> None:
        for row in rows_of_dry_run(plan, voice):
            click.echo("".join(f"{cell:>14}" for cell in row.values()))
        for notice in (total_time(bench, plan), *plan.notes):
            click.echo(voice.say(notice))

    steps = series.steps_of(listed.temperatures, listed.pressures)
    if action == "dry-run":
        if not source.database.exists():
            return show(series.dry_run(bench, steps, listed.trim))
        with Store(source.database, read_only=True) as store:
            return show(series.dry_run_now(Workbench(store), steps, listed.trim, bench))
    with Store(source.database, read_only=action == "status") as store:
        workbench, voice = Workbench(store), Voice(chosen_units(store, bench))
        if action in ("start", "resume"):
            series.check_in_force(workbench, source)
        if action == "start":
            show(series.dry_run_now(workbench, steps, listed.trim))
            if components is not None:
                series.check_logging(workbench)
                runs.start_run(workbench, split_names(components))
            series.await_answer(workbench, series.start(workbench, steps, listed.trim))
        elif (seen := read_series(store)) is None:
            raise InputError("No series has run on this bench.")
        elif action != "status":
            series.await_answer(workbench, series.change(workbench, action, seen))
        logging = is_logging(store)
        if (now := read_series(store)) is not None:
            click.echo("\n".join(progress(now, voice, logging=logging)))
        if not logging:
            click.echo("The service is not running, so nothing is guarded.")
