"""Tables that give a temperature or pressure once: over each column, or over each block of rows."""

import re
from collections.abc import Collection
from dataclasses import replace

from analysis.errors import InputError
from analysis.files.measured.variables import QUANTITIES, Meaning, meaning_of
from analysis.files.spelling import FileUnit, find_unit
from analysis.files.tables.cells import Row, decimal_mark, number_text, plain, shortened
from analysis.files.tables.headings import Heading, split_unit
from analysis.files.tables.table import Table

_CONDITION = re.compile(
    r"(?:\b[tp](?: ?/ ?(?P<before>\S+?))? ?= ?|(?<![\w.,^/-])|(?<=_))"
    r"(?P<number>-?\d+(?:[.,]\d+)?) ?(?P<after>°? ?[A-Za-z]+(?:/cm2)?)?",
    re.IGNORECASE,
)
_PROPERTIES = ("P", "T", "rho", "VE")
_BY_QUANTITY = {QUANTITIES[variable]: variable for variable in _PROPERTIES}

Condition = tuple[str, str, FileUnit]  # "T" or "P", its number and its unit


def find_condition(text: str, unit: str = "") -> tuple[Condition, str] | None:
    """The one temperature or pressure in a text such as "P/MPa at 298.15 K", and the rest of the text."""
    text = plain(text)
    found = []
    for match in _CONDITION.finditer(text):
        known = find_unit(match["before"] or match["after"] or unit)
        if known and known.quantity in ("temperature", "pressure"):
            try:
                number = number_text(match["number"], decimal_mark([match["number"]]) or ".", grouping=False)
            except ValueError:
                return None
            rest = re.sub(r"\(\s*\)|\[\s*\]|\bat\b|@", "", text[: match.start()] + text[match.end() :])
            found.append(((_BY_QUANTITY[known.quantity], number, known), rest.strip(" ,;:_#")))
    return found[0] if len(found) == 1 else None


def block_conditions(table: Table, present: Collection[str], last_row: int) -> dict[int, Condition]:
    """By row number, what rows such as "T = 313.15 K" set for the rows below, if no column gives it."""
    found = {row.number: _block_condition(row) for row in table.remarks}
    blocks = {number: c for number, c in found.items() if c and c[0] not in present}
    for row in table.remarks if blocks else ():
        text = " ".join(filter(None, row.cells))
        # Were it passed over, the block above would lend its temperature to the rows below.
        if min(blocks) < row.number < last_row and not found[row.number] and re.search(r"\d", text):
            raise InputError(
                "files.new-block", file=table.file, row=row.number, text=shortened(text), first=min(blocks)
            )
    return blocks


def _block_condition(row: Row) -> Condition | None:
    found = find_condition(" ".join(filter(None, row.cells)))
    return found[0] if found and not found[1] else None


def wide_columns(table: Table) -> list[tuple[Condition, Meaning, Heading]]:
    """Each column that is headed by a temperature or pressure, with what it holds; none in a usual table."""
    bare = table.options.units.get("T", "")
    headed = []
    for heading in table.headings:
        is_bare = re.fullmatch(r"-?[\d.,]+", plain(heading.text))
        if found := find_condition(heading.text, bare if is_bare else ""):
            headed.append((heading, *found))
    usual = [meaning_of(h.name) for h in table.headings if all(h != other for other, *_ in headed)]
    if len(headed) < 2 or Meaning(headed[0][1][0]) in usual:
        return []
    columns = []
    for heading, condition, rest in headed:
        name, unit = split_unit(rest) if not find_unit(rest) else ("", rest)
        if heading.name == heading.text:  # then any unit is from the second row
            unit = unit or heading.unit
        meaning, unit = _property(table, condition[0], meaning_of(name), unit)
        columns.append((condition, meaning, replace(heading, name=name, unit=unit)))
    return columns


def _property(table: Table, condition: str, meaning: Meaning | None, unit: str) -> tuple[Meaning, str]:
    """What the column's own heading leaves open comes from the options, or from a caption above."""
    if meaning and (unit or QUANTITIES.get(meaning.variable) == "fraction"):
        return meaning, unit
    given = (
        [unit] if unit else [u for v, u in table.options.units.items() if v in _PROPERTIES and v != condition]
    )
    captions = " ".join(cell for row in table.titles for cell in row.cells)
    in_captions = re.findall(r"\[([^\]]+)\]|\(([^)]+)\)|\w ?/ ?([^\s(]+)", captions)
    units = {known for text in given or map("".join, in_captions) if (known := find_unit(text))}
    units = {known for known in units if _BY_QUANTITY.get(known.quantity, condition) != condition}
    if len(units) != 1:
        raise InputError("files.wide-unclear", file=table.file, quantity=QUANTITIES[condition])
    known = units.pop()
    return meaning or Meaning(_BY_QUANTITY[known.quantity]), f"{known.name}g" if known.gauge else known.name
