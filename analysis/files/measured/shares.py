"""Overall compositions that are no binary's x1: of three or more components, or by mass."""

from collections.abc import Sequence

import numpy as np

from analysis.components.matching import same_substance
from analysis.errors import InputError
from analysis.files.measured.fields import Field, family
from analysis.files.tables.cells import Row, name_rows
from analysis.files.tables.table import Table
from analysis.points import Array
from analysis.points.composition import the_rest

_ROUNDING = 0.011  # in a sum of fractions printed to two decimals


def is_composition(field: Field) -> bool:
    return family(field.meaning.variable).removeprefix("u_") == "x1"


def number_of(field: Field, components: Sequence[str] = ()) -> int:
    """Of the component that a column of composition counts, from 1."""
    name = field.meaning.component
    named = (n for n, component in enumerate(components, 1) if name and same_substance(name, component))
    return next(named, int(field.meaning.variable[-1]))


def read_shares(
    table: Table, rows: list[Row], fields: Sequence[Field], components: Sequence[str]
) -> tuple[dict[str, Array], dict[tuple[str, str], Array]]:
    """As `read_fields`, into z1…zN and w1…wN. One fraction may be left out: it is the rest."""
    columns: dict[str, Array] = {}
    parts: dict[tuple[str, str], Array] = {}
    for field in fields:
        values = np.array([field.read(table, row) for row in rows])
        if np.isnan(values).all():
            continue
        name = f"{'w' if field.unit.basis == 'mass' else 'z'}{number_of(field, components)}"
        name = f"u_{name}" if field.meaning.variable.startswith("u_") else name
        named = field.meaning.component
        is_foreign = named and not any(same_substance(named, component) for component in components)
        if field.meaning.cause:
            parts[name.removeprefix("u_"), field.meaning.cause] = values
        elif name in columns or is_foreign or field.unit.basis == "molality":
            raise InputError("files.share-unclear", file=table.file, column=field.heading.title)
        else:
            columns[name] = values
    for basis in sorted({name[0] for name in columns} - {"u"}):
        _complete(table, rows, columns, basis, len(components))
    return columns, parts


def _complete(table: Table, rows: list[Row], columns: dict[str, Array], basis: str, named: int) -> None:
    given = [name for name in columns if name[0] == basis]
    count = max(named, *(int(name[1:]) for name in given))
    absent = [name for n in range(1, count + 1) if (name := f"{basis}{n}") not in given]
    if len(absent) > 1 or 0 < named < count:
        raise InputError("files.shares-miscounted", file=table.file, given=len(given), count=named or count)
    shares = np.array([columns[name] for name in given])
    total = shares.sum(axis=0).round(12)
    wrong = (total > 1 + _ROUNDING) | ((total < 1 - _ROUNDING) & (not absent))
    wrong |= np.isnan(total) & np.isfinite(shares).any(axis=0)
    if wrong.any():
        numbers = [row.number for row, bad in zip(rows, wrong, strict=True) if bad]
        raise InputError("files.shares-sum", file=table.file, rows=name_rows(numbers))
    columns |= the_rest(columns, basis, count)
