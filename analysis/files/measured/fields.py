"""Matches a table's columns to variables and units, and reads their cells in SI."""

import math
import re
from collections.abc import Collection
from dataclasses import dataclass, replace
from decimal import Decimal

from analysis.components.matching import is_substance
from analysis.errors import InputError, suggest
from analysis.files.spelling import FileUnit, find_unit, unit_of
from analysis.files.tables.cells import Row, split_uncertainty
from analysis.files.tables.headings import Heading, matching
from analysis.files.tables.table import Table
from analysis.files.variables import QUANTITIES, Meaning, folded, meaning_of, meaning_with_unit
from analysis.notices import Notice
from analysis.quantities import parse_quantity
from analysis.units import FACTORS, STANDARD_ATMOSPHERE

WORD_VALUES = ("transition", "CP")  # of `ReadOptions.values`, those that are words
_DENSEST = 25_000.0  # kg/m³, above osmium
_EXAMPLES = {"T": "T=298.15 K", "P": "P=101.3 kPa", "x1": "x1=0.5"}
_POWER = r"10(?:0+|\^?[-−⁻+]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]{1,2})"
_SCALE = re.compile(rf"^{_POWER} ?[×*·]? ?| ?[×x*·] ?{_POWER}$")
_BASIS = {"x": "mole", "y": "mole", "z": "mole", "w": "mass", "m": "molality"}


Column = tuple[Meaning, Heading]


@dataclass(frozen=True)
class Field:
    meaning: Meaning
    heading: Heading
    unit: FileUnit
    fixed: str = ""  # the one number for all rows, where a caption or the user gives it
    attached: bool = False  # it is the uncertainty in cells such as "2.11 ± 0.05"

    def text(self, table: Table, row: Row) -> str | None:
        return self.fixed or table.number_text(row, self.heading, uncertainty=self.attached)

    def read(self, table: Table, row: Row) -> float:
        text = self.text(table, row)
        if text is None:
            return math.nan
        variable = self.meaning.variable
        value = self.unit.to_si(text, difference=variable.startswith("u_"))
        if problem := impossibility(variable, value, self.unit):
            if problem.code == "files.is-percent" and not self._looks_like_percent(table):
                problem = Notice("files.is-no-fraction")  # to call them all percent would spoil the others
            raise table.error(
                row,
                self.heading,
                Notice(
                    "files.impossible-cell",
                    variable=variable,
                    cell=row.cells[self.heading.index],
                    problem=problem,
                ),
            )
        return value

    def _looks_like_percent(self, table: Table) -> bool:
        cells = [row.cells[self.heading.index] for row in table.sample]
        return 2 * sum(bool(re.match(r"[2-9]|1\d|1[.,]0*[1-9]", cell)) for cell in cells) >= len(cells)


def impossibility(variable: str, value: float, unit: FileUnit) -> Notice | None:
    """Why no measurement can have this SI value, with the mend."""
    if not math.isfinite(value):
        return Notice("files.is-too-large")
    if variable.startswith("u_") or unit.basis == "molality":
        return Notice("files.is-negative") if value < 0 else None
    if unit.quantity == "fraction" and not 0 <= value <= 1:
        if unit.factor == 1 and 1 < value <= 100:
            return Notice("files.is-percent", variable=variable)
        return Notice("files.is-no-fraction")
    if variable in ("T", "P", "rho") and value <= 0:
        return Notice("files.is-not-absolute", unit=unit.name, variable=variable)
    if variable == "rho" and value > _DENSEST:
        return Notice("files.is-too-dense", unit=unit.name)
    return None


def find_meanings(table: Table) -> list[Column]:
    """Columns that the options name come first, and displace those that only have the name."""
    options = table.options
    for variable in (
        *options.columns,
        *options.meanings.values(),
        *(name for name in options.values if name not in WORD_VALUES),
    ):
        if variable.removeprefix("u_") not in QUANTITIES:
            raise InputError(
                "files.unknown-variable", variable=variable, suggestion=suggest(variable, QUANTITIES)
            )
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
        meaning, told = meaning_with_unit(heading.name, heading.unit), table.given_meaning(heading)
        if told:
            found.append((Meaning(told), heading))
        if told or not meaning or heading in (*taken, *table.ignored) or family(meaning.variable) in settled:
            continue
        if from_zero and re.fullmatch("[xy][1-9]", folded(heading.name)):
            meaning = Meaning(f"{meaning.variable[0]}{int(meaning.variable[1]) + 1}")  # x[1] is the second
            if meaning.variable not in QUANTITIES:
                continue
        unit = find_unit(heading.unit)
        quantity = QUANTITIES[meaning.variable.removeprefix("u_")]
        if unit and unit.quantity != quantity and re.fullmatch(r"(?i)t|d|[mw]\d?|v", heading.name):
            continue  # t/s is a time and m1/g a mass
        if not _is_empty(table, heading) and (unit or heading.name.lower() != "d"):
            found.append((meaning, heading))
    found += _scaled_columns(table, found)
    if any(re.fullmatch(r"[xyw]\d", meaning.variable) for meaning, _ in found) and not is_export(table):
        # Beside a phase's own composition, z is a feed's, or no composition at all.
        return [pair for pair in found if not re.fullmatch(r"(u_)?z\d", pair[0].variable)]
    return found


def _scaled_columns(table: Table, found: list[Column]) -> list[Column]:
    """Such as "10⁶ VE", where the points need one or its unit is given. `make_field` asks for the factor."""
    present = {family(variable) for variable in (*table.options.columns, *table.options.values)}
    present |= {family(meaning.variable) for meaning, _ in found}
    taken, scaled = (*table.ignored, *(heading for _, heading in found)), []
    for heading in table.headings:
        meaning = meaning_of(_SCALE.sub("", heading.name)) if _SCALE.search(heading.name) else None
        if not meaning or heading in taken or (name := family(meaning.variable)) in present:
            continue
        is_needed = name == "x1" or (name in ("P", "rho", "VE") and not present & {"P", "rho", "VE"})
        if is_needed or table.given_unit(heading, meaning.variable):
            scaled.append((meaning, heading))
            present.add(name)
    return scaled


def is_export(table: Table) -> bool:
    """Whether Tieline wrote this table, so that each column is a variable as it stands."""
    return {"kind", "set notes"} <= {heading.text for heading in table.headings}


def _is_empty(table: Table, heading: Heading) -> bool:
    return table.sample_is_whole and not any(row.cells[heading.index] for row in table.sample)


def family(variable: str) -> str:
    """x1 for every way of giving the liquid's composition, y1 for the vapour's; else the variable itself."""
    return re.sub(r"y2$", "y1", re.sub(r"[xwmz]\d$", "x1", variable))


def make_fields(table: Table, columns: list[Column], rows: list[Row], notes: list[str]) -> list[Field]:
    """With one more for each column whose cells have their uncertainties in them."""
    fields = [make_field(table, meaning, heading, notes) for meaning, heading in columns]
    stated = {field.meaning.variable for field in fields} | set(table.options.values)
    for field in list(fields):
        name, index = f"u_{field.meaning.variable}", field.heading.index
        if (
            name[2:4] != "u_"
            and name not in stated
            and any(split_uncertainty(row.cells[index])[1] for row in rows)
        ):
            fields.append(replace(field, meaning=field.meaning._replace(variable=name), attached=True))
            notes.append(Notice("files.attached-uncertainty", column=field.heading.title))
    return fields


def make_field(table: Table, meaning: Meaning, heading: Heading, notes: list[str]) -> Field:
    variable = meaning.variable
    quantity = QUANTITIES[variable.removeprefix("u_")]
    place = f"{table.file}, {heading.title}"
    given = table.given_unit(heading, variable)
    if not given and re.search(r"^10|[×x*·] ?10", heading.name):
        raise InputError("files.scaled", place=place, variable=variable)
    if quantity == "fraction" and heading.unit and not find_unit(heading.unit) and is_substance(heading.unit):
        if variable not in table.options.columns and not table.given_meaning(heading):  # "x1 (water)"
            meaning = meaning._replace(component=heading.unit)
        heading = replace(heading, unit="")
    if not (given or heading.unit or quantity == "fraction"):
        raise InputError("files.no-unit", place=place, variable=variable, units=list(FACTORS[quantity]))
    if variable.startswith("u_") and heading.name.startswith("U") and not given:
        half = f"0.5 {heading.unit or 'molfrac'}"
        notes.append(Notice("files.taken-as-standard", column=heading.title, variable=variable, half=half))
    percent = "%" if "percent" in heading.name.lower() else ""
    try:
        unit = unit_of(given or heading.unit or percent, quantity)
    except InputError as error:
        raise InputError("files.bad-unit", place=place, error=error, variable=variable) from None
    if quantity == "fraction" and not unit.basis and re.search(r"(?i)\b(mass|weight|wt)\b", heading.name):
        unit = replace(unit, basis="mass")  # "Mass fraction of CO2, x1"
    if quantity == "pressure" and unit.gauge is None and "gauge" in heading.name.lower():
        raise InputError("files.gauge-unclear", place=place, variable=variable, unit=unit.name)
    return Field(meaning, heading, settle_unit(table, variable, unit, notes))


def settle_unit(table: Table, variable: str, unit: FileUnit, notes: list[str]) -> FileUnit:
    """Adds what the unit leaves open: a composition's basis and a gauge pressure's zero."""
    if unit.quantity == "fraction":
        return replace(unit, basis=unit.basis or _BASIS[variable.removeprefix("u_")[0]])
    if variable != "P":
        return unit
    stated = table.options.ambient
    if not unit.gauge:
        if stated:
            raise InputError("files.ambient-not-gauge", unit=unit.name)
        if unit.gauge is None and unit.name in ("psi", "kgf/cm²"):
            notes.append(Notice("files.taken-as-absolute", unit=unit.name))
        return unit
    ambient = parse_quantity(stated, "pressure") if stated else STANDARD_ATMOSPHERE
    if ambient <= 0:
        raise InputError("files.ambient-not-positive", stated=stated)
    notes.append(
        Notice("files.ambient-given" if stated else "files.ambient-assumed", kilopascals=ambient / 1e3)
    )
    return replace(unit, offset=Decimal(repr(ambient)))


def lacking(table: Table, variables: Collection[str], *, constant: bool = True) -> InputError:
    """The message for a table without a column it needs."""
    names = [f"{h.text} (empty)" if _is_empty(table, h) else h.text for h in table.headings if h.text]
    columns = Notice(
        "files.columns-named" if names else "files.columns-unnamed", names=names, count=len(table.headings)
    )
    options = [Notice("general.option", name="map", argument=f"{variable}=COLUMN") for variable in variables]
    example = next(
        (_EXAMPLES[variable] for variable in variables if constant and variable in _EXAMPLES), None
    )
    code = "files.no-column-or-value" if example else "files.no-column-for"
    return InputError(
        code, file=table.file, variables=list(variables), columns=columns, options=options, example=example
    )
