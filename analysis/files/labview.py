"""The segments of a LabVIEW measurement file (.lvm), each with a head that gives its units and its times."""

import re
from array import array
from collections.abc import Callable
from dataclasses import dataclass
from itertools import groupby, pairwise

import numpy as np

from analysis.errors import InputError
from analysis.files.options import row_ranges
from analysis.files.tables.cells import Row, is_number
from analysis.files.tables.dates import Moments
from analysis.files.tables.headings import Heading
from analysis.files.tables.table import Source, Table
from analysis.notices import Notice
from analysis.points import Array

TIME_COLUMN = "X_Value"
_HEAD_ENDS = ("***End_of_Header***", TIME_COLUMN)
_TAGS = (TIME_COLUMN, "Y_Unit_Label", "Samples", "Date", "Time", "X0", "Delta_X")
_CLOCKS_AGREE = 2.0  # seconds


@dataclass(frozen=True, slots=True)
class _Head:
    rows: range
    tags: dict[str, list[str]]  # a tag's cells stand above the channels that they describe

    def text(self, tag: str, column: int) -> str:
        cells = self.tags.get(tag, ())
        return cells[column] if column < len(cells) else ""

    def number(self, tag: str, column: int) -> float:
        text = self.text(tag, column)
        return float(text.replace(",", ".")) if is_number(text) else np.nan


class Segments:
    """`table` is the data of all the segments as one table, without the heads between them."""

    def __init__(self, first: Table) -> None:
        self._heads = [_Head(range(0), {})]
        self._data_rows = array("q")
        self._scan(first.source)
        self._starts = [head.rows.start for head in self._heads]
        # The columns are named by the last head above the first row that is read.
        start = min((rows.start for rows in row_ranges(first.options.rows)), default=0)
        row = next((row for row in self._data_rows if row >= start), start)
        self._named = max(
            (head for head in self._heads if head.rows.stop <= row),
            key=lambda head: (TIME_COLUMN in head.tags, head.rows.start),
        )
        hidden = {number for head in self._heads for number in head.rows} - {self._named.rows.stop - 1}
        self.table = Table(first.source, first.options, hidden=hidden)

    def _scan(self, source: Source) -> None:
        for is_tagged, run in groupby((row for row in source.rows() if any(row.cells)), _is_tagged):
            if not is_tagged:
                self._data_rows.extend(row.number for row in run)
                continue
            rows = list(run)
            if rows[-1].cells[0] in _HEAD_ENDS:
                tags = {row.cells[0]: row.cells for row in rows if row.cells[0] in _TAGS}
                self._heads.append(_Head(range(rows[0].number, rows[-1].number + 1), tags))

    def unit(self, channel: Heading, rows: np.ndarray) -> str:
        """Refuses rows in which the column is another channel, or has another unit."""
        for head, _ in self._parts(rows):
            for tag in (TIME_COLUMN, "Y_Unit_Label"):
                was, now = (one.text(tag, channel.index) for one in (self._named, head))
                if tag in head.tags and now != was:
                    raise self._refusal("labview.other-channel", head, was=was, now=now)
        return self._named.text("Y_Unit_Label", channel.index)

    def seconds(
        self, channel: Heading, rows: np.ndarray, x: Array | None, note: Callable[[Notice], None]
    ) -> Array:
        """The times of these rows, from the first. `x` is their column of times, where the file has one."""
        parts = self._parts(rows)
        times = [
            self._counted(head, channel, rows[own], note) if x is None else x[own] for head, own in parts
        ]
        if len(parts) > 1:
            heads = [head for head, _ in parts]
            times = list(map(np.add, times, self._shifts(heads, channel, times)))
        joined = np.concatenate(times)
        return np.asarray(joined - joined[0])

    def _parts(self, rows: np.ndarray) -> list[tuple[_Head, slice]]:
        segments, firsts = np.unique(np.searchsorted(self._starts, rows) - 1, return_index=True)
        ends = [*firsts[1:], len(rows)]
        return [(self._heads[n], slice(a, b)) for n, a, b in zip(segments, firsts, ends, strict=True)]

    def _counted(
        self, head: _Head, channel: Heading, rows: np.ndarray, note: Callable[[Notice], None]
    ) -> Array:
        """A row that was left out still took its time."""
        data = np.frombuffer(self._data_rows, dtype=np.int64)
        places = np.searchsorted(data, rows) - np.searchsorted(data, head.rows.stop)
        step, written_at_once = (head.number(tag, channel.index) for tag in ("Delta_X", "Samples"))
        # LabVIEW gives single readings a step of 1, however slow the loop that wrote them.
        if places[-1] and (written_at_once == 1 or not step > 0):
            raise self._refusal("labview.no-times", head)
        if places[-1] >= written_at_once:
            note(Notice("labview.no-pauses", seconds=step))
        return np.asarray(np.nan_to_num(head.number("X0", channel.index)) + np.nan_to_num(step) * places)

    def _shifts(self, heads: list[_Head], channel: Heading, times: list[Array]) -> Array:
        """What to add to each segment's x. Either x runs on, or the heads' clock does, or both do alike."""
        stamps = [f"{head.text('Date', channel.index)} {head.text('Time', channel.index)}" for head in heads]
        runs_on = [before[-1] < after[0] for before, after in pairwise(times)]
        if len(set(stamps)) == 1:
            if not all(runs_on):
                raise self._refusal("labview.no-times", heads[runs_on.index(False) + 1])
            return np.zeros(len(heads))
        clock = Moments("ymd")
        for head, stamp in zip(heads, stamps, strict=True):
            try:
                clock.add(stamp)
            except InputError:
                raise self._refusal("labview.no-times", head) from None
        elapsed = clock.seconds()[0]
        starts = np.nan_to_num([head.number("X0", channel.index) for head in heads])
        if (starts == starts[0]).all():
            if not any(runs_on):
                return elapsed
            starts = np.array([own[0] for own in times])
        if len(apart := np.flatnonzero(np.abs(starts - starts[0] - elapsed) > _CLOCKS_AGREE)):
            raise self._refusal("labview.clocks-differ", heads[apart[0]])
        return np.zeros(len(heads))

    def _refusal(self, code: str, head: _Head, **values: str) -> InputError:
        row = head.rows.start
        return InputError(code, file=self.table.file, row=row, last=row - 1, **values)


def _is_tagged(row: Row) -> bool:
    return bool(re.match(r"[A-Za-z*]", row.cells[0])) and row.cells[0].lower() not in ("nan", "inf")
