"""One column of a logger's file against time."""

import re
from array import array
from pathlib import Path
from typing import NamedTuple

import numpy as np

from analysis.errors import InputError
from analysis.files.labview import TIME_COLUMN, Segments
from analysis.files.options import Progress, ReadOptions, row_ranges
from analysis.files.spelling import find_unit, unit_of
from analysis.files.tables.cells import Row, is_moment, name_rows, plain
from analysis.files.tables.dates import Moments
from analysis.files.tables.headings import Heading
from analysis.files.tables.table import Table, open_table
from analysis.files.variables import folded
from analysis.notices import Notice
from analysis.points import Array

_TIME_NAME = re.compile(
    r"(?i)(elapsed|unix|run|rel(ative)?)?[ _]?(time|timestamp|elapsed|zeit|temps|시간)|t|x_value"
)
# Some loggers write all channels into one column, and say beside it what each row is.
_OF_ONE_SIGNAL = re.compile(
    r"(channel|chan|sensor|tag|variable|quantity|parameter|instrument|device|units?)(id|name|no)?"
)
_OVERLOAD = 9e37  # SCPI instruments send ±9.9E+37 for an overload or an open sensor


class Trace(NamedTuple):
    times: Array  # seconds from the first row
    values: Array  # in the file's unit; NaN is a gap
    unit: str
    notes: tuple[str, ...]


def read_trace(
    path: Path | str, column: str, options: ReadOptions | None = None, progress: Progress | None = None
) -> Trace:
    table = open_table(path, options, progress)
    segments = Segments(table) if table.headings[0].text == TIME_COLUMN else None
    table = segments.table if segments else table
    heading = table.find(str(column))
    clock = _Clock(table, heading, segments)
    values, numbers = array("d"), array("q")
    labels = _labels_of_signals(table, heading)
    for row in table.rows():
        for label, seen in labels.items():
            seen.setdefault(row.cells[label.index])
        clock.add(row)
        numbers.append(row.number)
        # A logger writes words such as OVER or #VALUE! where it has no reading.
        cell = row.cells[heading.index]
        is_reading = any(map(str.isdigit, cell)) and not cell.startswith("#")
        values.append(float((is_reading and table.number_text(row, heading)) or "nan"))
    for label, seen in labels.items():
        if len(names := list(filter(None, seen))) > 1:
            raise table.divided_by(label, names, in_full=True)  # loggers' tags often differ only at the end
    rows, readings = np.array(numbers), np.array(values)
    gaps, overloads = rows[np.isnan(readings)].tolist(), rows[np.abs(readings) > _OVERLOAD].tolist()
    if len(gaps) + len(overloads) == len(rows):
        code = "files.trace-overloaded" if overloads else "files.trace-empty"
        raise InputError(code, file=table.file, column=heading.title)
    readings[np.abs(readings) > _OVERLOAD] = np.nan
    stated = segments.unit(heading, rows) if segments else ""
    times = clock.seconds(rows)
    notes = table.notes() + list(dict.fromkeys(clock.notes))
    notes += [
        Notice(code, rows=name_rows(own))
        for code, own in (("files.gaps", gaps), ("files.overloads", overloads))
        if own
    ]
    unit = table.given_unit(heading) or plain(heading.unit or stated)
    if (known := find_unit(unit)) and known.name == "°C":
        unit = known.name  # loggers write a bare C
    return Trace(times, readings, unit, tuple(notes))


def _labels_of_signals(table: Table, reading: Heading) -> dict[Heading, dict[str, None]]:
    """Each such column, with room for its cells. One named "sensor" may hold readings instead."""
    return {
        heading: {}
        for heading in table.headings
        if heading not in (reading, *table.ignored)
        and not heading.unit
        and _OF_ONE_SIGNAL.fullmatch(folded(heading.text))
        and not any(re.fullmatch(r"[-+]?\d*[.,]\d+.*", row.cells[heading.index]) for row in table.sample)
    }


class _Clock:
    """The time of each row: from dates, from a column of numbers, a fixed interval or LabVIEW's heads."""

    def __init__(self, table: Table, reading: Heading, segments: Segments | None) -> None:
        self._table, self._reading = table, reading
        self.notes: list[str] = []
        self._interval = table.options.interval
        self._segments = None if table.options.time_column else segments
        is_counted = self._interval or (self._segments and not any(row.cells[0] for row in table.sample))
        self._columns = [] if is_counted else self._find_columns(reading)
        dated = self._columns and self._holds_moments(self._columns[0])
        self._moments = Moments(table.options.date_order) if dated else None
        self._numbers = array("d")

    def add(self, row: Row) -> None:
        if self._moments:
            try:
                self._moments.add(" ".join(row.cells[heading.index] for heading in self._columns))
            except InputError as error:
                raise self._table.error(row, self._columns[0], error.notice) from None
        elif self._columns:
            # A sentinel such as --missing 0 is about readings, not times.
            text = self._table.number_text(row, self._columns[0], sentinels=False)
            if text is None:
                raise self._table.error(row, self._columns[0], Notice("files.time-missing"))
            self._numbers.append(float(text))

    def seconds(self, rows: np.ndarray) -> Array:
        table = self._table
        if self._interval:
            # A row that was left out still took its time.
            skipped = (np.clip(rows - r.start, 0, len(r)) for r in row_ranges(table.options.skip_rows))
            steps = sum(skipped, np.arange(len(rows)))
            return np.asarray((steps - steps[0]) * self._interval, dtype=float)
        place = ", ".join([table.file, *(heading.title for heading in self._columns[:1])])
        if self._moments:
            try:
                times, notes = self._moments.seconds()
            except InputError as error:
                raise InputError("files.bad-times", place=place, error=error) from None
            self.notes += notes
            first = table.sample[0].cells[self._columns[0].index]
            # A stopwatch starts like this too.
            if len(self._columns) == 1 and re.fullmatch(r"0?0:\d\d", first):
                self.notes.append(Notice("files.taken-as-hours", column=self._columns[0].title))
        elif self._segments:
            x = np.array(self._numbers) * self._seconds_per_unit(place) if self._columns else None
            times = self._segments.seconds(self._reading, rows, x, self.notes.append)
        else:
            times = (np.array(self._numbers) - self._numbers[0]) * self._seconds_per_unit(place)
        if len(back := np.flatnonzero(np.diff(times) < 0)):
            row = rows[back[0] + 1]
            raise InputError("files.time-backwards", place=place, row=row)
        return times

    def _seconds_per_unit(self, place: str) -> float:
        heading = self._columns[0]
        unit = (
            self._table.given_unit(heading, "time")
            or heading.unit
            or ("s" if heading.name == TIME_COLUMN else "")
        )
        if not unit and (bare := find_unit(heading.name)) and bare.quantity == "time":
            unit = heading.name
        mend = Notice("files.time-unit", column=heading.index + 1)
        if not unit and 35_000 < self._numbers[0] < 70_000 and any(time % 1 for time in self._numbers):
            raise InputError("files.excel-dates", place=place, mend=mend)
        if not unit and self._numbers[0] > 1e11:
            raise InputError("files.time-too-large", place=place, mend=mend)
        if not unit:
            self.notes.append(Notice("files.taken-as-seconds", column=heading.title, mend=mend))
        try:
            return float(unit_of(unit or "s", "time").factor)
        except InputError as error:
            raise InputError("files.bad-time-unit", place=place, error=error, mend=mend) from None

    def _holds_moments(self, heading: Heading) -> bool:
        return 2 * sum(is_moment(row.cells[heading.index]) for row in self._table.sample) > len(
            self._table.sample
        )

    def _find_columns(self, reading: Heading) -> list[Heading]:
        table = self._table
        others = [heading for heading in table.headings if heading != reading]
        if table.options.time_column:
            found = [table.find(table.options.time_column)]
        else:
            found = [h for h in others if self._holds_moments(h)] or [h for h in others if _names_time(h)]
            # Where each channel has its own times, they stand to its left.
            alike = [
                h for h in found if re.sub(r"\d", "", h.text) == re.sub(r"\d", "", found[0].text) and h.text
            ]
            found = [h for h in alike if h.index < reading.index][-1:] or found
        if found:
            return self._with_other_parts(found[0]) if self._holds_moments(found[0]) else found[:1]
        first = table.headings[0]
        if not first.text and first != reading:
            sample = [float(table.number_text(row, first, sentinels=False) or "nan") for row in table.sample]
            if (np.diff(sample) > 0).all():
                return [first]
        raise InputError("files.no-time-column", file=table.file)

    def _with_other_parts(self, heading: Heading) -> list[Heading]:
        """Date, time of day and AM or PM may each have a column of their own."""
        first = self._table.sample[0].cells
        parts = [heading]
        for other in self._table.headings[max(heading.index - 1, 0) : heading.index + 3]:
            cell, so_far = first[other.index], " ".join(first[part.index] for part in parts)
            is_date = is_moment(cell) and ":" not in cell and bool(re.match(r"\d+:", so_far))
            is_clock = ":" not in so_far and bool(re.match(r"(오[전후] )?\d+:\d\d", cell))
            if other != heading and (is_date or is_clock or cell.lower() in ("am", "pm", "오전", "오후")):
                parts.append(other)
        return sorted(parts, key=lambda part: part.index) if is_moment(first[heading.index]) else parts


def _names_time(heading: Heading) -> bool:
    unit = find_unit(heading.unit or heading.name)
    in_time_units = unit is not None and unit.quantity == "time"
    if heading.name.lower() == "t":  # a temperature as often as a time
        return in_time_units
    return bool(_TIME_NAME.fullmatch(heading.name)) or (in_time_units and not heading.unit)
