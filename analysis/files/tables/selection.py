"""Choosing rows by the value in a column."""

import re
from collections.abc import Callable, Sequence

from analysis.errors import InputError
from analysis.files.tables.cells import Row, plain
from analysis.files.tables.headings import Heading


def row_filter(conditions: Sequence[str], find: Callable[[str], Heading]) -> Callable[[Row], bool]:
    """Several values for one column are alternatives; conditions on different columns must all hold."""
    wanted: dict[int, list[str]] = {}
    unwanted: list[tuple[int, str]] = []
    for condition in conditions:
        match = re.fullmatch(r"(.+?)(!?=)(.*)", condition)
        if not match:
            raise InputError("files.bad-where", condition=condition)
        index, value = find(match[1]).index, match[3].strip()
        if match[2] == "=":
            wanted.setdefault(index, []).append(value)
        else:
            unwanted.append((index, value))

    def keeps(row: Row) -> bool:
        if any(same_value(row.cells[index], value) for index, value in unwanted):
            return False
        return all(any(same_value(row.cells[index], v) for v in values) for index, values in wanted.items())

    return keeps


def same_value(cell: str, value: str) -> bool:
    """As numbers where both are, so that 313.150 is 313.15 and lies in 310..315; else as text."""
    low, _, high = value.partition("..")
    try:
        return float(low) <= float(plain(cell).replace(",", ".")) <= float(high or low)
    except ValueError:
        return cell.casefold() == value.casefold()
