"""Blocks of rows, each with what the captions above it say.

A caption holds for the rows below it, and for the panes to its right that have nothing of their own in its
row. One that is not understood stops the read, since the rows below it may be of anything.
"""

import re
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field, replace

from analysis.components.matching import is_substance
from analysis.errors import InputError
from analysis.files.measured.fields import family
from analysis.files.measured.panes import Pane
from analysis.files.tables.cells import Row, is_missing, is_number, is_value, shortened
from analysis.files.tables.labels import Condition, Label, find_conditions, read_label
from analysis.files.tables.layout import is_comment, is_summary
from analysis.files.tables.table import Table
from analysis.files.variables import variable_in

# Where one line of captions may divide: at wide gaps, after "water (2)", before or after each condition.
_GAPS = (r"\s{2,}", r"(?<=\(2\))\s+", r"\s+(?=[TtPp]\S* ?=)", r"(?<=[^\d\s=])\s+(?=\d)", r"\s+")


@dataclass(frozen=True)
class Block:
    pane: Pane
    conditions: dict[str, Condition]  # of the variables that have no column
    system: tuple[str, ...] = ()
    is_numbered: bool = False
    kind: str = ""
    calculated: bool = False
    rows: list[Row] = field(default_factory=list)


class Blocks:
    def __init__(self, table: Table, panes: list[Pane], rows: list[Row], *, alone: bool) -> None:
        """Unless the table is `alone` in its file, even names that no library knows set it apart."""
        self._table, self._panes = table, panes
        self._data, self._first = {row.number for row in rows}, rows[0].number
        self.understood: set[int] = set()
        self.empty: dict[str, list[int]] = {}  # by pane, the rows where it has nothing
        ordered = sorted(rows + table.remarks)
        self._captions = {row.number: self._captions_in(row) for row in ordered}
        texts = [
            (n, text) for n, own in self._captions.items() for text in own if text and n < rows[-1].number
        ]
        self._names_count = not alone or len({read_label(text).system for _, text in texts} - {()}) > 1
        self._by_substance = any(n > self._first and _substance(text) for n, text in texts)
        self.found = [block for place in range(len(panes)) for block in self._walk(place, ordered)]

    def _captions_in(self, row: Row) -> list[str]:
        """One for each pane, empty where it has none."""
        panes, is_data = self._panes, row.number in self._data
        if not is_data and not row.line and is_number(row.text):  # a block's T, in a row of its own
            heading = next(
                (h for h in self._table.headings if row.cells[h.index : h.index + 1] == [row.text]), None
            )
            if (
                heading
                and row.number > max(self._table.header_numbers, default=0)
                and variable_in(heading.name) in ("T", "P")
            ):
                return [f"{variable_in(heading.name)} = {row.text} {heading.unit}"] * len(panes)
        if len(panes) == 1 or (row.line and is_data):
            return ["" if is_data else row.text] * len(panes)
        if row.line:
            return self._divided(row)
        captions: list[str] = []
        last = ""
        for pane in panes:
            start = pane.own[0] if captions or is_data else 0
            cells = [cell for cell in row.cells[start : pane.own[-1] + 1] if not is_missing(cell)]
            label = read_label(text := " ".join(cells)) if cells and not is_value(cells[0]) else Label()
            if is_data:
                last = text if label.conditions or label.system else ""
            elif cells:
                last = " ".join(cells)
            captions.append(last)
        return captions

    def _divided(self, row: Row) -> list[str]:
        for gap in _GAPS:
            pieces = re.split(gap, row.line.strip())
            labels = [read_label(piece) for piece in pieces if len(pieces) == len(self._panes)]
            if labels and all(
                (label != Label() and not label.rest) or _substance(piece)
                for label, piece in zip(labels, pieces, strict=True)
            ):
                return pieces
        if row.line.count("+") > 1:
            raise self._stop(row, row.text)
        return [row.text] * len(self._panes)

    def _walk(self, place: int, rows: list[Row]) -> Iterator[Block]:
        pane = self._panes[place]
        present = {family(meaning.variable) for meaning, _ in pane.columns}
        block = Block(pane, {pane.condition.variable: pane.condition} if pane.condition else {})
        present |= set(block.conditions)
        if sheet := self._table.source.sheet:
            block = self._under(block, self._title(sheet), present)
        waiting: list[tuple[Row, str]] = []
        for row in rows:
            if text := self._captions[row.number][place]:
                waiting.append((row, text))
            elif row.number in self._data:
                if pane.own and all(is_missing(row.cells[index]) for index in pane.own):
                    self.empty.setdefault(pane.name, []).append(row.number)
                    continue
                if waiting:
                    yield from [block] if block.rows else []
                    block, waiting = self._next(block, waiting, present), []
                block.rows.append(row)
        yield from [block] if block.rows else []

    def _next(self, block: Block, captions: list[tuple[Row, str]], present: Collection[str]) -> Block:
        labels = [(row, text, self._meaning(row, text, block)) for row, text in captions]
        stated = {family(c.variable) for *_, label in labels for c in label.conditions}
        kept = block.conditions
        if block.rows and any(label.system for *_, label in labels):
            # The last isotherm of one system is not the first of the next.
            kept = {name: c for name, c in kept.items() if not self._changes(name)}
        for row, text, label in labels:
            unsaid = [name for name in kept if name not in stated and self._changes(name)]
            if block.rows and unsaid and not stated and label == Label() and re.search(r"\d", text):
                raise self._stop(row, text)  # "Isotherm 2" would get the temperature of the first
        block = replace(block, conditions=kept, rows=[])
        for row, _, label in labels:
            if (under := self._under(block, label, present)) != block or label.system:
                self.understood.add(row.number)
            block = under
        return block

    def _changes(self, variable: str) -> bool:
        """Whether a caption below the header gives it."""
        header = max(self._table.header_numbers, default=0)
        texts = (text for number, own in self._captions.items() if number > header for text in own if text)
        return any(family(c.variable) == variable for text in texts for c in read_label(text).conditions)

    def _meaning(self, row: Row, text: str, block: Block) -> Label:
        label = read_label(text)
        if is_summary(row):
            return Label()
        differs = len(set(self._captions[row.number]) - {""}) > 1
        if is_number(text) and (differs or row.number > self._first):
            raise self._stop(row, text)  # a temperature or a pressure, but without its unit
        if (
            label.rest
            and (self._by_substance or differs or row.number > self._first)
            and (name := _substance(text))
        ):
            return replace(label, system=(name,), rest="")
        is_nearest = row.number == max((title.number for title in self._table.titles), default=0)
        if not label.rest or (
            row.number < self._first and not (differs and is_nearest and not block.pane.condition)
        ):
            return self._title(text) if row.number < self._first else label
        if is_comment(row) and not label.system and not (block.conditions and find_conditions(text)[0]):
            return Label()
        raise self._stop(row, text)

    def _title(self, text: str) -> Label:
        """A title may say anything, so only what is plain is taken from it."""
        label = read_label(text)
        named = label.is_numbered or self._names_count or all(map(is_substance, label.system))
        system = label.system if named else ()
        if not label.rest:
            return replace(label, system=system)
        return Label(label.conditions if system and " at " in text else (), system, label.is_numbered)

    @staticmethod
    def _under(block: Block, label: Label, present: Collection[str]) -> Block:
        given = {family(c.variable): c for c in label.conditions if family(c.variable) not in present}
        return replace(
            block,
            conditions=block.conditions | given,
            system=label.system or block.system,
            is_numbered=label.is_numbered if label.system else block.is_numbered,
            kind=label.kind or block.kind,
            calculated=block.calculated if label.calculated is None else label.calculated,
        )

    def _stop(self, row: Row, text: str) -> InputError:
        if row.number < self._first:
            return InputError(
                "files.captions-unclear", file=self._table.file, row=row.number, text=shortened(row.text)
            )
        return new_block(self._table, row, text)


def new_block(table: Table, row: Row, text: str) -> InputError:
    return InputError(
        "files.new-block",
        file=table.file,
        row=row.number,
        text=shortened(text),
        last=row.number - 1,
        next=row.number + 1,
    )


def _substance(text: str) -> str:
    """The one substance that a caption names, if it says nothing else."""
    rest = read_label(text).rest
    name = find_conditions(text)[1].strip("# :")
    return name if rest and len(name.split()) < 4 and is_substance(name) else ""
