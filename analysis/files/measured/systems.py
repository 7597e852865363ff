"""Which system each row is of, from its own words and the caption above it."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

from analysis.components.matching import is_substance, same_substance
from analysis.files.measured.screening import ADDITIVE
from analysis.files.spelling import find_unit
from analysis.files.tables.cells import Row, is_missing, is_value, resembles_number
from analysis.files.tables.headings import Heading
from analysis.files.tables.labels import Label, read_label
from analysis.files.tables.table import Table
from analysis.files.variables import folded

_NAMING = r"(component|compound|comp|substance|fluid|species|name)[\dab]"
_OF_SUBSTANCES = r"(binary)?(system|mixture|pair)s?(name|id|no)?|binary|(co)?solvent|solute|gas"
_OF_SUBSTANCES += r"|substance|fluid|salt|additive"
# Columns that sort the rows, even where their cells are only numbers.
_SORTING = r"phases?|state|type|kind|status|valid|use|ok|good|bad|include|reject(ed)?|outlier"
# Columns that say who measured a row, when or how, and not what it is of.
_OF_THE_RECORD = re.compile(
    r"run|series|set|source|author|ref|lit|paper|doi|origin|operat|who|^by$|user|student|initials|date|day"
    r"|time|year|sample|^id$|^no$|number|method|cell|apparatus|instrument|lab|note|comment|remark|iso"
)


class Dividers:
    """The columns of words that differ from row to row, and so may change what a row means."""

    def __init__(
        self, table: Table, headings: Sequence[Heading], rows: Sequence[Row], components: Sequence[str]
    ) -> None:
        self._components = components
        self.headings: list[Heading] = []
        self._numbered: list[Heading] = []
        self._labels: dict[Heading, dict[str, Label]] = {}
        self._table = table
        self._spellings: dict[str, str] = {}
        for heading in headings:
            self._consider(heading, rows)
        if all(len(set(map(folded, self._labels[heading]))) == 1 for heading in self._numbered):
            self._numbered = []  # the user's own names for the one system stand
        self.headings = [
            h for h in self._labels if h in self._numbered or not re.fullmatch(_NAMING, folded(h.text))
        ]

    def _consider(self, heading: Heading, rows: Sequence[Row]) -> None:
        name, index = folded(heading.text), heading.index
        counts = Counter(row.cells[index] for row in rows if not is_missing(row.cells[index]))
        names_substances = bool(re.fullmatch(_OF_SUBSTANCES, name))
        numbers = sum(n for cell, n in counts.items() if is_value(cell) or resembles_number(cell))
        if re.fullmatch(_NAMING, name) and counts and not numbers:
            self._numbered.append(heading)
            self._labels[heading] = {cell: Label(system=(cell,)) for cell in counts}
            return
        if counts and (
            self._is_ratio(heading) or (re.fullmatch(_SORTING, name) and 1 < len(counts) < numbers)
        ):
            raise self._table.divided_by(heading, list(counts))
        if not counts or (numbers and not (name.startswith(("system", "binary")) and len(counts) > 1)):
            return
        labels = {cell: read_label(cell) for cell in list(counts)[:200]}
        has_systems = all(label.system for label in labels.values()) and (names_substances or len(labels) > 1)
        if (has_systems or names_substances) and rows[0].cells[index] and not ADDITIVE.search(name):
            for above, row in pairwise(rows):  # it may be given once for a block
                row.cells[index] = row.cells[index] or above.cells[index]
        is_filled = not any(is_missing(row.cells[index]) for row in rows)
        is_constant = is_filled and len(counts) == 1
        if is_constant and names_substances:  # it matters only if it plainly contradicts the user
            names = next(iter(labels.values())).system or (tuple(counts) if self._components else ())
            if names and all(map(is_substance, (*names, *self._components))):
                self._labels[heading] = {cell: Label(system=names) for cell in counts}
        elif has_systems or (
            any(v.calculated for v in labels.values()) and not any(v.rest for v in labels.values())
        ):
            self._labels[heading] = labels
        elif is_constant or (_OF_THE_RECORD.search(name) and not names_substances):
            return
        elif is_filled and (any if names_substances else all)(map(self._is_known, labels)):
            self._labels[heading] = {cell: Label(system=(cell,)) for cell in counts}
        elif names_substances or any(is_substance(cell) or ADDITIVE.search(cell) for cell in labels):
            raise self._table.divided_by(heading, list(counts))
        elif is_filled and len(counts) < len(rows) and any(v.rest or len(c) < 3 for c, v in labels.items()):
            # A few words that recur, and no count such as "run 2".
            raise self._table.divided_by(heading, list(counts))

    def _is_ratio(self, heading: Heading) -> bool:
        """Of a component to something else, as "DMF:acetone"."""
        names = re.split(
            r" ?[:/] ?", re.sub(r"(?i)\b(ratio|mass|mole?|molar|volume|of)\b", "", heading.text).strip()
        )
        if len(names) != 2 or min(map(len, names)) < 3 or find_unit(names[1]):
            return False
        others = [name for name in names if not is_among([name], self._components)]
        return len(others) == 1 and is_substance(others[0])

    def _is_known(self, name: str) -> bool:
        return is_among([name], self._components) or is_substance(name)

    def _as_first_spelled(self, name: str) -> str:
        return self._spellings.setdefault(folded(name), name)

    def label(self, row: Row) -> Label:
        """A system of one name is a substance that the row holds, among others."""
        labels = [self._labels[h].get(cell := row.cells[h.index]) or read_label(cell) for h in self.headings]
        whole = next((label.system for label in labels if len(label.system) > 1), ())
        names = tuple(
            map(self._as_first_spelled, whole or (name for label in labels for name in label.system))
        )
        merged = Label(system=names, is_numbered=bool(whole or self._numbered))
        return replace(merged, calculated=any(label.calculated for label in labels))


def in_own_words(names: tuple[str, ...], components: Sequence[str]) -> tuple[str, ...]:
    """A file's one system by the user's names, where only names that no library knows keep them apart."""
    theirs = [name for name in names if not is_among([name], components)]
    ours = [name for name in components if not is_among([name], names)]
    if len(names) != len(components) or len(theirs) != len(ours):
        return names
    if sum(map(is_substance, theirs)) > sum(not is_substance(name) for name in ours):
        return names
    return tuple(ours[theirs.index(name)] if name in theirs else name for name in names)


def is_among(names: Sequence[str], components: Sequence[str]) -> bool:
    return all(any(same_substance(name, own) for own in components) for name in names)
