"""Sets of points from a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.measured.annotations import Annotations
from analysis.files.measured.fields import Field, family, find_meanings, lacking, make_field
from analysis.files.measured.numbers import condition_value, counted_substance, given_value, read_fields
from analysis.files.measured.wide import Condition, block_conditions, wide_columns
from analysis.files.tables.cells import Row, name_rows
from analysis.files.tables.table import Table
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import VARIABLES, Points
from analysis.points.sets import joined, kinds_of, likely_kind


@dataclass(frozen=True)
class _Pane:
    """The columns that make one point of a row. A wide table has a pane for each temperature."""

    fields: list[Field]
    constants: dict[str, float]
    own: Sequence[Field] = ()  # the fields that no other pane has


def table_sets(table: Table, kind: str | None, components: Sequence[str]) -> list[Points]:
    """`kind` and `components` stand in where the table does not say."""
    return _Reader(table, kind, is_mixture=len(components) == 2).sets(components)


class _Reader:
    def __init__(self, table: Table, kind: str | None, *, is_mixture: bool) -> None:
        self.table, self.words = table, Annotations(table)
        self.notes: list[str] = []
        self.rows = list(islice(table.rows(), limits.POINT_ROWS + 1))
        if len(self.rows) > limits.POINT_ROWS:
            raise InputError("files.too-many-rows", file=table.file, most=limits.POINT_ROWS)
        self.panes = self._find_panes()
        pane = self.panes[0]
        present = {family(field.meaning.variable) for field in pane.fields} | set(pane.constants)
        self.blocks = block_conditions(table, present, self.rows[-1].number)
        present |= {condition[0] for condition in self.blocks.values()}
        self.kind = kind or likely_kind(present | {"x1"} if is_mixture else present)
        if "kind" not in self.words.headings:
            self._check_columns(present)

    def sets(self, components: Sequence[str]) -> list[Points]:
        groups: dict[tuple[str, tuple[str, ...]], list[Row]] = {}
        for row in self.rows:
            groups.setdefault((self.words.text(row, "set"), self.words.components(row)), []).append(row)
        return [self._set(rows, named or tuple(components)) for (_, named), rows in groups.items()]

    def _find_panes(self) -> list[_Pane]:
        table = self.table
        constants = {variable: given_value(table, variable, self.notes) for variable in table.options.values}
        wide = wide_columns(table) if not table.options.columns.keys() & {"T", "P"} else []
        own: dict[Condition, list[Field]] = {}
        for condition, meaning, heading in wide:
            own.setdefault(condition, []).append(make_field(table, meaning, heading, self.notes))
        taken = {heading.index for *_, heading in wide}
        shared = [
            make_field(table, meaning, heading, self.notes)
            for meaning, heading in find_meanings(table)
            if heading.index not in taken and meaning.variable.removeprefix("u_") != "V"
        ]
        for field in shared:
            if (variable := family(field.meaning.variable)) in constants and not field.meaning.cause:
                raise InputError(
                    "files.value-given-twice", file=table.file, variable=variable, column=field.heading.title
                )
        return [
            _Pane(shared + fields, constants | {c[0]: condition_value(table, *c, self.notes)}, fields)
            for c, fields in own.items()
        ] or [_Pane(shared, constants)]

    def _check_columns(self, present: set[str]) -> None:
        if missing := [
            v
            for v in POINT_KINDS[self.kind].variables
            if v not in present and (v != "rho" or "VE" not in present)
        ]:
            raise lacking(self.table, missing)
        if not POINT_KINDS[self.kind].is_pure or "x1" in present:
            return
        known = {field.heading.index for pane in self.panes for field in pane.fields}
        known |= {heading.index for heading in self.words.headings.values()}
        if unused := [h.title for h in self.table.headings if h.text and h.index not in known]:
            self.notes.append(Notice("files.read-as-pure", unused=unused))

    def _set(self, rows: list[Row], components: tuple[str, ...]) -> Points:
        table, words, notes = self.table, self.words, list(self.notes)
        counted = counted_substance(table, self.panes[0].fields, components)
        points = joined([self._pane(pane, rows, components, notes) for pane in self.panes])
        is_pure = np.array([POINT_KINDS[origin.kind].is_pure for origin in points.origins])
        x1 = points["x1"][is_pure & np.isfinite(points["x1"])]
        if not ((x1 == 0).all() or (x1 == 1).all()):
            raise InputError("files.holds-mixtures", file=table.file)
        if "excluded" not in words.headings and (flagged := [o.label for o in points.origins if o.excluded]):
            notes.append(Notice("files.derived-rows-excluded", flagged=flagged))
        citations = list(dict.fromkeys(filter(None, (words.text(row, "citation") for row in rows))))
        if len(citations) > 1:
            column = words.headings["citation"].text
            notes.append(Notice("files.several-sources", count=len(citations), column=column))
        kept = [line for row in rows for line in words.text(row, "set notes").splitlines()]
        return replace(
            points,
            components=components,
            counted=counted,
            kinds_inferred="kind" not in words.headings,
            source=table.file,
            citation="; ".join(citations),
            simulated=any(words.is_yes(row, "simulated") for row in rows),
            notes=tuple(dict.fromkeys(kept + table.notes(frozenset(self.blocks)) + notes)),
        )

    def _pane(self, pane: _Pane, rows: list[Row], components: tuple[str, ...], notes: list[str]) -> Points:
        suffix = ""
        if pane.own:
            suffix = f", {pane.own[0].heading.text}"
            empty = {r.number for r in rows if all(np.isnan(f.read(self.table, r)) for f in pane.own)}
            rows = [row for row in rows if row.number not in empty]
            notes += (
                [Notice("files.no-value-in", column=pane.own[0].heading.title, rows=name_rows(list(empty)))]
                if empty
                else []
            )
        columns, parts = read_fields(self.table, rows, pane.fields, components, notes)
        columns |= {variable: np.full(len(rows), value) for variable, value in pane.constants.items()}
        numbers = np.array([row.number for row in rows])
        for start, condition in self.blocks.items():
            column = columns.setdefault(condition[0], np.full(len(rows), np.nan))
            column[numbers > start] = condition_value(self.table, *condition, notes)
        origins = []
        for index, row in enumerate(rows):
            budget: dict[str, dict[str, float]] = {}
            for (variable, cause), values in parts.items():
                if not np.isnan(values[index]):
                    budget.setdefault(variable, {})[cause] = float(values[index])
            origins.append(
                replace(self.words.origin(row, f"row {row.number}{suffix}", self.kind), budget=budget)
            )
        names = [name for variable in VARIABLES for name in (variable, f"u_{variable}")]
        measured = {
            name: columns[name] for name in names if name in columns and np.isfinite(columns[name]).any()
        }
        points = Points(measured, tuple(origins))
        self._check_complete(points, rows, pane)
        return points

    def _check_complete(self, points: Points, rows: list[Row], pane: _Pane) -> None:
        absent = {variable: np.isnan(points[variable]) for variable in ("T", "P", "x1", "rho")}
        absent["rho"] &= np.isnan(points["VE"])
        for variable, is_absent in absent.items():
            # Where any row has a composition, every row of a mixture needs one.
            needed = {
                name
                for name in kinds_of(points)
                if variable in POINT_KINDS[name].variables
                or (variable == "x1" and points.has("x1") and not POINT_KINDS[name].is_pure)
            }
            rows_and_origins = compress(zip(rows, points.origins, strict=True), is_absent)
            gaps = [row for row, origin in rows_and_origins if origin.kind in needed and not origin.excluded]
            if not gaps:
                continue
            field = next((f for f in pane.fields if family(f.meaning.variable) == variable), None)
            listed = name_rows([row.number for row in gaps])
            place = f"{self.table.file}, {listed}" + (f", {field.heading.title}" if field else "")
            skip = listed.split(" ", 1)[1].split(" and ")[0].replace(" ", "")
            code, column = (
                ("files.cell-missing", field.heading.index + 1) if field else ("files.value-missing", 0)
            )
            raise InputError(code, place=place, variable=variable, rows=skip, column=column)
