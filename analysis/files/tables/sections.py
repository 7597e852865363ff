"""The tables of one sheet or text file, where a new header begins another."""

from itertools import islice

from analysis.files import limits
from analysis.files.options import ReadOptions, row_ranges
from analysis.files.tables.cells import Row, is_value
from analysis.files.tables.headings import split_unit
from analysis.files.tables.labels import read_label
from analysis.files.tables.layout import is_comment, is_data
from analysis.files.tables.table import EVERY_ROW, Source
from analysis.files.variables import meaning_of
from analysis.notices import Notice


def sections(source: Source, options: ReadOptions) -> list[range]:
    """The rows of each table, with its titles. A header that is only repeated begins none."""
    if options.rows or options.header_row is not None:
        return [EVERY_ROW]
    skipped = row_ranges(options.skip_rows)
    starts, last_numbers = [0], 0
    known: list[list[str]] = []
    words: list[Row] = []
    for row in islice(source.rows(), limits.POINT_ROWS):
        if not any(row.cells) or any(row.number in rows for rows in skipped):
            continue
        values = tuple(index for index, cell in enumerate(row.cells) if is_value(cell))
        if not values:
            words.append(row)
        elif len(values) > 1 and is_data(row, values):
            headers = [[cell for cell in above.cells if cell] for above in words if _is_header(above)]
            if known and any(header not in known for header in headers[-1:]):
                starts, known = [*starts, last_numbers + 1], []
            known, words, last_numbers = known + headers, [], row.number
    return [range(start, stop) for start, stop in zip(starts, [*starts[1:], EVERY_ROW.stop], strict=True)]


def passed_table(span: range) -> Notice:
    return (
        Notice("files.table-below", last=span.start - 1)
        if span.start
        else Notice("files.table-above", last=span.stop - 1)
    )


def _is_header(row: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    variables = sum(meaning_of(split_unit(cell)[0]) is not None for cell in cells)
    if is_comment(row) or len(cells) < 2 or row.line:
        return variables >= max(2, len(cells) / 2)
    return variables > 1 or all(not (read_label(c).system or read_label(c).conditions) for c in cells)
