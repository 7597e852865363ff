"""The numbers of a table's rows, as columns of variables in SI."""

import re
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from analysis.components.matching import is_substance, same_substance
from analysis.errors import InputError
from analysis.files.measured.fields import Field, family, impossibility, settle_unit
from analysis.files.measured.variables import QUANTITIES
from analysis.files.spelling import FileUnit, unit_of
from analysis.files.tables.cells import Row, number_text
from analysis.files.tables.table import Table
from analysis.notices import Notice
from analysis.points import Array
from analysis.points.composition import mole_fractions

_BASES = ("mole", "mass", "molality")


def read_fields(
    table: Table, rows: list[Row], fields: list[Field], components: Sequence[str], notes: list[str]
) -> tuple[dict[str, Array], dict[tuple[str, str], Array]]:
    """Variables with their uncertainties, and the parts of budgets by variable and cause."""
    columns: dict[str, Array] = {}
    parts: dict[tuple[str, str], Array] = {}
    slopes: dict[tuple[str, str], Array] = {}  # dx1 over d(share), by variable and basis
    chosen: dict[str, Field] = {}
    for field in sorted(fields, key=lambda f: (f.meaning.variable.startswith("u_"), _rank(f))):
        variable = family(field.meaning.variable)
        if variable in chosen and not field.meaning.cause and not _adds_to(chosen[variable], field, columns):
            continue
        values = np.array([field.read(table, row) for row in rows])
        if variable.startswith("u_") and field.unit.basis:
            values = values * _slope(table, field, slopes)
        elif field.unit.basis:
            second = _is_second(table, field, components, notes)
            values, slope = mole_fractions(values, field.unit.basis, components, of_second=second)
            slopes[variable, field.unit.basis] = slope
            notes += _composition_notes(field, values, components)
        if field.meaning.cause:
            parts[variable.removeprefix("u_"), field.meaning.cause] = values
        elif variable in chosen:
            _check_agreement(table, rows, (chosen[variable], field), columns[variable], values)
            columns[variable] = np.where(np.isnan(columns[variable]), values, columns[variable])
        else:
            chosen[variable], columns[variable] = field, values
    return columns, parts


def given_value(table: Table, variable: str, notes: list[str]) -> float:
    """The SI value of `--value VARIABLE=TEXT`."""
    text = table.options.values[variable]
    match = re.fullmatch(r"\s*([-+−]?[\d.,]+(?:[eE][-+]?\d+)?)\s*(.*)", text)
    quantity = QUANTITIES[variable.removeprefix("u_")]
    try:
        if variable != family(variable) or quantity == "volume":
            raise InputError("files.value-not-allowed")
        if not match or not (match[2] or quantity == "fraction"):
            raise InputError("files.value-needs-unit")
        unit = unit_of(match[2], quantity)
        if unit.basis not in ("", "mole"):
            raise InputError("files.value-not-mole")
        return condition_value(table, variable, number_text(match[1], ".", grouping=False), unit, notes)
    except InputError as error:
        raise InputError("files.bad-value", variable=variable, text=text, cause=error) from None


def condition_value(table: Table, variable: str, number: str, unit: FileUnit, notes: list[str]) -> float:
    value = settle_unit(table, variable, unit, notes).to_si(number, difference=variable.startswith("u_"))
    if problem := impossibility(variable, value, unit):
        raise InputError(
            "files.impossible-condition", file=table.file, variable=variable, number=number, problem=problem
        )
    return value


def _rank(field: Field) -> tuple[int, bool]:
    return _BASES.index(field.unit.basis or "mole"), field.meaning.variable.endswith("2")


def _adds_to(first: Field, second: Field, columns: dict[str, Array]) -> bool:
    """A composition on a second basis is wanted only where the first has gaps."""
    return first.unit.basis == second.unit.basis or bool(
        np.isnan(columns[family(first.meaning.variable)]).any()
    )


def _slope(table: Table, field: Field, slopes: dict[tuple[str, str], Array]) -> Array | float:
    variable = family(field.meaning.variable).removeprefix("u_")
    bases = [basis for name, basis in slopes if name == variable]
    # "u(x1)" beside a column of mass percent could be on either basis.
    if field.unit.basis not in bases and bases:
        raise InputError(
            "files.basis-differs",
            file=table.file,
            column=field.heading.title,
            variable=field.meaning.variable,
        )
    return slopes.get((variable, field.unit.basis), 1.0)


def _is_second(table: Table, field: Field, components: Sequence[str], notes: list[str]) -> bool:
    name = field.meaning.component
    if not name:
        return field.meaning.variable.endswith("2")
    for position, component in enumerate(components):
        if same_substance(name, component):
            return position == 1
    if components:
        variable = field.meaning.variable[0]
        raise InputError(
            "files.which-component",
            file=table.file,
            column=field.heading.title,
            name=name,
            components=components,
            variable=variable,
            number=field.heading.index + 1,
        )
    second = field.meaning.variable.endswith("2")
    notes.append(Notice("files.taken-as-component", name=name, number=1 + second))
    return second


def counted_substance(table: Table, fields: Sequence[Field], components: Sequence[str]) -> str:
    """What x1 counts by the header alone. Refuses columns that may count different substances unawares."""
    shares = [f for f in fields if f.unit.basis and not f.meaning.variable.startswith("u_")]
    named = [f for f in shares if f.meaning.component and is_substance(f.meaning.component)]
    if not named:
        return ""
    name, as_second = named[0].meaning.component, named[0].meaning.variable.endswith("2")
    if not components:
        firsts = [f.meaning.component for f in named if not f.meaning.variable.endswith("2")]
        if not all(same_substance(first, firsts[0]) for first in firsts):
            raise InputError("files.counts-two", file=table.file, firsts=firsts)
        return firsts[0] if firsts else ""
    bare = [f for f in shares if not f.meaning.component and f.meaning.variable not in table.options.columns]
    if bare and len(components) == 2 and same_substance(name, components[not as_second]):
        raise InputError(
            "files.order-unclear",
            file=table.file,
            column=named[0].heading.title,
            name=name,
            column2=bare[0].heading.title,
            first=components[1],
        )
    return ""


def _composition_notes(field: Field, values: Array, components: Sequence[str]) -> list[str]:
    notes: list[str] = []
    if field.unit.basis != "mole":
        code = "files.converted-mass" if field.unit.basis == "mass" else "files.converted-molality"
        notes.append(Notice(code, column=field.heading.title, component=components[0]))
    if field.unit.factor == Decimal("0.01") and 0 < np.nanmax(values, initial=0) <= 0.01:
        notes.append(
            Notice(
                "files.small-percentages",
                column=field.heading.title,
                variable=field.meaning.variable,
                basis=field.unit.basis,
            )
        )
    return notes


def _check_agreement(table: Table, rows: list[Row], fields: tuple[Field, Field], a: Array, b: Array) -> None:
    """Two columns for one variable have to be the same numbers, but for rounding."""
    for index in np.flatnonzero(np.abs(a - b) > 0):
        row = rows[index]
        rounding = sum(_last_digit(table, row, field) for field in fields) / 2
        if abs(a[index] - b[index]) > rounding + 1e-9 * abs(a[index]):
            variable = family(fields[0].meaning.variable)
            raise InputError(
                "files.columns-disagree",
                file=table.file,
                row=row.number,
                column=fields[0].heading.title,
                column2=fields[1].heading.title,
                variable=variable,
            )


def _last_digit(table: Table, row: Row, field: Field) -> float:
    exponent = Decimal(table.number_text(row, field.heading) or 0).as_tuple().exponent
    step = field.unit.to_si(f"1e{exponent}", difference=True)
    return min(step, 0.002) if field.unit.basis else step
