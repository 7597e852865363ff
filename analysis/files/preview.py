"""What a file looks like and what Tieline makes of it, for showing before an import."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from analysis.errors import InputError
from analysis.files.formats import file_format
from analysis.files.measured.fields import find_meanings
from analysis.files.measured.panes import find_panes
from analysis.files.options import ReadOptions
from analysis.files.reading import read_point_sets
from analysis.files.tables.cells import is_value
from analysis.files.tables.sections import sections
from analysis.files.tables.table import Table, open_source
from analysis.files.tables.workbook import Workbook
from analysis.notices import Notice
from analysis.points import Points

SHOWN_ROWS = 300


@dataclass(frozen=True)
class PreviewColumn:
    number: int  # from 1, as the options take it
    name: str  # empty without a header
    unit: str
    variable: str  # what it was taken for; empty if nothing
    is_unit_asked: bool = False  # the read stopped to ask for it, so the usual one is no answer


@dataclass
class Preview:
    """As much as could be read. Either `sets` holds the points or `error` says what to mend."""

    format: str = ""  # "text", "workbook" or "xml"
    sheets: list[str] = field(default_factory=list)
    sheet: str = ""  # the one that `rows` are from
    rows: dict[int, list[str]] = field(default_factory=dict)  # the file's first rows, by their numbers
    header_rows: set[int] = field(default_factory=set)
    columns: list[PreviewColumn] = field(default_factory=list)
    sets: list[Points] = field(default_factory=list)
    error: Notice | None = None

    def points_by_row(self) -> dict[int, list[Points]]:
        """The points that each of `rows` gave, one by one."""
        found: dict[int, list[Points]] = {}
        for points in self.sets:
            for index, origin in enumerate(points.origins):
                label = re.fullmatch(r"row (\d+).*?(?: of '(.*)')?", origin.label)
                if label and int(label[1]) in self.rows and label[2] in (None, self.sheet):
                    found.setdefault(int(label[1]), []).append(points.take([index]))
        return found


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
        shown.sets = read_point_sets(path, options, kind=kind, components=components)
    except InputError as error:
        shown.error = error.notice
    try:
        if shown.format in ("text", "workbook"):
            _look_at_table(path, options, shown)
    except InputError as error:
        shown.error = shown.error or (None if shown.sets else error.notice)
    return shown


def _look_at_table(path: Path, options: ReadOptions, shown: Preview) -> None:
    notes = (Notice.of(note) for points in shown.sets[:1] for note in points.notes)
    read = next((n.values["sheets"][0] for n in notes if "sheets" in n.values), None)
    source = open_source(path, replace(options, sheet=read or options.sheet))
    shown.sheets, shown.sheet = source.sheets if isinstance(source, Workbook) else [], source.sheet
    for row in islice((row for row in source.rows() if any(row.cells)), SHOWN_ROWS):
        shown.rows[row.number] = [row.text] if row.line and not any(map(is_value, row.cells)) else row.cells
    first = min(shown.points_by_row(), default=0)
    table = Table(source, options, next(span for span in sections(source, options) if first in span))
    shown.header_rows = table.header_numbers
    shown.rows |= {
        row.number: row.cells for row in (*table.header, *table.sample) if row.number in shown.rows
    }
    for row in table.titles:
        shown.rows |= {row.number: [row.text]} if row.line and row.number in shown.rows else {}
    columns = []
    try:
        columns = find_meanings(table)
        columns += [column for pane in find_panes(table) for column in pane.columns]
    finally:
        known = {heading.index: (heading.unit, meaning.variable) for meaning, heading in columns}
        shown.columns = [
            _opened(PreviewColumn(h.index + 1, h.text, *known.get(h.index, (h.unit, ""))), shown.error)
            for h in table.headings
        ]


def _opened(column: PreviewColumn, error: Notice | None) -> PreviewColumn:
    """What the read stopped to ask is left open, so that the user can also confirm the first guess."""
    if error is None or error.values.get("number") != column.number:
        return column
    if error.code in ("files.said-basis", "files.said-gauge"):
        return replace(column, is_unit_asked=True)
    if error.code in ("files.said-component", "files.said-phase"):
        return replace(column, variable="")
    return column
