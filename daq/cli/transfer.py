"""`tieline import` and `tieline export`."""

from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from analysis.errors import InputError
from analysis.kinds import POINT_KINDS
from analysis.notices import Voice
from daq.cli.printing import PrintFlags, print_options
from daq.cli.reading import read_options

if TYPE_CHECKING:
    from analysis.files.options import Progress, ReadOptions

_FILE = click.Path(dir_okay=False, path_type=Path)
_components_option = click.option(
    "--components", metavar="A,B", help="Names or CAS numbers; x1 counts the first."
)


@contextmanager
def _progress(title: str) -> Iterator["Progress"]:
    from rich.console import Console
    from rich.progress import Progress as Bar

    console = Console(stderr=True)
    with Bar(console=console, transient=True, disable=not console.is_terminal) as bar:
        task = bar.add_task(title, total=None)
        yield lambda done, total: bar.update(task, completed=done, total=total)


@click.command("import")
@click.argument("file", type=_FILE)
@click.option("--db", required=True, type=_FILE, help="The database to add to; made if need be.")
@_components_option
@click.option("--own", is_flag=True, help="Our own data: fit it together with the points measured here.")
@click.option(
    "--update/--no-update",
    default=None,
    help="For a corrected file: make its stored points follow it, or add its rows beside them.",
)
@read_options
def import_command(
    file: Path, db: Path, components: str | None, own: bool, update: bool | None, options: "ReadOptions"
) -> None:
    """Add a data file's points to a database.

    Unless --own is given they are shown beside the lab's own points, and not fitted with them.
    """
    from analysis.files import read_point_sets
    from analysis.files.formats import is_database
    from analysis.points.sets import describe
    from daq.procedures.runs import constants_of
    from daq.store.database import Store
    from daq.transfer.importing import check_names
    from daq.transfer.updating import import_file

    if is_database(db):
        with Store(db, read_only=True) as store:
            options = replace(options, constants=constants_of(store))
    with _progress("Reading") as progress:
        sets = read_point_sets(file, options, progress, components=components)
    if update is None and (options.where or options.rows or options.sheet or options.dataset):
        update = False  # another part of a file is no correction of the first
    if components and not db.exists():
        check_names(components, None)
    with Store(db, create=True) as store, _progress("Storing") as progress:
        if components:
            check_names(components, constants_of(store))
        outcome = import_file(store, sets, update, own=own, progress=progress)
    for line in dict.fromkeys(line for points in sets for line in (describe(points), *points.notes)):
        click.echo(line)
    click.echo("\n".join(outcome))


@click.command("export")
@click.argument("source", type=_FILE)
@click.option(
    "--format",
    "file_format",
    required=True,
    type=click.Choice(["csv", "xlsx", "thermoml", "latex", "docx", "word", "html", "paper"]),
)
@click.option(
    "--output",
    required=True,
    type=click.Path(path_type=Path),
    help="The file to write; paper: a new folder, or NAME.zip.",
)
@_components_option
@click.option(
    "--kind",
    type=click.Choice(list(POINT_KINDS)),
    help="Only points of this kind.",
)
@click.option(
    "--fit/--no-fit",
    "with_fit",
    default=None,
    help="Add a fit.  [default: yes, but not for csv and thermoml]",
)
@click.option("--model", metavar="NAME", help="The fit's model.")
@click.option("--objective", metavar="NAME", help="The fit's objective.")
@click.option("--constants", type=_FILE, help="Your own constants, as TOML.")
@click.option("--fix", multiple=True, metavar="NAME=VALUE", help="Hold a parameter at this SI value.")
@click.option("--temperatures", metavar="HOW", help="each, or one fit with constant or linear parameters.")
@click.option("--vapor", metavar="HOW", help="ideal, virial or dimer.")
@click.option("--fit-alpha", is_flag=True, default=None, help="Fit NRTL's alpha too.")
@click.option("--terms", type=int, metavar="N", help="The number of Redlich-Kister terms.")
@click.option(
    "--overlay", type=_FILE, multiple=True, metavar="FILE", help="Other data, to set against the fit."
)
@click.option("--readings", is_flag=True, help="csv and xlsx: also every raw reading and gap.")
@click.option("--display-units", metavar="UNITS", help="Such as C,bar,kg/m3.")
@print_options
@read_options
def export_command(
    source: Path,
    file_format: str,
    output: Path,
    components: str | None,
    kind: str | None,
    with_fit: bool | None,
    readings: bool,
    display_units: str | None,
    fix: Sequence[str],
    overlay: Sequence[Path],
    printing: PrintFlags,
    options: "ReadOptions",
    **flags: Any,
) -> None:
    """Write points as a spreadsheet, ThermoML, a journal's tables, a report, or everything for a paper."""
    from analysis.files import read_point_sets
    from analysis.files.formats import is_database
    from analysis.kinds.options import parse_fixed
    from analysis.points import Points
    from analysis.report.paper import paper_figures
    from daq.cli import fit_request
    from daq.store.database import Store
    from daq.transfer import exporting
    from daq.transfer.sources import load_points, refuse_file_options

    if is_database(output) or (
        output.exists() and any(own.exists() and output.samefile(own) for own in (source, *overlay))
    ):
        raise InputError(f"Writing to {output} would destroy data. Name another --output.")
    if readings and not (is_database(source) and file_format in ("csv", "xlsx")):
        raise InputError("--readings needs a Tieline database as the source, and the format csv or xlsx.")
    if printing and file_format != "paper":
        raise InputError("--columns, --monochrome and --range lay out the figures of --format paper.")
    if overlay and file_format in ("csv", "xlsx", "thermoml"):
        raise InputError(f"--overlay does not apply to the format {file_format}. Leave it out.")
    settings = {name: value for name, value in flags.items() if value is not None and value is not False}
    settings |= {"fix": parse_fixed("--fix", fix)} if fix else {}
    if with_fit is None:
        with_fit = file_format not in ("csv", "thermoml") or "model" in settings
    with ExitStack() as cleanup:
        store = cleanup.enter_context(Store(source, read_only=True)) if is_database(source) else None
        left_out: list[str] = []
        if store is None:
            options = replace(options, constants=settings.get("constants"))
            sets = read_point_sets(source, options, kind=kind, components=components)
            sets = exporting.of_one_kind(sets, kind) or sets
        elif components:
            sets = [load_points(source, options, kind=kind, components=components)]
            sets = exporting.of_one_kind(sets, kind) or sets
        else:
            refuse_file_options(source, options)
            sets, left_out = exporting.stored_sets(store, kind)
        if not sets and not readings:
            raise InputError(f"{source} holds no such points. For its raw readings, add --readings.")
        if "constants" in settings:
            sets = [exporting.with_constants(points, settings["constants"]) for points in sets]
        units = fit_request.display_units(display_units, sets[0] if sets else Points({}))
        results, notes = exporting.fit_sets(sets, settings) if with_fit else ([], [])
        named = sets[0].components if len(sets) == 1 else ()
        others = fit_request.overlays(overlay, kind, named, sets[0].constants if sets else None)
        style = printing.style_for([own for _, own in paper_figures(sets, results)]) if printing else None
        progress = cleanup.enter_context(_progress("Writing"))
        notes += exporting.write(
            output,
            file_format,
            sets,
            results,
            units,
            store,
            with_readings=readings,
            progress=progress,
            overlay=others,
            style=style,
        )
    read_notes = [note for points in (*sets, *others) for note in points.notes]
    for note in dict.fromkeys(left_out + read_notes + notes):
        click.echo(Voice(units).say(note))
    click.echo(f"Wrote {output}.")
