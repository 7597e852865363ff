"""Words that were not read may still say how to read the numbers. If they disagree, the read stops.

They stand in titles, comments and footnotes, in the headings, above a heading, and in a row's spare cells.
"""

import re
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

from analysis.components.matching import same_substance
from analysis.errors import InputError
from analysis.files.measured import claims
from analysis.files.measured.blocks import new_block
from analysis.files.measured.fields import Field, family
from analysis.files.measured.parts import Part
from analysis.files.measured.systems import is_among
from analysis.files.spelling import find_unit
from analysis.files.tables.cells import Row, is_missing, is_value, shortened
from analysis.files.tables.labels import read_label, says_measured
from analysis.files.tables.table import Table
from analysis.files.variables import is_derived
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.sets import kinds_of


@dataclass(frozen=True)
class _Words:
    text: str
    place: str
    column: int | None = None  # the only one that they speak of
    row: Row | None = None  # where they are a row of their own


def checked_against_words(
    table: Table, parts: list[Part], points: Points, understood: Container[int]
) -> Points:
    """`points` have one point for each row of the `parts`. The `understood` rows are captions."""
    check = _Check(table, parts, points)
    for words in check.around(understood):
        for clause in claims.clauses(words.text):
            check.column_meanings(replace(words, text=clause))
            check.whether_measured(replace(words, text=clause))
            check.what_was_measured(replace(words, text=clause))
    check.spare_cells()
    return replace(points, notes=(*dict.fromkeys(check.warnings), *points.notes))


class _Check:
    def __init__(self, table: Table, parts: list[Part], points: Points) -> None:
        self.table, self.parts, self.points = table, parts, points
        self.warnings: list[str] = []
        own = (field for part in parts for field in part.fields if not field.fixed)
        self.fields = [field for field in dict.fromkeys(own) if not field.meaning.variable.startswith("u_")]
        numbers = [row.number for part in parts for row in part.rows]
        self.first, self.last = min(numbers), max(numbers)
        self.kind_is_open = "kind" not in parts[0].words.headings and not all(part.kind for part in parts)

    def around(self, understood: Container[int]) -> Iterator[_Words]:
        for field in self.fields:
            yield _Words(field.heading.name, field.heading.title, field.heading.index)
        for row in self.table.remarks:
            label, place = read_label(row.text), f"row {row.number}"
            is_of_others = self.points.components and not is_among(label.system, self.points.components)
            if row.number > self.last and self.table.options.rows:
                continue  # it is a caption of the rows that were not chosen
            if row.number in understood and (is_of_others or not label.rest):
                continue
            if row.number < self.first and not row.line and not row.cells[0]:
                yield from (_Words(cell, place, index) for index, cell in enumerate(row.cells) if cell)
            yield _Words(row.text, place, row=row)

    def column_meanings(self, words: _Words) -> None:
        fields = [field for field in self.fields if words.column in (None, field.heading.index)]
        has_other_basis = any(field.unit.basis not in ("", "mole") for field in fields)
        for field in fields:
            variable, unit = field.meaning.variable, field.unit
            given = self.table.given_unit(field.heading, variable)
            if variable == "P" and unit.gauge is None and claims.claims_gauge(words.text):
                raise self._stop("files.said-gauge", words, field, unit=unit.name)
            if words.column is not None and not given and claims.is_scale(words.text):
                raise InputError("files.scaled", place=self._place(field), variable=variable)
            is_assumed = unit.basis == "mole" and not (given or has_other_basis or self._states_basis(field))
            if is_assumed and claims.claims_other_basis(words.text):
                raise self._stop("files.said-basis", words, field)
            if words.row and self.first < words.row.number < self.last:
                others = (u for u in claims.units_claimed(words.text) if u.quantity == unit.quantity)
                if any((u.factor, u.offset) != (unit.factor, unit.offset) for u in others):
                    raise new_block(self.table, words.row, words.row.text)
        if shares := [f for f in fields if f.unit.basis and not f.meaning.component and not self._is_told(f)]:
            self._whose_share(words, shares)

    def _whose_share(self, words: _Words, fields: list[Field]) -> None:
        components = self.points.components
        if words.column is not None and family(fields[0].meaning.variable) == "x1":
            phases = r"\bvapou?r\b" + (r"|\b(feed|overall|total)\b" if self.points.has("y1") else "")
            if re.search(phases, words.text, re.IGNORECASE) and "liquid" not in words.text.lower():
                raise self._stop("files.said-phase", words, fields[0])
        if len(components) != 2 or self.table.options.dataset:
            return
        swapped = list(claims.numbered_otherwise(words.text, components))
        if words.column is not None and words.text != fields[0].heading.name:  # a name above "x"
            swapped += [(1, components[1])] if same_substance(words.text, components[1]) else []
        for number, name in swapped:
            if field := next((f for f in fields if f.meaning.variable.endswith(str(number))), None):
                raise self._stop("files.said-component", words, field, name=name)

    def whether_measured(self, words: _Words) -> None:
        """A caption of few words leaves its rows out. A longer one is less sure, so it stops the read."""
        if (row := words.row) is None or not claims.claims_calculated(words.text, self.points.variables):
            return
        if self.first < row.number < self.last and not says_measured(row.text):
            raise new_block(self.table, row, row.text)
        spare = [heading.name for part in self.parts for heading in part.unused]
        if any(map(is_derived, spare)) or (spare and row.number > self.last):
            return  # it speaks of those columns
        texts = [one.text for one in self.table.remarks] + [one.text for one in self.table.headings]
        if not any(map(says_measured, texts)):
            raise self._stop("files.said-calculated", words, row=row.number)

    def what_was_measured(self, words: _Words) -> None:
        if "vapor-pressure" in kinds_of(self.points) and claims.claims_solid(words.text):
            if words.row is None:
                raise self._stop("files.said-solid-in-table", words)
            raise self._stop("files.said-solid", words, row=words.row.number)
        if name := claims.further_substance(words.text, self.points.components):
            if words.row and self.first < words.row.number < self.last:
                raise new_block(self.table, words.row, words.row.text)
            if words.row and not self._is_left_out(name):
                raise self._stop("files.said-further", words, name=name, row=words.row.number)
        read = kinds_of(self.points)
        if not self.kind_is_open or "bubble" not in read:
            return
        is_footnote = words.row is not None and words.row.number > self.last
        for kind in claims.kinds_claimed(words.text, of_one_row=is_footnote and len(words.text.split()) < 5):
            if kind in read:
                continue
            if not claims.speaks_of_boiling(words.text):
                raise self._stop("files.said-kind", words)
            self.warnings.append(self._stop("files.said-two-kinds", words).notice)

    def spare_cells(self) -> None:
        rows = [(part, row) for part in self.parts for row in part.rows]
        for (part, row), origin in zip(rows, self.points.origins, strict=True):
            is_open = not part.kind and not part.words.text(row, "kind") and origin.kind in ("bubble", "vle")
            for text in [] if origin.excluded else self._spare(part, row):
                words = _Words(text, f"row {row.number}")
                if name := claims.further_substance(text, self.points.components):
                    raise self._stop("files.said-further-in-row", words, name=name, row=row.number)
                if origin.kind == "vapor-pressure" and claims.claims_solid(text):
                    raise self._stop("files.said-solid-in-table", words)
                kinds = claims.kinds_claimed(text, of_one_row=True) if is_open else []
                # Where both phases were sampled, the point is a dew point too, and may well be critical.
                if [kind for kind in kinds if origin.kind == "bubble" or kind in ("cloud", "solid")]:
                    raise self._stop("files.said-kind", words)

    def _spare(self, part: Part, row: Row) -> list[str]:
        headings = [
            *part.unused,
            *(h for role, h in part.words.headings.items() if role in ("note", "flags")),
        ]
        cells = [row.cells[h.index] for h in headings if h not in self.table.ignored]
        cells.append(" ".join(row.cells[len(self.table.headings) :]))
        return [c for cell in cells if not (is_missing(cell) or is_value(cell)) for c in claims.clauses(cell)]

    def _is_left_out(self, name: str) -> bool:
        """Whether a column showed which rows hold it. "Salt" may mean any such column."""
        if not any(isinstance(n, Notice) and n.code == "files.third-component" for n in self.points.notes):
            return False
        return name.lower() == "salt" or any(name in heading.title for heading in self.table.headings)

    def _states_basis(self, field: Field) -> bool:
        unit = find_unit(field.heading.unit)
        return bool(unit and unit.basis) or claims.says_mole(field.heading.name)

    def _is_told(self, field: Field) -> bool:
        return field.meaning.variable in self.table.options.columns or bool(
            self.table.given_meaning(field.heading)
        )

    def _place(self, field: Field) -> str:
        return f"{self.table.file}, {field.heading.title}"

    def _stop(self, code: str, words: _Words, field: Field | None = None, **values: object) -> InputError:
        if field:
            heading = field.heading
            values |= {
                "column": heading.title,
                "number": heading.index + 1,
                "variable": field.meaning.variable,
            }
        text = shortened(words.text, 80)
        return InputError(code, file=self.table.file, place=words.place, text=text, **values)
