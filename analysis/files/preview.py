"""What a file looks like and what Tieline makes of it, for showing before an import."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import islice
from pathlib import Path

from analysis.errors import InputError
from analysis.files.formats import file_format
from analysis.files.measured.fields import find_meanings
from analysis.files.options import ReadOptions
from analysis.files.reading import read_point_sets
from analysis.files.tables.table import Table, open_source
from analysis.files.tables.workbook import Workbook
from analysis.notices import Notice
from analysis.points import Points

_SHOWN_ROWS = 30


@dataclass(frozen=True)
class PreviewColumn:
    number: int  # from 1, as the options take it
    name: str  # empty without a header
    unit: str
    variable: str  # what it was taken for; empty if nothing


@dataclass
class Preview:
    """As much as could be read. Either `sets` holds the points or `error` says what to mend."""

    format: str = ""  # "text", "workbook" or "xml"
    sheets: list[str] = field(default_factory=list)
    rows: dict[int, list[str]] = field(default_factory=dict)  # the file's first rows, by their numbers
    columns: list[PreviewColumn] = field(default_factory=list)
    sets: list[Points] = field(default_factory=list)
    error: Notice | None = None


def preview(
    path: Path | str,
    options: ReadOptions | None = None,
    *,
    kind: str | None = None,
    components: Sequence[str] | None = None,
) -> Preview:
    """Never raises for a bad file: its first rows are what helps a user to mend it."""
    path, options, shown = Path(path), options or ReadOptions(), Preview()
    try:
        shown.format = file_format(path)
        if shown.format != "xml":
            _look_at_table(path, options, shown)
        shown.sets = read_point_sets(path, options, kind=kind, components=components)
    except InputError as error:
        shown.error = error.notice
    return shown


def _look_at_table(path: Path, options: ReadOptions, shown: Preview) -> None:
    source = open_source(path, options)
    shown.sheets = source.sheets if isinstance(source, Workbook) else []
    for row in islice((row for row in source.rows() if any(row.cells)), _SHOWN_ROWS):
        shown.rows[row.number] = row.cells
    table = Table(source, options)
    variables = {}
    try:
        variables = {heading: meaning.variable for meaning, heading in find_meanings(table)}
    finally:
        shown.columns = [
            PreviewColumn(h.index + 1, h.text, h.unit, variables.get(h, "")) for h in table.headings
        ]
