"""Sets of points from a table."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress, islice

import numpy as np

from analysis.components.matching import identity_of
from analysis.errors import InputError
from analysis.files import limits
from analysis.files.measured.annotations import Annotations
from analysis.files.measured.fields import (
    WORD_VALUES,
    Field,
    family,
    find_meanings,
    is_export,
    lacking,
    make_field,
)
from analysis.files.measured.numbers import condition_value, counted_substance, given_value, read_fields
from analysis.files.measured.shares import is_composition, number_of, read_shares
from analysis.files.measured.transitions import kind_meant, with_compositions_in_place, with_cp_settled
from analysis.files.measured.wide import Condition, block_conditions, wide_columns
from analysis.files.tables.cells import Row, name_rows
from analysis.files.tables.table import Table
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import TRANSITIONS, Array, Points, in_order
from analysis.points.sets import joined, kinds_of, likely_kind, with_vapours_as_dew_points


@dataclass(frozen=True)
class _Pane:
    """The columns that make one point of a row. A wide table has a pane for each temperature."""

    fields: list[Field]
    constants: dict[str, float]
    own: Sequence[Field] = ()  # the fields that no other pane has


def table_sets(table: Table, kind: str | None, components: Sequence[str]) -> list[Points]:
    """`kind` and `components` stand in where the table does not say."""
    return _Reader(table, kind, is_mixture=len(components) >= 2).sets(components)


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
        told = self._told("transition", TRANSITIONS)
        self.kind = (
            told or kind or likely_kind(present | {"x1"} if is_mixture and "y1" not in present else present)
        )
        self.kinds_stated = bool(told) or "kind" in self.words.headings
        if "kind" not in self.words.headings:
            self._check_columns(
                present | {"x1", "y1"} if self.kind in TRANSITIONS and present & {"x1", "y1"} else present
            )

    def sets(self, components: Sequence[str]) -> list[Points]:
        groups: dict[tuple[str, tuple[str, ...]], list[Row]] = {}
        for row in self.rows:
            groups.setdefault((self.words.text(row, "set"), self.words.components(row)), []).append(row)
        return [self._set(rows, named or tuple(components)) for (_, named), rows in groups.items()]

    def _told(self, name: str, allowed: Sequence[str]) -> str | None:
        """The kind of point that `--value NAME=WORD` gives."""
        word = self.table.options.values.get(name)
        if word is not None and kind_meant(word) not in allowed:
            raise InputError("files.bad-word", name=name, word=word, allowed=allowed)
        return word and kind_meant(word)

    def _find_panes(self) -> list[_Pane]:
        table = self.table
        numeric = [variable for variable in table.options.values if variable not in WORD_VALUES]
        constants = {variable: given_value(table, variable, self.notes) for variable in numeric}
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
        rows = self._without_further_components(rows, components, notes)
        counted = counted_substance(table, self.panes[0].fields, components)
        points = joined([self._pane(pane, rows, components, notes) for pane in self.panes])
        if "kind" in words.headings and (
            blank := [row.number for row in rows if not words.text(row, "kind")]
        ):
            notes.append(Notice("files.kind-assumed", rows=name_rows(blank), kind=self.kind))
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
            kinds_inferred=not self.kinds_stated,
            source=table.file,
            citation="; ".join(citations),
            simulated=any(words.is_yes(row, "simulated") for row in rows),
            notes=tuple(dict.fromkeys(kept + table.notes(frozenset(self.blocks)) + notes)),
        )

    def _without_further_components(
        self, rows: list[Row], components: Sequence[str], notes: list[str]
    ) -> list[Row]:
        """Asked for a binary, rows that hold a third component are of another system."""
        further = [f for f in self.panes[0].fields if is_composition(f) and number_of(f) > 2]
        mixed = {row.number for row in rows if any(f.read(self.table, row) > 0 for f in further)}
        if len(components) != 2 or len(mixed) in (0, len(rows)):
            return rows
        notes.append(Notice("files.third-component", rows=name_rows(sorted(mixed))))
        return [row for row in rows if row.number not in mixed]

    def _numbers(
        self, pane: _Pane, rows: list[Row], components: Sequence[str], notes: list[str]
    ) -> tuple[dict[str, Array], dict[tuple[str, str], Array]]:
        """Compositions become a binary's x1 where they can, and are otherwise kept as they are given."""
        table, given = self.table, [field for field in pane.fields if is_composition(field)]
        further = [field for field in given if number_of(field) > 2]
        is_binary = len(components) <= 2 and not any(f.read(table, row) > 0 for f in further for row in rows)
        by_mass = self.kind in TRANSITIONS and {field.unit.basis for field in given} == {"mass"}
        unknown = [name for name in components if by_mass and is_binary and identity_of(name) is None]
        shares = given if unknown or not is_binary else []
        if is_export(table):
            shares = [field for field in given if not field.meaning.variable.endswith("x1")]
        elif unknown:
            notes.append(Notice("files.kept-by-mass", unknown=unknown[0]))
        rest = [field for field in pane.fields if field not in shares and field not in further]
        columns, parts = read_fields(table, rows, rest, components, notes)
        if not is_binary and np.isfinite(columns.get("y1", np.nan)).any():
            raise InputError("files.vapour-of-three", file=table.file)
        own_columns, own_parts = read_shares(table, rows, shares, components)
        return columns | own_columns, parts | own_parts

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
        columns, parts = self._numbers(pane, rows, components, notes)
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
        variables = in_order(name.removeprefix("u_") for name in columns)
        names = [name for variable in variables for name in (variable, f"u_{variable}")]
        measured = {
            name: columns[name] for name in names if name in columns and np.isfinite(columns[name]).any()
        }
        points = Points(measured, tuple(origins))
        if not self.kinds_stated and self.kind == "bubble":
            points = with_vapours_as_dew_points(points)
            if len(kinds_of(points)) > 1:
                labels = [origin.label for origin in points.origins if origin.kind == "dew"]
                notes.append(Notice("files.taken-as-dew", labels=labels))
        points = with_cp_settled(points, self._told("CP", ("critical", "cloud")), self.table.file, notes)
        points = with_compositions_in_place(points)
        self._check_complete(points, rows, pane)
        return points

    def _check_complete(self, points: Points, rows: list[Row], pane: _Pane) -> None:
        absent = {variable: np.isnan(points[variable]) for variable in ("T", "P", "x1", "rho")}
        absent["rho"] &= np.isnan(points["VE"])
        absent["x1"] = np.isnan(points.overall()) & np.isnan(points["z1"]) & np.isnan(points["w1"])
        for variable, is_absent in absent.items():
            # Where any row has a composition, every row of a mixture needs one.
            needed = {
                name
                for name in kinds_of(points)
                if variable in POINT_KINDS[name].variables
                or (variable == "x1" and name in TRANSITIONS)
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
