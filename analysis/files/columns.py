"""Plain columns of numbers: a calibration's two, and an expansion's volume and pressure."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from analysis.errors import InputError
from analysis.files.measured.fields import find_meanings, lacking, make_field
from analysis.files.options import ReadOptions
from analysis.files.tables.cells import Row, name_rows, plain
from analysis.files.tables.headings import Heading
from analysis.files.tables.table import Table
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
    table = Table(path, options)
    headings = [table.find(str(column)) for column in columns]
    rows, notes = _complete_rows(table, headings)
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
    table = Table(path, options)
    meanings = find_meanings(table)
    found = {}
    for variable in ("V", "P"):
        columns = [pair for pair in meanings if pair[0].variable == variable]
        if not columns:
            raise lacking(table, [variable], constant=False)
        if len(columns) > 1:
            titles = " and ".join(heading.title for _, heading in columns)
            raise InputError("files.two-columns", file=table.file, titles=titles, variable=variable)
        found[variable] = columns[0]
    rows, notes = _complete_rows(table, [heading for _, heading in found.values()])
    pressure = make_field(table, *found["P"], notes)
    pressures = np.array([pressure.read(table, row) for row in rows])
    return _numbers(table, rows, found["V"][1]), pressures, _labels(rows), tuple(notes)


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
    if not complete:
        raise InputError("files.no-complete-row", file=table.file, titles=titles)
    notes = [Notice("files.rows-incomplete", rows=name_rows(incomplete), titles=titles)] if incomplete else []
    return complete, [*table.notes(), *notes]


def _numbers(table: Table, rows: list[Row], heading: Heading) -> Array:
    return np.array([float(table.number_text(row, heading) or "nan") for row in rows])


def _labels(rows: list[Row]) -> tuple[str, ...]:
    return tuple(f"row {row.number}" for row in rows)
