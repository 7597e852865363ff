"""Tables that stand side by side: two halves, or a column or more for each temperature."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from analysis.errors import InputError
from analysis.files.measured.fields import Column, find_meanings
from analysis.files.spelling import find_unit
from analysis.files.tables.cells import plain
from analysis.files.tables.headings import Heading, split_unit
from analysis.files.tables.labels import Condition, find_conditions
from analysis.files.tables.table import Table
from analysis.files.variables import QUANTITIES, Meaning, meaning_of

_PROPERTIES = ("P", "T", "rho", "VE")
_BY_QUANTITY = {QUANTITIES[variable]: variable for variable in _PROPERTIES}


@dataclass(frozen=True)
class Pane:
    """The columns that make one point of a row."""

    columns: list[Column]
    headings: list[Heading]  # of its words too
    own: tuple[int, ...] = ()  # the columns that no other pane has
    name: str = ""
    condition: Condition | None = None  # from its heading


def find_panes(table: Table) -> list[Pane]:
    headed = _headed_columns(table) if not table.options.columns.keys() & {"T", "P"} else []
    taken = {heading.index for _, _, heading in headed}
    columns = [(m, h) for m, h in find_meanings(table) if h.index not in taken and "V" not in m.variable[-1]]
    columns += [(meaning, heading) for _, meaning, heading in headed]
    conditions = {heading.index: condition for condition, _, heading in headed}
    groups = _repeats(table, columns)
    if not groups or any(len({conditions[i] for i in group if i in conditions}) > 1 for group in groups):
        groups = [
            tuple(i for i in conditions if conditions[i] == c) for c in dict.fromkeys(conditions.values())
        ]
    panes = []
    for number, own in enumerate(groups, 1):
        others = {index for group in groups for index in group} - set(own)
        first = next((index for index in own if index in conditions), None)
        panes.append(
            Pane(
                [column for column in columns if column[1].index not in others],
                [heading for heading in table.headings if heading.index not in others],
                own,
                f"part {number}" if first is None else table.headings[first].text,
                None if first is None else conditions[first],
            )
        )
    return panes or [Pane(columns, table.headings)]


def _repeats(table: Table, columns: list[Column]) -> list[tuple[int, ...]]:
    """The runs of columns that have the same headings again."""
    variables = {heading.index: meaning.variable + meaning.component for meaning, heading in columns}
    keys = [variables.get(heading.index) or heading.text for heading in table.headings]
    for anchor in sorted(variables):
        starts = [index for index, key in enumerate(keys) if key == keys[anchor]]
        if len(starts) > 1:
            break
    else:
        return []
    while starts[0] and keys[starts[0] - 1] and len({keys[start - 1] for start in starts}) == 1:
        starts = [start - 1 for start in starts]
    ends = pairwise([*starts, len(keys)])
    runs = [tuple(index for index in range(*pair) if keys[index]) for pair in ends]
    runs[-1] = runs[-1][: len(runs[0])]
    named = {tuple(keys[index] for index in run) for run in runs}
    # T/K and P/kPa beside T/°C and P/bar are the same points again.
    same_heading = any(
        len({table.headings[i].text for i in across}) == 1 for across in zip(*runs, strict=False)
    )
    return runs if len(named) == 1 and (same_heading or "x1" in named.pop()) else []


def _headed_columns(table: Table) -> list[tuple[Condition, Meaning, Heading]]:
    """Each column that is headed by a temperature or pressure, with what it holds; none in a usual table."""
    bare = table.options.units.get("T", "")
    headed = []
    for heading in table.headings:
        is_bare = re.fullmatch(r"-?[\d.,]+", plain(heading.text))
        found, rest = find_conditions(heading.text, bare if is_bare else "")
        if len(found) == 1 and found[0].variable in ("T", "P") and heading not in table.ignored:
            headed.append((heading, found[0], rest))
    usual = [meaning_of(h.name) for h in table.headings if all(h != other for other, *_ in headed)]
    if len(headed) < 2 or Meaning(headed[0][1].variable) in usual:
        return []
    columns = []
    for heading, condition, rest in headed:
        name, unit = split_unit(rest) if not find_unit(rest) else ("", rest)
        if heading.name == heading.text:  # then any unit is from the second row
            unit = unit or heading.unit
        told = table.given_meaning(heading)
        meaning = Meaning(told) if told else meaning_of(name)
        meaning, unit = _property(table, condition.variable, meaning, table.given_unit(heading) or unit)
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
