"""Plain columns of numbers: a calibration's two, and an expansion's volume and pressure."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.files.measured.blocks import new_block
from analysis.files.measured.fields import find_meanings, lacking, make_field
from analysis.files.one_curve import check_one_curve
from analysis.files.options import ReadOptions
from analysis.files.tables.cells import Row, name_rows, plain
from analysis.files.tables.headings import Heading
from analysis.files.tables.labels import Label, read_label
from analysis.files.tables.layout import is_comment, is_summary
from analysis.files.tables.sections import passed_table, sections
from analysis.files.tables.table import Table, another_table, open_source
from analysis.files.variables import Meaning
from analysis.notices import Notice
from analysis.points import Array
from analysis.points.pairs import Pairs


@dataclass(frozen=True)
class Column:
    name: str
    values: Array  # in the file's unit
    unit: str
    labels: tuple[str, ...]  # "row 12"
    notes: tuple[str, ...] = ()  # about the whole file, so the same in each of its columns


def read_columns(
    path: Path | str, columns: Sequence[str], options: ReadOptions | None = None
) -> list[Column]:
    """Rows that lack one of the numbers are left out, with a note."""
    table, headings, passed = _first_with(path, options, lambda table: [table.find(str(c)) for c in columns])
    rows, notes = _complete_rows(table, headings)
    notes += passed
    return [
        Column(
            heading.name or heading.title,
            _numbers(table, rows, heading),
            table.given_unit(heading) or plain(heading.unit),
            _labels(rows),
            tuple(notes),
        )
        for heading in headings
    ]


def read_expansion(
    path: Path | str, options: ReadOptions | None = None
) -> tuple[Array, Array, tuple[str, ...], tuple[str, ...]]:
    """Volume in the file's unit (a kink needs none), absolute pressure in Pa, row labels and notes."""
    table, (volume, P), passed = _first_with(path, options, _volume_and_pressure)
    rows, notes = _complete_rows(table, [volume, P])
    pressure = make_field(table, Meaning("P"), P, notes)
    pressures = np.array([pressure.read(table, row) for row in rows])
    return _numbers(table, rows, volume), pressures, _labels(rows), (*notes, *passed)


def _volume_and_pressure(table: Table) -> list[Heading]:
    meanings, found = find_meanings(table), []
    for variable in ("V", "P"):
        columns = [heading for meaning, heading in meanings if meaning.variable == variable]
        if not columns:
            raise lacking(table, [variable], constant=False)
        if len(columns) > 1:
            titles = " and ".join(heading.title for heading in columns)
            raise InputError("files.two-columns", file=table.file, titles=titles, variable=variable)
        found += columns
    return found


def _first_with(
    path: Path | str, options: ReadOptions | None, find: Callable[[Table], list[Heading]]
) -> tuple[Table, list[Heading], list[str]]:
    """The one table of the file that has these columns, and notes on the others."""
    options = options or ReadOptions()
    source = open_source(Path(path), options)
    found, errors = [], {}
    for span in sections(source, options):
        try:
            table = Table(source, options, span)
            found.append((table, find(table)))
        except InputError as error:
            errors[span] = error
    if not found:
        raise next(iter(errors.values()))
    if len(found) > 1:
        raise another_table(source.path.name, min(found[1][0].header_numbers, default=found[1][0].span.start))
    return *found[0], [passed_table(span) for span in errors]


def read_pairs(path: Path, options: ReadOptions, columns: Sequence[str]) -> Pairs:
    """A calibration from two named columns or, with none named, an expansion."""
    if not columns:
        volume, pressure, labels, notes = read_expansion(path, options)
        return Pairs(volume, pressure, labels, ("V, in the file's unit", "P"), notes)
    x, y = read_columns(path, columns, options)
    titles = [f"{column.name} [{column.unit}]" if column.unit else column.name for column in (x, y)]
    return Pairs(x.values, y.values, x.labels, (titles[0], titles[1]), x.notes)


def _complete_rows(table: Table, headings: list[Heading]) -> tuple[list[Row], list[str]]:
    complete, incomplete = [], []
    for row in table.rows():
        if None in [table.number_text(row, heading) for heading in headings]:
            incomplete.append(row.number)
        else:
            complete.append(row)
    titles = " and ".join(heading.title for heading in headings)
    for row in table.remarks if complete else ():
        says_more = not (is_comment(row) or is_summary(row)) and read_label(row.text) != Label()
        if says_more and complete[0].number < row.number < complete[-1].number:
            raise new_block(table, row, row.text)
    if not complete:
        raise InputError("files.no-complete-row", file=table.file, titles=titles)
    notes = [Notice("files.rows-incomplete", rows=name_rows(incomplete), titles=titles)] if incomplete else []
    read = (*headings, *table.ignored)
    spare = [h for h in table.headings if h not in read and any(row.cells[h.index] for row in complete)]
    check_one_curve(table, spare, complete, _numbers(table, complete, headings[0]))
    notes += [Notice("files.not-used", unused=[heading.title for heading in spare])] if spare else []
    return complete, [*table.notes(), *notes]


def _numbers(table: Table, rows: list[Row], heading: Heading) -> Array:
    return np.array([float(table.number_text(row, heading) or "nan") for row in rows])


def _labels(rows: list[Row]) -> tuple[str, ...]:
    return tuple(f"row {row.number}" for row in rows)
