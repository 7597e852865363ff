"""`tieline detect`: where a recorded log was steady, as a live run would have said."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import TYPE_CHECKING

import click

from daq.cli.printing import draw
from daq.cli.reading import read_options

if TYPE_CHECKING:
    from analysis.equilibrium import Detector, Status
    from analysis.equilibrium.plateaus import Plateau
    from analysis.files.options import ReadOptions
    from analysis.files.traces import Trace


@dataclass(frozen=True)
class _Log:
    file: str
    trace: "Trace"
    plateaus: "list[Plateau]"
    last: "Status"
    warnings: list[str]


@click.command("detect")
@click.argument("files", metavar="FILE...", nargs=-1, required=True)
@click.option("--column", required=True, metavar="NAME", help="The column to judge, by name or number.")
@click.option("--tolerance", required=True, type=float, metavar="X", help="In the column's own unit.")
@click.option("--window", required=True, type=float, metavar="SECONDS", help="The least time to be steady.")
@click.option("--hold", default=0.0, metavar="SECONDS", help="A further time that it must stay settled.")
@click.option("--plot", type=Path, metavar="FILE", help="Draw the states as .png, .svg or .pdf.")
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@read_options
def detect_command(
    files: tuple[str, ...],
    column: str,
    tolerance: float,
    window: float,
    hold: float,
    plot: Path | None,
    as_json: bool,
    options: "ReadOptions",
) -> None:
    """Find the plateaus in logged readings.

    Steady means within the tolerance of where the value is going to end up, judged from earlier rows alone.
    Times are seconds from each file's first row.
    """
    from analysis.equilibrium import Detector

    logs = [_judge(file, column, Detector(tolerance, window, hold), options) for file in files]
    if plot:
        _draw(logs, column, tolerance, plot)
    if as_json:
        traces = [
            {"file": log.file, "plateaus": [asdict(one) for one in log.plateaus], "warnings": log.warnings}
            for log in logs
        ]
        click.echo(json.dumps({"traces": traces}, allow_nan=False))
    else:
        click.echo("\n\n".join(map(_text, logs)))


def _judge(file: str, column: str, detector: "Detector", options: "ReadOptions") -> _Log:
    from analysis.equilibrium.plateaus import cautions, find_plateaus
    from analysis.files import read_trace

    trace = read_trace(file, column, options)
    plateaus, last = find_plateaus(trace.times, trace.values, detector)
    return _Log(file, trace, plateaus, last, [*trace.notes, *cautions(trace.times, trace.values, detector)])


def _text(log: _Log) -> str:
    from analysis.equilibrium import describe
    from analysis.units import decimals_for, format_value, with_error

    def amount(value: float) -> str:
        return f"{format_value(value, value)} {log.trace.unit}".strip()

    count, times = len(log.plateaus), log.trace.times
    places = max(0, decimals_for((times[-1] - times[0]) / len(times) or 1.0) - 1)  # to tell two rows apart
    lines = [f"{log.file}: {count or 'no'} {'plateaus' if count > 1 else 'plateau'}"]
    if count:
        lines.append(f"  {'declared/s':>10}  {'end/s':>10}  mean ± standard uncertainty")
    for one in log.plateaus:
        mean = f"{with_error(one.mean, one.uncertainty)} {log.trace.unit}".strip()
        lines.append(f"  {one.declared:10.{places}f}  {one.end:10.{places}f}  {mean}")
    lines.append(f"  At the last row: {describe(log.last, amount)}.")
    return "\n".join(lines + [f"  Note: {warning}" for warning in log.warnings])


def _draw(logs: list[_Log], column: str, tolerance: float, path: Path) -> None:
    from analysis.figures.plateaus import plateau_figure
    from analysis.units import DisplayUnits

    figures = []
    for log in logs:
        label = f"column {column}" if column.isdigit() else column
        if log.trace.unit and log.trace.unit not in label:
            label += f" / {log.trace.unit}"
        trace, name = log.trace, Path(log.file).name
        figures.append(plateau_figure(name, label, trace.times, trace.values, log.plateaus, tolerance))
    draw(path, figures, (), DisplayUnits())
