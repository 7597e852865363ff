"""Matches a table's columns to variables and units, and reads their cells in SI."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal

from analysis.errors import InputError, suggest
from analysis.files.measured.variables import QUANTITIES, Meaning, folded, meaning_of
from analysis.files.spelling import Unit, find_unit, unit_of
from analysis.files.substances import is_substance
from analysis.files.tables.cells import Row
from analysis.files.tables.headings import Heading, matching
from analysis.files.tables.table import Table
from analysis.units import FACTORS, STANDARD_ATMOSPHERE, parse_quantity

_DENSEST = 25_000.0  # kg/m³, above osmium
_BASIS = {"x": "mole", "y": "mole", "w": "mass", "m": "molality"}


@dataclass(frozen=True)
class Field:
    meaning: Meaning
    heading: Heading
    unit: Unit

    def read(self, table: Table, row: Row) -> float:
        text = table.number_text(row, self.heading)
        if text is None:
            return math.nan
        variable = self.meaning.variable
        value = self.unit.to_si(text, difference=variable.startswith("u_"))
        if problem := impossibility(variable, value, self.unit):
            raise table.error(row, self.heading, f"{variable} = {row.cells[self.heading.index]} {problem}")
        return value


def impossibility(variable: str, value: float, unit: Unit) -> str | None:
    """Why no measurement can have this SI value, with the mend."""
    if not math.isfinite(value):
        return "is too large. Correct it"
    if variable.startswith("u_") or unit.basis == "molality":
        return "is negative. Correct it" if value < 0 else None
    if unit.quantity == "fraction" and not 0 <= value <= 1:
        if unit.factor == 1 and 1 < value <= 100:
            return f"is not between 0 and 1. For percent give --unit {variable}=%; else correct it"
        return "is not a possible fraction. Correct it"
    if variable in ("T", "P", "rho") and value <= 0:
        return f"{unit.name} is not above absolute zero. Correct it or its unit (--unit {variable}=UNIT)"
    if variable == "rho" and value > _DENSEST:
        return f"{unit.name} is denser than any substance. Correct it or its unit (--unit rho=kg/m3)"
    return None


def find_meanings(table: Table) -> list[tuple[Meaning, Heading]]:
    """Columns that the options name come first, and displace those that only have the name."""
    options = table.options
    for variable in (*options.columns, *options.values):
        if variable.removeprefix("u_") not in QUANTITIES:
            raise InputError(f"'{variable}' is not a variable. {suggest(variable, QUANTITIES)}")
    for key in options.units:
        if key.removeprefix("u_") not in QUANTITIES and not matching(table.headings, key):
            table.find(key)
    found = [
        (Meaning(variable), table.find(variable))
        for variable, column in options.columns.items()
        if column != "none"
    ]
    taken = {heading for _, heading in found}
    settled = {family(variable) for variable in options.columns}
    from_zero = any(re.fullmatch("[xy]0", folded(heading.name)) for heading in table.headings)
    for heading in table.headings:
        meaning = meaning_of(heading.name)
        if not meaning or heading in taken or family(meaning.variable) in settled:
            continue
        if from_zero and re.fullmatch("[xy][12]", folded(heading.name)):
            continue  # x[1] is then the second component
        unit = find_unit(heading.unit)
        quantity = QUANTITIES[meaning.variable.removeprefix("u_")]
        if unit and unit.quantity != quantity and re.fullmatch(r"(?i)t|d|[mw]\d?|v", heading.name):
            continue  # t/s is a time and m1/g a mass
        if not _is_empty(table, heading) and (unit or heading.name.lower() != "d"):
            found.append((meaning, heading))
    return found


def _is_empty(table: Table, heading: Heading) -> bool:
    return table.sample_is_whole and not any(row.cells[heading.index] for row in table.sample)


def family(variable: str) -> str:
    """x1 for every way of giving the liquid's composition, y1 for the vapour's; else the variable itself."""
    return re.sub(r"y2$", "y1", re.sub(r"[xwm][12]$", "x1", variable))


def make_field(table: Table, meaning: Meaning, heading: Heading, notes: list[str]) -> Field:
    variable = meaning.variable
    quantity = QUANTITIES[variable.removeprefix("u_")]
    place, flag = f"{table.file}, {heading.title}", f"--unit {variable}="
    given = table.given_unit(heading, variable)
    if not given and re.search(r"^10|[×x*·] ?10", heading.name):
        raise InputError(
            f'{place} seems to be scaled. Give its unit with the factor: {flag}"1e-N UNIT" if the cells '
            "are 10^N times the values."
        )
    if quantity == "fraction" and heading.unit and not find_unit(heading.unit) and is_substance(heading.unit):
        if variable not in table.options.columns:  # "x1 (water)"
            meaning = meaning._replace(component=heading.unit)
        heading = replace(heading, unit="")
    if not (given or heading.unit or quantity == "fraction"):
        raise InputError(f"{place} has no unit. Give {flag}UNIT, with one of {', '.join(FACTORS[quantity])}.")
    if variable.startswith("u_") and heading.name.startswith("U") and not given:
        half = f"0.5 {heading.unit or 'molfrac'}"
        notes.append(
            f'Took {heading.title} as a standard uncertainty; for k = 2 give --unit "{variable}={half}".'
        )
    percent = "%" if "percent" in heading.name.lower() else ""
    try:
        unit = unit_of(given or heading.unit or percent, quantity)
    except InputError as error:
        raise InputError(f"{place}: {error} Correct the header, or give {flag}UNIT.") from None
    if quantity == "fraction" and not unit.basis and re.search(r"(?i)\b(mass|weight|wt)\b", heading.name):
        unit = replace(unit, basis="mass")  # "Mass fraction of CO2, x1"
    if variable[0] in "xy" and not (given or unit.basis) and (title := _mass_basis_above(table)):
        raise InputError(
            f"{place} stands under '{title}'. Say what it holds: {flag}massfrac, wt%, molfrac or mol%."
        )
    if quantity == "pressure" and unit.gauge is None and "gauge" in heading.name.lower():
        raise InputError(f"{place} may be gauge or absolute. Give {flag}{unit.name}g or {flag}{unit.name}a.")
    return Field(meaning, heading, settle_unit(table, variable, unit, notes))


def _mass_basis_above(table: Table) -> str | None:
    """A title cell that is nothing but "mass fraction" or the like. It may span any of the columns."""
    cells = (cell for row in table.titles for cell in row.cells if cell)
    return next((c for c in cells if (unit := find_unit(c.rstrip("s"))) and unit.basis == "mass"), None)


def settle_unit(table: Table, variable: str, unit: Unit, notes: list[str]) -> Unit:
    """Adds what the unit leaves open: a composition's basis and a gauge pressure's zero."""
    if unit.quantity == "fraction":
        return replace(unit, basis=unit.basis or _BASIS[variable.removeprefix("u_")[0]])
    if variable != "P":
        return unit
    stated = table.options.ambient
    if not unit.gauge:
        if stated:
            raise InputError(f"--ambient is for gauge pressures. If these are, add --unit P={unit.name}g.")
        if unit.gauge is None and unit.name in ("psi", "kgf/cm²"):
            notes.append(f"Took {unit.name} as absolute; for a gauge reading give --unit P={unit.name}g.")
        return unit
    ambient = parse_quantity(stated, "pressure") if stated else STANDARD_ATMOSPHERE
    if ambient <= 0:
        raise InputError(f"--ambient is an absolute pressure, so it cannot be {stated}.")
    origin = "as given" if stated else "assumed; --ambient gives another"
    notes.append(
        f"Gauge pressures were made absolute with an ambient pressure of {ambient / 1e3:g} kPa ({origin})."
    )
    return replace(unit, offset=Decimal(repr(ambient)))


def lacking(table: Table, variables: Collection[str], *, constant: bool = True) -> InputError:
    """The message for a table without a column it needs."""
    names = ", ".join(h.text + " (empty)" * _is_empty(table, h) for h in table.headings if h.text)
    has = f"its columns are {names}" if names else f"its {len(table.headings)} columns have no names"
    flags = " ".join(f"--map {variable}=COLUMN" for variable in variables)
    examples = {"T": "T=298.15 K", "P": "P=101.3 kPa", "x1": "x1=0.5"}
    example = next((examples[variable] for variable in variables if variable in examples), None)
    other = f', or one value for all rows, such as --value "{example}"' if constant and example else ""
    return InputError(
        f"{table.file} has no column for {' or '.join(variables)} ({has}). Give {flags}{other}."
    )
