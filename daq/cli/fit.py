"""`tieline fit` and `tieline compare`."""

import json
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.kinds import PAIR_KINDS
from analysis.notices import Notice, Voice
from daq.cli.printing import PrintFlags, draw, print_options
from daq.cli.reading import read_options

if TYPE_CHECKING:
    from analysis.files.options import ReadOptions
    from analysis.fitting.result import FitResult
    from analysis.points import Points

_QUIET_FOR = 2.0  # s
_FILE = click.Path(path_type=Path)
_SHARED = (
    click.argument("kind"),
    click.argument("source", type=_FILE),
    click.option("--components", metavar="A,B", help="Names or CAS numbers; x1 counts the first."),
    click.option(
        "--objective", metavar="NAME", help="relative, absolute, aad or likelihood; bubble: also lee."
    ),
    click.option("--constants", type=_FILE, metavar="FILE", help="Your own constants, as TOML."),
    click.option(
        "--uncertainty",
        "uncertainties",
        multiple=True,
        metavar="VARIABLE=VALUE",
        help='A standard uncertainty for every point, such as "P=0.05 MPa".',
    ),
    click.option("--tolerance", metavar="VALUE", help='The scatter within one group, such as "0.5 K".'),
    click.option(
        "--temperatures",
        metavar="HOW",
        help="bubble, vle: each, or one fit with constant or linear parameters.",
    ),
    click.option("--vapor", metavar="HOW", help="vle: ideal, virial, or dimer for carboxylic acids."),
    click.option(
        "--group-by", "by", metavar="T|P", help="vle: which was held, if the points leave it in doubt."
    ),
    click.option("--x", metavar="COLUMN", help="calibration: the column of known values."),
    click.option("--y", metavar="COLUMN", help="calibration: the column of readings."),
    click.option("--display-units", metavar="UNITS", help="For text and figures, such as C,bar. JSON is SI."),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON document."),
)


def _shared(command: Callable[..., None]) -> Callable[..., None]:
    for decorator in reversed(_SHARED):
        command = decorator(command)
    return command


@click.command("fit")
@click.option(
    "--model", metavar="NAME", help="Such as pr-vdw2, nrtl or antoine. `tieline compare` tries them all."
)
@click.option("--fix", multiple=True, metavar="NAME=VALUE", help="Hold a parameter at this SI value.")
@_shared
@click.option("--fit-alpha", is_flag=True, help="vle: fit NRTL's alpha too.")
@click.option("--terms", type=int, metavar="N", help="density: the number of Redlich-Kister terms.")
@click.option("--degree", type=int, metavar="N", help="calibration: the polynomial's degree.  [default: 1]")
@click.option(
    "--reading", "readings", type=float, multiple=True, metavar="Y", help="calibration: find x for this y."
)
@click.option(
    "--overlay", type=_FILE, multiple=True, metavar="FILE", help="Other data, to set against the fit."
)
@click.option("--plot", type=_FILE, metavar="FILE", help="Draw the figures as PNG, SVG or PDF.")
@click.option(
    "--figure", "figures", multiple=True, metavar="NAME", help="Draw only this figure; main is the first."
)
@click.option("--report", type=_FILE, metavar="FILE", help="Write the HTML report.")
@click.option(
    "--details", is_flag=True, help="Also print every point, correlation and check; in JSON, the curves."
)
@print_options
@read_options
def fit_command(
    kind: str,
    source: Path,
    options: "ReadOptions",
    x: str | None,
    y: str | None,
    display_units: str | None,
    as_json: bool,
    overlay: Sequence[Path],
    plot: Path | None,
    figures: Sequence[str],
    report: Path | None,
    details: bool,
    printing: PrintFlags,
    **flags: Any,
) -> None:
    """Fit a model to a database or a data file.

    KIND is bubble, dew, vle, density, vapor-pressure, calibration or expansion. bubble takes dew points too.
    """
    from analysis.kinds.fitting import figures_for, fit
    from analysis.kinds.suitable import better_model
    from daq.cli import fit_request
    from daq.cli.fit_text import fit_text

    settings = fit_request.fit_options(kind, flags)
    _check_outputs(plot, figures, report, [source, *overlay])
    if printing and not plot:
        raise InputError("--columns, --monochrome and --range lay out what --plot draws. Add --plot FILE.")
    if overlay and kind in PAIR_KINDS:
        raise InputError(f"--overlay does not apply to {kind} fits. Leave it out.")
    data = fit_request.load(kind, source, options, (x, y), settings)
    units = fit_request.display_units(display_units, data)
    result = fit(kind, data, **settings)
    result.warnings += filter(None, [better_model(result, settings)])
    points = result.points
    constants = settings.get("constants") or (points.constants if points else None)
    others = fit_request.overlays(overlay, kind, result.names, constants)
    result.warnings += [
        Notice("general.at", place=other.source, cause=note) for other in others for note in other.notes
    ]
    if plot:
        draw(plot, figures_for(result, points, others), figures, units, printing)
    if report:
        from analysis.report import write_report

        write_report(report, [points] if points else [], [result], units=units, overlay=others)
    if as_json:
        click.echo(json.dumps(_document(result, others, details, Voice(units)), allow_nan=False))
    else:
        click.echo(fit_text(result, units, others, details=details))


@click.command("compare")
@click.option("--model", "models", multiple=True, metavar="NAME", help="Compare only these.  [default: all]")
@_shared
@read_options
def compare_command(
    kind: str,
    source: Path,
    options: "ReadOptions",
    models: Sequence[str],
    x: str | None,
    y: str | None,
    display_units: str | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Rank the models that apply to some data.

    KIND is bubble, dew, vle, density, vapor-pressure or calibration. Each parameter counts against its model.
    """
    from analysis.kinds.compare import compare
    from analysis.report.blocks import comparison_blocks
    from daq.cli import fit_request
    from daq.cli.fit_text import blocks_text

    settings = fit_request.fit_options(kind, flags)
    data = fit_request.load(kind, source, options, (x, y), settings)
    units = fit_request.display_units(display_units, data)
    with _progress() as progress:
        found = compare(kind, data, models, progress, **settings)
    click.echo(
        json.dumps(found.to_dict(Voice(units)), allow_nan=False)
        if as_json
        else blocks_text(comparison_blocks(found, units), units)
    )


@contextmanager
def _progress() -> Iterator[Callable[[int, int], None]]:
    """On stderr: on a terminal one line is rewritten; elsewhere, as in an editor, one comes now and then."""
    terminal, last = sys.stderr.isatty(), time.monotonic()

    def show(done: int, total: int) -> None:
        nonlocal last
        text = f"Fitting model {done + 1} of {total}"
        if terminal:
            click.echo(f"\r{text}", err=True, nl=False)
        elif time.monotonic() - last > _QUIET_FOR:
            click.echo(text, err=True)
            last = time.monotonic()

    try:
        yield show
    finally:
        if terminal:
            click.echo(f"\r{'':30}\r", err=True, nl=False)


def _check_outputs(
    plot: Path | None, figures: Sequence[str], report: Path | None, inputs: Sequence[Path]
) -> None:
    if figures and not plot:
        raise InputError("--figure chooses what --plot draws. Add --plot FILE.")
    if plot:
        from analysis.figures.images import image_format

        image_format(plot)
    if report and report.suffix.lower() not in (".html", ".htm"):
        raise InputError(f"The report is a web page. Name it {report.stem}.html.")
    for output in filter(None, (plot, report)):
        if output.resolve() in (path.resolve() for path in inputs):
            raise InputError(f"{output} holds the data, and would be overwritten. Choose another name.")


def _document(
    result: "FitResult", overlay: Sequence["Points"], with_curves: bool, voice: Voice
) -> JsonObject:
    from analysis.figures.layers import literature_deviations
    from analysis.fitting.result import json_ready

    document = result.to_dict(voice)
    for fit, entry in zip(result.fits, document["fits"], strict=True):
        if with_curves and fit.curve:
            entry["curve"] = json_ready(fit.curve())
    if overlay:
        document["overlay"] = json_ready(literature_deviations(result.by_isobar, overlay))
    return document
