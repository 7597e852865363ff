"""The numbers of a table's rows, as columns of variables in SI."""

import re
from collections import Counter
from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from analysis.components.matching import is_substance, same_substance
from analysis.errors import InputError
from analysis.files.measured.fields import (
    WORD_VALUES,
    Field,
    family,
    find_meanings,
    impossibility,
    settle_unit,
)
from analysis.files.spelling import unit_of
from analysis.files.tables.cells import Row, name_rows, number_text
from analysis.files.tables.headings import Heading
from analysis.files.tables.labels import Condition
from analysis.files.tables.table import Table
from analysis.files.variables import QUANTITIES, Meaning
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
            values, slope = mole_fractions(
                values, field.unit.basis, components, of_second=second, constants=table.options.constants
            )
            slopes[variable, field.unit.basis] = slope
            notes += _composition_notes(field, values, components)
        if field.meaning.cause:
            parts[variable.removeprefix("u_"), field.meaning.cause] = values
        elif variable in chosen:
            repeated = Counter(other.meaning for other in fields if other.meaning.variable[:2] != "u_")
            halves = sum(count > 1 for count in repeated.values()) > 1
            _check_agreement(
                table,
                rows,
                (chosen[variable], field),
                columns[variable] - values,
                columns[variable],
                halves=halves,
            )
            columns[variable] = np.where(np.isnan(columns[variable]), values, columns[variable])
        else:
            chosen[variable], columns[variable] = field, values
    return columns, parts


def given_fields(table: Table, notes: list[str]) -> list[Field]:
    """The values that the options give for every row."""
    find_meanings(table)  # refuses a name that is no variable
    return [_given_field(table, name, notes) for name in table.options.values if name not in WORD_VALUES]


def _given_field(table: Table, variable: str, notes: list[str]) -> Field:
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
        return condition_field(
            table, Condition(variable, number_text(match[1], ".", grouping=False), unit), notes
        )
    except InputError as error:
        raise InputError("files.bad-value", variable=variable, text=text, cause=error) from None


def condition_field(table: Table, condition: Condition, notes: list[str]) -> Field:
    variable, number, unit = condition
    unit = settle_unit(table, variable, unit, notes)
    value = unit.to_si(number, difference=variable.startswith("u_"))
    if problem := impossibility(variable, value, unit):
        raise InputError(
            "files.impossible-condition", file=table.file, variable=variable, number=number, problem=problem
        )
    return Field(Meaning(variable), Heading(-1, str(condition), variable, unit.name), unit, number)


def _rank(field: Field) -> tuple[int, bool]:
    return _BASES.index(field.unit.basis or "mole"), field.meaning.variable.endswith("2")


def _adds_to(first: Field, second: Field, columns: dict[str, Array]) -> bool:
    """A composition on a second basis is wanted only where the first has gaps."""
    return first.unit.basis == second.unit.basis or bool(
        np.isnan(columns[family(first.meaning.variable)]).any()
    )


def _slope(table: Table, field: Field, slopes: dict[tuple[str, str], Array]) -> Array | float:
    variable = family(field.meaning.variable).removeprefix("u_")
    bases = [basis for name, basis in slopes if name == variable and not field.fixed]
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
    bare = [
        f
        for f in shares
        if not f.meaning.component
        and not f.fixed
        and not table.given_meaning(f.heading)
        and f.meaning.variable not in table.options.columns
    ]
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


def _check_agreement(
    table: Table, rows: list[Row], fields: tuple[Field, Field], gaps: Array, sizes: Array, *, halves: bool
) -> None:
    """Two columns for one variable have to be the same numbers, but for rounding."""
    wrong = [
        rows[index].number
        for index in np.flatnonzero(np.abs(gaps) > 0)
        if abs(gaps[index])
        > sum(_last_digit(table, rows[index], f) for f in fields) / 2 + 1e-9 * abs(sizes[index])
    ]
    if not wrong:
        return
    # Choosing one column would mend neither a third component nor a second table.
    first, second = (field.meaning for field in fields)
    are_complements = first.variable[1:] != second.variable[1:] or first.component != second.component
    code = (
        "files.fractions-disagree"
        if are_complements
        else "files.halves-unclear"
        if halves
        else "files.columns-disagree"
    )
    raise InputError(
        code,
        file=table.file,
        row=wrong[0],
        rows=name_rows(wrong),
        column=fields[0].heading.title,
        column2=fields[1].heading.title,
        variable=family(first.variable),
    )


def _last_digit(table: Table, row: Row, field: Field) -> float:
    exponent = Decimal(field.text(table, row) or 0).as_tuple().exponent
    step = field.unit.to_si(f"1e{exponent}", difference=True)
    return min(step, 0.002) if field.unit.basis else step
