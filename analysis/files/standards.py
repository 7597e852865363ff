"""A table of composition standards: each one's composition, and what an instrument read."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.components.component import Constants
from analysis.errors import InputError
from analysis.files.measured.fields import family, find_meanings, make_fields
from analysis.files.measured.numbers import read_fields
from analysis.files.options import ReadOptions
from analysis.files.spelling import FileUnit, unit_of
from analysis.files.tables.table import open_table
from analysis.files.variables import Meaning
from analysis.units import FACTORS


class Standard(NamedTuple):
    number: int  # of its row
    x1: float
    u_x1: float  # NaN if not given
    reading: float  # in SI


def read_standards(
    path: Path, components: Sequence[str], quantity: str, unit: str, constants: Constants = None
) -> list[Standard]:
    """Without a header, the columns are x1 and then the reading, which is in `unit`."""
    table = open_table(path, ReadOptions(constants=constants))
    rows, meanings = list(table.rows()), find_meanings(table)
    filled = [heading for heading in table.headings if any(row.cells[heading.index] for row in rows)]
    shares = [column for column in meanings if family(column[0].variable) in ("x1", "u_x1")]
    shares = shares or [(Meaning("x1"), heading) for heading in filled[:1] if not heading.text]
    others = [heading for heading in filled if all(heading != own for _, own in shares)]
    readings = [
        heading for meaning, heading in meanings if meaning.variable == "rho" and quantity == "density"
    ] or others
    if not shares or len(readings) != 1 or any(meaning.variable == "T" for meaning, _ in meanings):
        raise InputError("files.not-standards")
    if stray := [row.number for row in table.remarks if row.number > rows[0].number]:
        raise InputError("files.standard-incomplete", row=stray[0])
    columns, _ = read_fields(table, rows, make_fields(table, shares, rows, []), components, [])
    scale = unit_of(readings[0].unit or unit, quantity) if quantity in FACTORS else FileUnit("", quantity)
    standards = []
    for row, x1, u_x1 in zip(
        rows, columns["x1"], columns.get("u_x1", np.full(len(rows), np.nan)), strict=True
    ):
        if (text := table.number_text(row, readings[0])) is None or np.isnan(x1):
            raise InputError("files.standard-incomplete", row=row.number)
        standards.append(Standard(row.number, float(x1), float(u_x1), scale.to_si(text)))
    return standards
