"""`tieline init`, `check` and `run`."""

import threading
from contextlib import ExitStack
from pathlib import Path

import click

from analysis.errors import InputError
from daq.bench.rigs import RIGS
from daq.cli.metrics import metrics_option, offering_metrics
from daq.cli.serve import dashboard_options, keep_serving, plan_pages, plan_shared_page, serving
from daq.cli.stopping import stop_on_signal

rig_option = click.option("--rig", type=click.Choice(list(RIGS)), default="view-cell", show_default=True)
no_dashboard_option = click.option("--no-dashboard", is_flag=True, help="Log without a dashboard.")
bench_argument = click.argument("path", metavar="BENCH.toml", type=click.Path(dir_okay=False, path_type=Path))


@click.command("init")
@click.argument(
    "path", metavar="[BENCH.toml]", default="bench.toml", type=click.Path(dir_okay=False, path_type=Path)
)
@rig_option
@click.option("--manual", is_flag=True, help="No instruments: every reading is typed.")
def init_command(path: Path, rig: str, manual: bool) -> None:
    """Write a commented bench file."""
    from daq.bench.files import template

    try:
        with path.open("x", encoding="utf-8") as file:
            file.write(template(rig, manual=manual))
    except FileExistsError:
        raise InputError(f"{path} already exists. Move it away, or name another file.") from None
    edit = "Set its tolerances and uncertainties" if manual else "Put in your instruments and their ports"
    click.echo(f"Wrote {path}. {edit}, then: tieline run {path}")


@click.command("check")
@bench_argument
def check_command(path: Path) -> None:
    """Check a bench file against its instruments and its database."""
    from analysis.notices import Voice
    from daq.bench.files import load_bench
    from daq.display.status import default_units
    from daq.service.checking import check_bench

    source = load_bench(path)
    findings, voice = check_bench(source), Voice(default_units(source.bench))
    for finding in findings:
        click.echo(f"{finding.verdict:7} {finding.subject}: {voice.say(finding.message)}")
    if not all(finding.ok for finding in findings):
        raise InputError(f"Not everything in {path} works. `tieline probe` shows an instrument's raw bytes.")


@click.command("run")
@bench_argument
@dashboard_options
@no_dashboard_option
@metrics_option
@click.option("--keep-trying", is_flag=True, help="Start even if an instrument does not answer yet.")
def run_command(
    path: Path,
    port: int | None,
    share: str | None,
    no_dashboard: bool,
    metrics: str | None,
    keep_trying: bool,
) -> None:
    """Log a bench until Ctrl-C, with its dashboard."""
    from daq.bench.files import load_bench
    from daq.cli.terminal import Terminal
    from daq.service import presence
    from daq.service.core import Service
    from daq.service.realtime import run_in_real_time

    source = load_bench(path)
    pages = [] if no_dashboard else plan_pages(port, share)
    watching = source.bench.watching
    shared = [] if any(page.shared for page in pages) else plan_shared_page(watching.share)
    if metrics is None and watching.metrics is not None:
        metrics = str(watching.metrics)
    with stop_on_signal() as stop, ExitStack() as dashboards:
        with Terminal() as terminal, ExitStack() as watchers:
            offer = watchers.enter_context(offering_metrics(metrics))
            # The watchers end before the service does, so that the next service finds their ports free.
            with Service(source, connect=not keep_trying) as service, watchers:
                offer(service)
                terminal.follow(service)
                print(f"Logging to {source.database}")
                told_to_stop, halt = presence.announce(service.store, path), threading.Event()
                servers = dashboards.enter_context(serving(source.database, pages))
                watchers.enter_context(serving(source.database, shared))

                def after_commit() -> None:
                    terminal.show(service)
                    if stop.is_set() or told_to_stop():
                        halt.set()

                run_in_real_time(service, halt, after_commit)
            print(service.stop_message)
        if servers and not stop.is_set():
            keep_serving(source.database, servers, stop)
