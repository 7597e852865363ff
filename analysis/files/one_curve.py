"""Whether the rows of a calibration or an expansion are one curve, by the columns that are not read."""

import re
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from analysis.files.tables.cells import Row, is_value
from analysis.files.tables.headings import Heading
from analysis.files.tables.table import Table
from analysis.files.variables import folded, variable_in
from analysis.points import Array

_NAMES_A_CURVE = re.compile(
    r"(system|mixture|solvent|substance|fluid|sensor|gauge|channel|instrument|loading|charge)(name|id|no)?"
)
# A gap of this size between its values parts two curves. Less is the drift within one.
_APART = {"T": 2.0, "x1": 0.005}


def check_one_curve(table: Table, spare: Sequence[Heading], rows: Sequence[Row], x: Array) -> None:
    """Groups that go over the same range of `x` are several curves. Side by side, they are standards."""
    for heading in spare:
        groups = _groups(table, heading, rows)
        spans = [(x[own].min(), x[own].max()) for own in groups.values() if len(own) > 1]
        if 2 * len(groups) <= len(rows) and any(a < d and c < b for (a, b), (c, d) in combinations(spans, 2)):
            raise table.divided_by(heading, list(groups))


def _groups(table: Table, heading: Heading, rows: Sequence[Row]) -> dict[str, list[int]]:
    """The places of each group's rows, under the value that chooses them."""
    cells = [row.cells[heading.index] for row in rows]
    groups: dict[str, list[int]] = {}
    if _NAMES_A_CURVE.fullmatch(folded(heading.text)) and not any(re.search(r"\d[.,]\d", c) for c in cells):
        for place, cell in enumerate(cells):
            groups.setdefault(cell, []).append(place)
    elif (apart := _APART.get(variable_in(heading.name))) and all(map(is_value, cells)):
        values = np.array([float(table.number_text(row, heading) or "nan") for row in rows])
        order = np.argsort(values)
        for own in np.split(order, np.flatnonzero(np.diff(values[order]) >= apart) + 1):
            groups["..".join(dict.fromkeys(f"{value:.10g}" for value in values[own[[0, -1]]]))] = own.tolist()
    return {value: own for value, own in groups.items() if value}
