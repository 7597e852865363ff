"""Points, fits and readings into a file of the format asked for."""

from collections.abc import Iterable, Sequence
from contextlib import ExitStack
from pathlib import Path

from analysis.errors import InputError, suggest
from analysis.export.journal import journal_of
from analysis.export.replacing import replacing
from analysis.export.sheets import Reading, Sheet, budget_sheet, fit_sheets, points_sheet, readings_sheet
from analysis.export.spreadsheets import write_csv, write_xlsx
from analysis.export.thermoml import thermoml_document
from analysis.files.options import Progress
from analysis.fitting.result import FitResult
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.sets import by_kind, with_kinds
from analysis.units import DisplayUnits

SPREADSHEETS = ("csv", "xlsx")
FORMATS = (*SPREADSHEETS, "thermoml", "latex", "word", "docx")
_DEFAULT_UNITS = DisplayUnits()


def write_points(
    sets: Sequence[Points],
    path: Path | str,
    format: str,
    *,
    fits: Sequence[FitResult] = (),
    units: DisplayUnits = _DEFAULT_UNITS,
    readings: Iterable[Reading] | None = None,
    readings_simulated: bool | None = None,
    progress: Progress | None = None,
    methods: Sequence[str] = (),
    overlay: Sequence[Points] = (),
) -> list[str]:
    """Returns notes for the user: further files written, and what the format could not hold.

    A CSV file holds one table, so fits and readings go into files beside it, such as NAME-fits.csv.
    `methods` (paragraphs) and `overlay` (other people's points) are for a journal's tables.
    """
    path, sets = Path(path), [with_kinds(points) for points in sets if len(points)]
    _check_format(format, FORMATS, path)
    if not sets and (readings is None or format not in SPREADSHEETS):
        raise InputError("export.no-points")
    if format in SPREADSHEETS:
        sheets = [points_sheet(sets, units), *fit_sheets(fits, units)]
        sheets += budget_sheet(sets, fits, units) if format == "xlsx" or fits else []
        if readings is not None:
            if readings_simulated is None:
                readings_simulated = any(points.simulated for points in sets)
            sheets.append(readings_sheet(readings, units, readings_simulated))
        return _write_sheets(sheets, path, format, progress)

    notes = journal_notes(sets, format)
    if format == "thermoml":
        content = thermoml_document(by_kind([points.included() for points in sets]))
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        return notes
    format = "docx" if format == "word" and path.suffix.lower() == ".docx" else format
    return notes + journal_of(sets, fits, units, methods, overlay).write(path, format)


def journal_notes(sets: Sequence[Points], format: str) -> list[str]:
    """For a format that takes only the included points. Refuses sets that have none."""
    if not sets:
        raise InputError("export.no-points")
    excluded = sum(origin.excluded for points in sets for origin in points.origins)
    if excluded == sum(map(len, sets)):
        raise InputError("export.all-excluded", format=format)
    return [Notice("export.excluded-left-out", count=excluded)] if excluded else []


def write_readings(
    rows: Iterable[Reading],
    path: Path | str,
    format: str,
    *,
    units: DisplayUnits = _DEFAULT_UNITS,
    simulated: bool = False,
    progress: Progress | None = None,
) -> list[str]:
    """Streams: no more than one row is held at a time. Returns notes for the user."""
    _check_format(format, SPREADSHEETS, Path(path))
    return _write_sheets([readings_sheet(rows, units, simulated)], Path(path), format, progress)


def _check_format(format: str, known: Sequence[str], path: Path) -> None:
    if format not in known:
        raise InputError("export.unknown-format", format=format, suggestion=suggest(format, known))
    if path.suffix.lower() in {"word": (".rtf",), "docx": (".rtf", ".doc", ".html")}.get(format, ()):
        raise InputError("export.word-suffix", stem=path.stem)


def _write_sheets(sheets: Sequence[Sheet], path: Path, format: str, progress: Progress | None) -> list[str]:
    if format == "xlsx":
        with replacing(path) as scratch:
            return write_xlsx(sheets, scratch, progress)
    notes: list[str] = []
    # No file is replaced until all of them are written.
    with ExitStack() as files:
        write_csv(sheets[0], files.enter_context(replacing(path)), progress)
        for sheet in sheets[1:]:
            beside = path.with_stem(f"{path.stem}-{sheet.name}")
            write_csv(sheet, files.enter_context(replacing(beside)), progress)
            notes.append(Notice("export.also-wrote", beside=beside))
    return notes
