"""Choosing rows by the value in a column."""

import re
from collections.abc import Callable, Sequence

from analysis.errors import InputError
from analysis.files.spelling import find_unit
from analysis.files.tables.cells import Row, plain, split_uncertainty
from analysis.files.tables.headings import Heading
from analysis.files.tables.labels import find_conditions


def row_filter(conditions: Sequence[str], find: Callable[[str], Heading]) -> Callable[[Row], bool]:
    """Several values for one column are alternatives; conditions on different columns must all hold."""
    wanted: dict[int, list[str]] = {}
    unwanted: list[tuple[int, str]] = []
    for condition in conditions:
        match = re.fullmatch(r"(.+?)(!?=)(.*)", condition)
        if not match:
            raise InputError("files.bad-where", condition=condition)
        heading = find(match[1])
        index, value = heading.index, _in_unit(match[3].strip(), heading.unit)
        if match[2] == "=":
            wanted.setdefault(index, []).append(value)
        else:
            unwanted.append((index, value))

    def keeps(row: Row) -> bool:
        if any(same_value(row.cells[index], value) for index, value in unwanted):
            return False
        return all(any(same_value(row.cells[index], v) for v in values) for index, values in wanted.items())

    return keeps


def _in_unit(value: str, unit: str) -> str:
    """A value with a unit of its own, such as "1 atm", as a bare number in the column's."""
    found, rest = find_conditions(value)
    own = find_unit(unit)
    if len(found) != 1 or rest or not own or own.quantity != found[0].unit.quantity or own.gauge:
        return value
    return own.from_si(found[0].unit.to_si(found[0].number))


def same_value(cell: str, value: str) -> bool:
    """As numbers where both are, so that 313.150 is 313.15 and lies in 310..315; else as text."""
    low, _, high = value.partition("..")
    try:
        return float(low) <= float(plain(split_uncertainty(cell)[0]).replace(",", ".")) <= float(high or low)
    except ValueError:
        return cell.casefold() == value.casefold()
