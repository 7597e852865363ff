"""Finds the table among a file's first rows: where the data begin, and which rows name the columns.

The data are the rows that share the commonest pattern of numbers. The header is the nearest row of
words above them.
"""

import re
from collections import Counter
from dataclasses import dataclass
from itertools import zip_longest

from analysis.components.matching import is_substance
from analysis.errors import InputError
from analysis.files.spelling import find_unit
from analysis.files.tables.cells import Row, is_missing, is_moment, is_value, resembles_number
from analysis.files.tables.headings import Heading, parse_heading, resembles_unit, split_unit
from analysis.files.tables.labels import only_conditions
from analysis.files.variables import QUANTITIES, meaning_with_unit, variable_in

_COMMENT = re.compile(r"(?:#(?![A-Z/0]+[!?]|N/A)|//|%|!)+\s*")
_SUMMARY = re.compile(r"(?i)(grand |sub)?(totals?|sum|mean|average|avg|std\.? ?dev|평균|합계)[.:]?")


@dataclass(frozen=True)
class Layout:
    headings: list[Heading]
    header_rows: list[Row]
    numeric: tuple[int, ...]  # the columns that hold numbers or dates
    first_row: int
    width: int  # the cells in a typical row of data


def is_comment(row: Row) -> bool:
    return bool(_COMMENT.match(row.cells[0]))


def is_summary(row: Row) -> bool:
    return bool(_SUMMARY.fullmatch(next(filter(None, row.cells))))


def is_data(row: Row, numeric: tuple[int, ...]) -> bool:
    """A row with a mistyped number is data too, so that it gets a message and is not passed over."""
    cells = [row.cells[i] for i in numeric if i < len(row.cells)]
    if numeric[0] == 0 and is_value(cells[0]) and not row.line:
        return True
    if is_summary(row) or (not all(map(is_value, cells)) and only_conditions(row.text)):
        return False
    if is_comment(row) and (numeric[0] == 0 or not re.fullmatch(r"#\w+", row.cells[0])):
        return False
    numbers = sum(is_value(cell) or resembles_number(cell) for cell in cells)
    if not numbers:
        return any(cell.strip("-") for cell in cells) and all(map(is_missing, cells))
    if row.line and not is_value(row.cells[0]):  # a sentence falls into cells too, and may hold numbers
        if numeric[0] == 0 and numbers == 1 and row.cells[0].isalpha() and not is_missing(row.cells[0]):
            return False  # "Table 3"
        words = sum(not (is_value(cell) or resembles_number(cell) or is_missing(cell)) for cell in row.cells)
        return words <= max(numbers, numeric[-1] + 1 - len(numeric))
    return True


def names_columns(row: Row, numeric: tuple[int, ...]) -> bool:
    """Whether a row that is not data has words over enough of the numbers to be a header."""
    named = sum(i < len(row.cells) and bool(row.cells[i].strip("-=_:")) for i in numeric)
    return named >= max(min(2, len(numeric)), len(numeric) / 2)


def find_layout(rows: list[Row], header_row: int | None, file: str) -> Layout:
    if header_row is None:  # LabVIEW's head has numbers under each channel, just like its data
        header_row = next((row.number for row in rows if row.cells[0] == "X_Value"), None)
    below = [row for row in rows if row.number > (header_row or 0)]
    patterns = [() if is_comment(row) and row.line else _pattern(row) for row in below]
    weights = Counter[tuple[int, ...]]()
    for row, pattern in zip(below, patterns, strict=True):
        if pattern and is_data(row, pattern):
            weights[pattern] += len(pattern)
    if not weights:
        raise InputError("files.no-numbers", file=file)
    numeric = weights.most_common(1)[0][0]
    start = _first_data_row(below, patterns.index(numeric), numeric, has_header=header_row is None)
    data = [row for row in below[start:] if is_data(row, numeric)]
    width = Counter(len(row.cells) for row in data).most_common(1)[0][0]
    if header_row is None:
        header = _header_above(below[:start], data, numeric)
    else:
        header = [_as_header(row, data) or row for row in rows if row.number == header_row]
        if header_row and not header:
            raise InputError("files.header-row-empty", file=file, header_row=header_row)
        header += [row for row in below[:start][: len(header)] if _holds_units(row, header[0])]
    if len(header) == 1 and header[0].line:
        header += _units_put_under(header[0], below[:start])
    names, units, *_ = [row.cells for row in header] + [[], []]
    cells = zip_longest(range(max(width, len(names))), names, units[: len(names)], fillvalue="")
    headings = [parse_heading(int(index), str(name), str(unit)) for index, name, unit in cells]
    return Layout(headings, header, numeric, data[0].number, width)


def _pattern(row: Row) -> tuple[int, ...]:
    return tuple(i for i, cell in enumerate(row.cells) if is_value(cell))


def _first_data_row(rows: list[Row], start: int, numeric: tuple[int, ...], *, has_header: bool) -> int:
    """Goes up from the first typical row, over rows with an empty or mistyped cell."""
    for index in reversed(range(start)):
        row = rows[index]
        if is_data(row, numeric) and set(_pattern(row)) & set(numeric):
            start = index
        elif names_columns(row, numeric) and not is_comment(row):
            return start
    # With no words above it, "Time,1,2,3" is the header itself.
    lead = rows[start].cells[0]
    is_word = lead[:1].isalpha() and not (is_missing(lead) or is_value(lead) or resembles_number(lead))
    return start + (has_header and numeric[0] == 0 and is_word)


def _header_above(above: list[Row], data: list[Row], numeric: tuple[int, ...]) -> list[Row]:
    """The row of names, then the row of units if there is one."""
    nearest = above[::-1]
    for candidates in (
        [r for r in nearest if not is_comment(r)][:4],
        [r for r in nearest if is_comment(r)][:4],
    ):
        fitting = [header for row in candidates if (header := _as_header(row, data))]
        # Captions such as "T = 298.15 K" may stand between the header and the numbers.
        if any(sum(bool(variable_in(split_unit(cell)[0])) for cell in row.cells) > 1 for row in fitting[1:]):
            fitting = [row for row in fitting if not _is_caption(row, numeric)]
        for index, row in enumerate(fitting):
            names = next((r for r in fitting[index + 1 :] if names_columns(r, numeric)), None)
            if names and _holds_units(row, names):
                return [names, row]
            if names_columns(row, numeric):
                return [row]
    return []


def _is_caption(row: Row, numeric: tuple[int, ...]) -> bool:
    return only_conditions(row.text) or (sum(map(bool, row.cells)) <= len(numeric) / 2 and " + " in row.text)


def _holds_units(row: Row, names: Row) -> bool:
    cells = [cell for cell in row.cells if cell]
    if any(map(_is_unit_of, row.cells, names.cells)):
        return True
    return 2 * sum(map(resembles_unit, cells)) >= len(cells) and any(cell.strip("-:") for cell in cells)


def _is_unit_of(cell: str, name: str) -> bool:
    unit = find_unit(cell)
    quantity = QUANTITIES.get(variable_in(name).removeprefix("u_"))
    return unit is not None and unit.quantity == quantity and (quantity != "fraction" or bool(unit.basis))


def _units_put_under(names: Row, above_data: list[Row]) -> list[Row]:
    """Between spaces, a column without a unit leaves no cell. Each unit goes to the next name it suits."""
    for row in [row for row in above_data if row.number > names.number][:1]:
        left = list(row.cells)
        cells = [left.pop(0) if left and _is_unit_of(left[0], name) else "" for name in names.cells]
        if not left:
            return [row._replace(cells=cells)]
    return []


def _phrases(words: list[str]) -> list[str]:
    """Names of several words, such as "Liquid mole fraction", each taken as long as it names a variable."""
    for length in range(min(len(words), 7), 0, -1):
        meaning = meaning_with_unit(*split_unit(phrase := " ".join(words[:length])))
        is_name = meaning and (not meaning.component or is_substance(meaning.component))
        if is_name and not re.fullmatch(r".+ [xyw]\d", phrase) and len(split_unit(phrase)[1].split()) < 3:
            rest = _phrases(words[length:])
            if rest or length == len(words):
                return [phrase, *rest]
    return []


def _as_header(row: Row, data: list[Row]) -> Row | None:
    """The row with one cell for each column, or None where its words cannot be matched to the columns."""
    if not row.line:
        first = _COMMENT.sub("", row.cells[0], count=1) if is_comment(row) else row.cells[0]
        return row._replace(cells=[first or row.cells[0], *row.cells[1:]])
    if (re.search(r"=\s*[-\d]", row.line) and row.line.count("=") == 1) or " + " in row.line:
        return None
    line = re.sub(r"^\s*(?:[#%!]+|//|\w+:\s)", "", row.line).strip()
    with_units = re.findall(r"[(\[][^)\]]*[)\]]|\S+(?:\s+/\s+\S+|\s[(\[][^)\]]*[)\]])?", line)
    widths = {len(values.cells) for values in data}
    two_part_time = len(data[0].cells) > 2 and all(map(is_moment, data[0].cells[:2]))
    for cells in (re.split(r"\s{2,}|\t", line), with_units, line.split(), row.cells):
        if len(cells) in widths and not (cells is row.cells and is_comment(row)):
            return row._replace(cells=[cell.strip('"') for cell in cells])
    up_to_last_number = {max(_pattern(values), default=0) + 1 for values in data}
    if (
        len(with_units) in up_to_last_number
        and sum(bool(variable_in(split_unit(c)[0])) for c in with_units) > 1
    ):
        return row._replace(cells=with_units)  # words after the numbers, such as BP, often have no heading
    if len(words := line.split()) < 20 and len(phrases := _phrases(words)) in widths:
        return row._replace(cells=phrases)
    if two_part_time and len(with_units) + 1 in widths:
        return row._replace(cells=[with_units[0], "", *with_units[1:]])
    return None
