"""A file's table: named columns, and rows that are read as they are asked for."""

import math
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise, takewhile
from pathlib import Path

from analysis.errors import InputError
from analysis.files.formats import file_format
from analysis.files.options import Progress, ReadOptions, row_ranges
from analysis.files.tables import cells
from analysis.files.tables.cells import Row, name_rows
from analysis.files.tables.headings import Heading, find_heading, matching, split_unit
from analysis.files.tables.labels import has_several_captions, is_label
from analysis.files.tables.layout import find_layout, is_comment, is_data, names_columns
from analysis.files.tables.ragged import Aligner
from analysis.files.tables.selection import row_filter, same_value
from analysis.files.tables.text import TextFile
from analysis.files.tables.workbook import Workbook
from analysis.files.variables import variable_in
from analysis.notices import Notice

_SAMPLE_ROWS = 300
EVERY_ROW = range(10**12)
Source = TextFile | Workbook


def open_source(path: Path, options: ReadOptions, progress: Progress | None = None) -> Source:
    form = file_format(path)
    if form == "xml":
        raise InputError("files.xml-not-table", file=path.name)
    if form == "text" and options.sheet:
        raise InputError("files.text-has-no-sheets", file=path.name)
    return Workbook(path, options, progress) if form == "workbook" else TextFile(path, options, progress)


class Table:
    def __init__(
        self, source: Source, options: ReadOptions, span: range = EVERY_ROW, hidden: Container[int] = ()
    ) -> None:
        """`span` has the rows of this table, where the source holds several, and but for the `hidden`."""
        self._hidden = hidden
        self.source, self.options, self.span, self.file = source, options, span, source.path.name
        self._only, self._skipped = row_ranges(self.options.rows), row_ranges(self.options.skip_rows)
        sample = self._sample()
        self._layout = find_layout(sample, self.options.header_row, self.file)
        self.headings = self._layout.headings
        self.header = self._layout.header_rows
        self.header_numbers = {row.number for row in self._layout.header_rows}
        self.ignored = [
            h for column in options.ignore for h in matching(self.headings, column) or [self.find(column)]
        ]
        self.sample_is_whole = len(sample) < _SAMPLE_ROWS
        self.titles = [
            row
            for row in sample
            if row.number < self._layout.first_row and row.number not in self.header_numbers
        ]
        data = [row for row in sample if self._is_data(row)]
        self._full_rows = [row for row in data if row.line and len(row.cells) == len(self.headings)]
        self._mostly_short = 2 * len(self._full_rows) < len(data)
        words = (row for row in sample if row.line and not self._is_data(row))
        self._has_captions = any(has_several_captions(row) for row in words)
        aligner = self._aligner()
        self.sample = [self._padded(self._aligned(row, aligner) or row) for row in data]
        self.remarks: list[Row] = []  # titles, comments and footnotes, as far as `rows` has come
        self._notes: list[str] = []
        self._marks: dict[int, str] = {}

    def find(self, column: str) -> Heading:
        """A column by name or number, or by the variable that the options map to it."""
        return find_heading(self.headings, self.options.columns.get(column, column), self.file)

    def given_unit(self, heading: Heading, *variables: str) -> str | None:
        """The unit that the options give for this column, or for a variable it holds."""
        for key, unit in self.options.units.items():
            if key in variables or heading in matching(self.headings, key):
                return unit
        return None

    def given_meaning(self, heading: Heading) -> str | None:
        return next(
            (v for key, v in self.options.meanings.items() if heading in matching(self.headings, key)), None
        )

    def rows(self, *, filtered: bool = True) -> Iterator[Row]:
        """The chosen data rows, each with a cell for every column. Unfiltered, `where` is not applied."""
        where = self.options.where if filtered else ()
        keeps = row_filter(where, self.find)
        filled = {self.find(column).index: "" for column in self.options.fill_down}
        total = kept = 0
        for row in self._data_rows():
            for index in filled:
                row.cells[index] = filled[index] = row.cells[index] or filled[index]
            total += 1
            if not where or keeps(row):
                kept += 1
                yield row
        chosen = " and ".join(where)
        if not kept:
            raise InputError("files.no-row-matches", file=self.file, chosen=chosen)
        self._notes = [Notice("files.rows-chosen", kept=kept, total=total, chosen=chosen)] if chosen else []

    def notes(self, understood: frozenset[int] = frozenset()) -> list[str]:
        """What was assumed and passed over, but for the rows of text that the caller `understood`."""
        notes = self.source.notes + self._notes
        if passed := [row for row in self.remarks if row.number not in understood]:
            first = cells.shortened(passed[0].text)
            rows = name_rows([row.number for row in passed])
            notes.append(Notice("files.text-passed-over", rows=rows, first=first, count=len(passed)))
        return notes

    def number_text(
        self, row: Row, heading: Heading, *, sentinels: bool = True, uncertainty: bool = False
    ) -> str | None:
        """The cell's number, or the uncertainty after it, as Python writes it; None where it has none."""
        cell = cells.split_uncertainty(row.cells[heading.index])[uncertainty]
        if cells.is_missing(cell):
            return None
        if (
            sentinels
            and self.options.missing
            and any(same_value(cell, text) for text in self.options.missing)
        ):
            return None
        try:
            text = cells.number_text(cell, self._mark(heading.index), grouping=bool(self.options.decimal))
        except InputError as error:
            raise self.error(row, heading, error.notice) from None
        if math.isinf(float(text)):
            raise self.error(row, heading, Notice("files.reading-too-large", cell=cell))
        return text

    def error(self, row: Row, heading: Heading, problem: Notice) -> InputError:
        place = f"{self.file}, row {row.number}, {heading.title}"
        return InputError("files.bad-cell", place=place, problem=problem, row=row.number)

    def divided_by(self, heading: Heading, values: Sequence[str], *, in_full: bool = False) -> InputError:
        """The refusal of a column whose `values` show that the rows may not belong together."""
        return InputError(
            "files.column-divides",
            file=self.file,
            column=heading.title,
            values=[f"'{value if in_full else cells.shortened(value, 20)}'" for value in values],
            name=heading.text or heading.index + 1,
            first=values[0],
        )

    def _mark(self, index: int) -> str:
        if index not in self._marks:
            given = {"point": ".", "comma": ","}.get(self.options.decimal or "")
            own = cells.decimal_mark(row.cells[index] for row in self.sample)
            others = (row.cells[i] for row in self.sample for i in self._layout.numeric)
            self._marks[index] = given or own or cells.decimal_mark(others) or "."
        return self._marks[index]

    def _own_rows(self) -> Iterator[Row]:
        rows = takewhile(lambda row: row.number < self.span.stop, self.source.rows())
        return (row for row in rows if row.number >= self.span.start and row.number not in self._hidden)

    def _is_chosen(self, number: int) -> bool:
        if self._only and not any(number in rows for rows in self._only):
            return False
        return not (self._skipped and self._is_skipped(number))

    def _is_skipped(self, number: int) -> bool:
        return any(number in rows for rows in self._skipped)

    def _sample(self) -> list[Row]:
        """The first chosen rows, after the words above them: --rows need not take in the header."""
        first = min((rows.start for rows in self._only), default=0)
        header = self.options.header_row
        above: list[Row] = []
        chosen: list[Row] = []
        after_numbers = False
        for row in self._own_rows():
            if not any(row.cells):
                continue
            if self._is_chosen(row.number) or row.number == header:
                chosen.append(row)
                if len(chosen) >= _SAMPLE_ROWS and row.number > (header or 0) + _SAMPLE_ROWS:
                    break
            elif row.number < first and not self._is_skipped(row.number):
                if any(map(cells.is_value, row.cells)):
                    after_numbers = True
                else:
                    is_new_header = after_numbers and sum(map(bool, row.cells)) > 1 and not is_comment(row)
                    is_new_header = is_new_header and not (row.line and is_label(row))
                    above, after_numbers = (
                        ([row], False) if is_new_header else ([*above[-8:], row], after_numbers)
                    )
        return sorted(above + chosen)

    def _is_data(self, row: Row) -> bool:
        return row.number >= self._layout.first_row and is_data(row, self._layout.numeric)

    def _padded(self, row: Row) -> Row:
        lacking = len(self.headings) - len(row.cells)
        return row._replace(cells=row.cells + [""] * lacking) if lacking > 0 else row

    def _aligner(self) -> Aligner | None:
        if not self._full_rows:
            return None
        return Aligner(
            self.headings,
            self._full_rows,
            halves_alike=not self._has_captions,
            mostly_short=self._mostly_short,
        )

    def _aligned(self, row: Row, aligner: Aligner | None) -> Row | None:
        """None for a short row whose cells cannot be placed. Words at a row's end may simply be absent."""
        if not row.line or len(row.cells) >= len(self.headings):
            return row
        beyond = (cell for full in self._full_rows for cell in full.cells[len(row.cells) :])
        if len(row.cells) > self._layout.numeric[-1] and not any(map(cells.is_value, beyond)):
            last = len(row.cells) - 1
            if cells.is_value(row.cells[last]) or not any(
                cells.is_value(f.cells[last]) for f in self._full_rows
            ):
                return row
        return aligner.aligned(row) if aligner else None

    def _data_rows(self) -> Iterator[Row]:
        header_cells, new_header, aligner = [], None, self._aligner()
        self.remarks = []
        for row in self._own_rows():
            if row.number in self.header_numbers:
                header_cells.append(row.cells)
            elif not any(row.cells):
                continue
            elif not self._is_chosen(row.number):
                # "T = 313.15 K" holds for the rows below it, whether or not it is among those chosen.
                if not self._is_skipped(row.number) and not self._is_data(row) and is_label(row):
                    self.remarks.append(row)
            elif self._is_data(row):
                if new_header:
                    raise another_table(self.file, new_header.number)
                self._check_width(row)
                if (aligned := self._aligned(row, aligner)) is None:
                    count, width = len(row.cells), len(self.headings)
                    raise InputError(
                        "files.row-too-narrow", file=self.file, row=row.number, count=count, width=width
                    )
                yield self._padded(aligned)
            elif row.cells not in header_cells:  # a logger that restarts writes its header again
                self.remarks.append(row)
                if row.number > self._layout.first_row and self._could_be_header(row):
                    new_header = new_header or row

    def _could_be_header(self, row: Row) -> bool:
        if is_comment(row) or any(map(cells.is_value, row.cells)) or is_label(row):
            return False
        if row.line and not any(split_unit(cell)[1] or variable_in(cell) for cell in row.cells):
            return False  # a sentence
        return names_columns(row, self._layout.numeric)

    def _check_width(self, row: Row) -> None:
        """In text, one separator too many or too few moves numbers into the wrong columns."""
        if isinstance(self.source, Workbook):
            return
        header = self._layout.header_rows
        width = len(header[0].cells) if header else len(self.headings)
        if len(row.cells) > width:
            named = max((h.index + 1 for h in self.headings if h.text), default=width)
            is_cut = len(row.cells) > self._layout.width and any(
                left.lstrip("-").isdigit() and right.isdigit() for left, right in pairwise(row.cells)
            )
            if is_cut or any(map(cells.is_number, row.cells[named : width + 1])):
                raise InputError(
                    "files.row-too-wide", file=self.file, row=row.number, count=len(row.cells), width=width
                )


def another_table(file: str, row: int) -> InputError:
    return InputError("files.another-table", file=file, row=row, last=row - 1)


def open_table(path: Path | str, options: ReadOptions | None, progress: Progress | None = None) -> Table:
    options = options or ReadOptions()
    return Table(open_source(Path(path), options, progress), options)
