"""Sets of points from a table: it is cut into plain parts, and those of one system are joined."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import islice

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.measured import screening
from analysis.files.measured.annotations import Annotations
from analysis.files.measured.blocks import Block, Blocks
from analysis.files.measured.choosing import by_system, screened
from analysis.files.measured.contradictions import checked_against_words
from analysis.files.measured.fields import Field, family, is_export, lacking, make_fields
from analysis.files.measured.numbers import condition_field, given_fields
from analysis.files.measured.panes import Pane, find_panes
from analysis.files.measured.parts import Part, points_of, told
from analysis.files.measured.systems import Dividers
from analysis.files.tables.cells import Row, name_rows
from analysis.files.tables.headings import Heading, matching
from analysis.files.tables.selection import row_filter
from analysis.files.tables.table import Table
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import TRANSITIONS, Points
from analysis.points.sets import likely_kind


@dataclass(frozen=True)
class TableSets:
    sets: list[Points]  # those of other systems than the one asked for are not among them
    names_system: bool
    notes: list[str]  # on what was left out


def read_table(table: Table, kind: str | None, components: Sequence[str], *, alone: bool = True) -> TableSets:
    """`kind` and `components` stand in where the table does not say."""
    try:
        return _Reader(table, kind, tuple(components), alone=alone).read()
    except InputError:
        volumes = [
            h for pane in find_panes(table) for m, h in pane.columns if m.variable.endswith(("rho", "VE"))
        ]
        if not volumes or kind is None or "rho" in POINT_KINDS[kind].variables:
            raise
        table.ignored += volumes  # a column that this kind has no use for stops nothing
        return _Reader(table, kind, tuple(components), alone=alone).read()


class _Reader:
    def __init__(self, table: Table, kind: str | None, components: tuple[str, ...], *, alone: bool) -> None:
        self.table, self.components, self.alone, self.asked = table, components, alone, kind
        self.notes: list[str] = []
        self.rows = list(islice(table.rows(filtered=False), limits.POINT_ROWS + 1))
        if len(self.rows) > limits.POINT_ROWS:
            raise InputError("files.too-many-rows", file=table.file, most=limits.POINT_ROWS)
        self.given = given_fields(table, self.notes)
        self.panes = find_panes(table)
        self.used: set[int] = set()
        self.counts = [0, 0]  # of the rows that `where` kept, and of all

    def read(self) -> TableSets:
        table, where = self.table, " and ".join(self.table.options.where)
        blocks = Blocks(table, self.panes, self.rows, alone=self.alone)
        self._check_panes_differ(blocks.found)
        parts = [
            part for pane in self.panes for part in self._parts([b for b in blocks.found if b.pane is pane])
        ]
        if where and not parts:
            raise InputError("files.no-row-matches", file=table.file, chosen=where)
        if where:
            self.notes.insert(
                0, Notice("files.rows-chosen", kept=self.counts[0], total=self.counts[1], chosen=where)
            )
        for name, numbers in blocks.empty.items():
            if any(pane.condition for pane in self.panes):
                self.notes.append(
                    Notice("files.no-value-in", column=f"column '{name}'", rows=name_rows(numbers))
                )
        names_system = all(part.names for part in parts)
        groups, left_out = by_system(table, parts, self.components, alone=self.alone)
        notes = table.notes(frozenset(blocks.understood)) + self.notes + left_out
        return TableSets(
            [self._set(own, names, notes, blocks.understood) for (_, names), own in groups.items()],
            names_system,
            left_out,
        )

    def _check_panes_differ(self, blocks: list[Block]) -> None:
        """Without captions, two columns of pressures beside one of compositions could be anything."""
        pane, table = self.panes[0], self.table
        own = {family(m.variable) for m, h in pane.columns if h.index in pane.own and m.variable[:2] != "u_"}
        is_whole = len(own) > 1 and (
            "x1" in own or not any(family(m.variable) == "x1" for m, _ in pane.columns)
        )
        said = {(*b.conditions.values(), b.system, b.kind, b.calculated) for b in blocks}
        if len(self.panes) > 1 and not is_whole and len(said) < len(self.panes):
            titles = [h.title for _, h in pane.columns if h.index in pane.own]
            raise InputError("files.columns-repeat", file=table.file, titles=titles)

    def _parts(self, blocks: list[Block]) -> Iterator[Part]:
        """Of one pane."""
        if not blocks:
            return
        table, pane = self.table, blocks[0].pane
        words = Annotations(table, pane.headings)
        own = make_fields(table, pane.columns, [row for b in blocks for row in b.rows], self.notes)
        chosen = []
        for block in blocks:
            fields = own + self._held(block, own, blocks)
            rows = [row._replace(cells=list(row.cells)) for row in block.rows]
            screening.filled_down(rows, fields, self.notes)
            chosen.append((block, fields, self._where(pane, fields, rows)))
        self.used |= {h.index for h in (*words.headings.values(), *(field.heading for field in own))}
        others = [h for h in pane.headings if h.index not in self.used and h not in table.ignored]
        dividers = Dividers(table, others, [row for *_, rows in chosen for row in rows], self.components)
        self.used |= {heading.index for heading in dividers.headings}
        for block, fields, rows in chosen:
            groups: dict[tuple[str, tuple[str, ...], bool, bool], list[Row]] = {}
            for row in rows:
                label, named = dividers.label(row), words.components(row)
                is_ordered = len(named or block.system) > 1 or label.is_numbered
                key = (
                    named or label.system or block.system,
                    is_ordered,
                    bool(block.calculated or label.calculated),
                )
                groups.setdefault((words.text(row, "set"), *key), []).append(row)
            for (name, names, is_ordered, calculated), members in groups.items():
                is_title = names == block.system and not block.is_numbered
                kind = told(table, "transition", TRANSITIONS) or block.kind
                unused = [heading for heading in others if heading not in dividers.headings]
                yield Part(
                    members,
                    fields,
                    words,
                    unused,
                    pane.name,
                    kind,
                    name,
                    names,
                    is_ordered,
                    is_title,
                    calculated,
                )

    def _held(self, block: Block, own: list[Field], blocks: list[Block]) -> list[Field]:
        """The values that hold for a whole block. The user's stand in place of a title's."""
        table, given = self.table, {field.meaning.variable for field in self.given}
        for field in own:
            if (variable := family(field.meaning.variable)) in given and not field.meaning.cause:
                raise InputError(
                    "files.value-given-twice", file=table.file, variable=variable, column=field.heading.title
                )
        for variable in given & block.conditions.keys():
            if (
                block.pane.condition
                or len(self.panes) > 1
                or not self.alone
                or len({b.conditions.get(variable) for b in blocks}) > 1
            ):
                column = f"'{block.conditions[variable]}'"
                raise InputError("files.value-given-twice", file=table.file, variable=variable, column=column)
            self.notes.append(Notice("files.title-not-used", condition=str(block.conditions[variable])))
        stated = [c for variable, c in block.conditions.items() if variable not in given]
        return self.given + [condition_field(table, condition, self.notes) for condition in stated]

    def _where(self, pane: Pane, fields: list[Field], rows: list[Row]) -> list[Row]:
        """A block's held values can be chosen by, as if they had columns."""
        table = self.table
        if not table.options.where:
            return rows
        held, width = [field for field in fields if field.fixed], len(table.headings)
        extra = [
            Heading(width + n, f.meaning.variable, f.meaning.variable, f.unit.name)
            for n, f in enumerate(held)
        ]

        def find(column: str) -> Heading:
            found = (
                []
                if column.isdecimal() or column in table.options.columns
                else matching([*pane.headings, *extra], column)
            )
            heading = found[0] if len(found) == 1 else table.find(column)
            self.used.add(heading.index)
            return heading

        keeps = row_filter(table.options.where, find)
        kept = [
            row for row in rows if keeps(row._replace(cells=[*row.cells[:width], *(f.fixed for f in held)]))
        ]
        self.counts = [self.counts[0] + len(kept), self.counts[1] + len(rows)]
        return kept

    def _set(
        self, parts: list[Part], components: tuple[str, ...], notes: list[str], understood: set[int]
    ) -> Points:
        table, notes, words = self.table, list(notes), parts[0].words
        present = {family(field.meaning.variable) for part in parts for field in part.fields}
        is_mixture = len(components) >= 2 and "y1" not in present
        kind = self.asked or likely_kind(present | {"x1"} if is_mixture else present)
        if "kind" not in words.headings or not present:
            self._check_columns(parts[0].kind or kind, present)
        if not is_export(table):
            parts = screened(table, self.used, parts, components, notes)
            if not self.asked and kind == "vle" and not any(part.has("y1", table) for part in parts):
                kind = "bubble"
        spare = [
            h for h in table.headings if h.index not in self.used and any(r.cells[h.index] for r in self.rows)
        ]
        if spare and not is_export(table):
            is_pure = POINT_KINDS[kind].is_pure and "x1" not in present and len(components) != 1
            notes.append(
                Notice("files.read-as-pure" if is_pure else "files.not-used", unused=[h.title for h in spare])
            )
        points = screening.with_doubts(points_of(table, parts, kind, components, notes))
        return points if is_export(table) else checked_against_words(table, parts, points, understood)

    def _check_columns(self, kind: str, present: set[str]) -> None:
        if kind in TRANSITIONS and present & {"x1", "y1"}:
            present = present | {"x1", "y1"}
        if missing := [
            v for v in POINT_KINDS[kind].variables if v not in present and (v != "rho" or "VE" not in present)
        ]:
            raise lacking(self.table, missing)
