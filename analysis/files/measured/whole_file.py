"""The sets of points in all the tables of a file: one after another, and sheet by sheet."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from analysis.components.matching import is_substance
from analysis.errors import InputError
from analysis.files.measured.reader import TableSets, read_table
from analysis.files.measured.screening import ADDITIVE
from analysis.files.measured.systems import is_among
from analysis.files.options import Progress, ReadOptions
from analysis.files.tables.labels import read_label
from analysis.files.tables.sections import passed_table, sections
from analysis.files.tables.table import Source, Table, another_table, open_source
from analysis.files.tables.workbook import Workbook
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.sets import family_of, joined

_HOLDS_NO_POINTS = (
    "files.no-numbers",
    "files.no-column-for",
    "files.no-column-or-value",
    "files.no-row-matches",
    "files.no-such-column",
)


def table_sets(
    path: Path,
    options: ReadOptions,
    progress: Progress | None,
    kind: str | None,
    components: Sequence[str],
    *,
    to_join: bool,
) -> list[Points]:
    """Sets that are `to_join` come only from sheets whose names say that they belong together."""
    source = open_source(path, options, progress)
    if not isinstance(source, Workbook) or not _reads_every_sheet(source, options):
        return _of_source(source, options, kind, components, alone=True).sets
    source.notes.clear()
    read: dict[str, TableSets] = {}
    errors: dict[str, InputError] = {}
    for name in source.sheets:
        sheet = source if name == source.sheet else open_source(path, replace(options, sheet=name), progress)
        try:
            read[name] = _of_source(sheet, options, kind, components, alone=False)
        except InputError as error:
            errors[name] = error
    faults = {name: e for name, e in errors.items() if e.notice.code not in _HOLDS_NO_POINTS}
    if source.sheet in faults or not read:
        name = source.sheet if source.sheet in faults else next(iter(faults), source.sheet)
        raise InputError("files.in-sheet", sheet=name, error=errors[name])
    notes: list[str] = [Notice("files.sheet-not-read", sheet=name, error=e) for name, e in faults.items()]
    taken = [name for name in read if read[name].sets]
    if len(taken) > 1 and options.sheet != "all":
        taken = list(_belonging(read, taken, components, to_join=to_join)) or taken[:1]
    if not taken:
        why = [note for reading in read.values() for note in reading.notes]
        raise InputError(
            "general.sentences", sentences=[Notice("files.nothing-left", file=path.name), *notes, *why]
        )
    if others := [name for name in source.sheets if name not in taken and name not in faults]:
        code = "files.sheets-chosen" if taken[1:] else "files.sheet-chosen"
        notes.insert(0, Notice(code, sheets=taken, others=others))
    sets: dict[object, list[Points]] = {}
    for name in taken:
        is_plain = read[name].names_system or not read_label(name).rest
        for number, points in enumerate(read[name].sets):
            alike = (
                points.components,
                points.counted,
                points.kinds_inferred,
                family_of(points.origins[0].kind),
            )
            key = alike if is_plain and len(read[name].sets) == 1 else (name, number)
            sets.setdefault(key, []).append(_from_sheet(points, name) if taken[1:] else points)
    return [_noted(joined(own), notes) for own in sets.values()]


def _reads_every_sheet(book: Workbook, options: ReadOptions) -> bool:
    """Rows and columns that are given by number are one sheet's. Our own exports keep their points in one."""
    if options.sheet:
        return book.is_all(options.sheet)
    columns = (
        *options.columns.values(),
        *options.units,
        *options.ignore,
        *options.meanings,
        *options.fill_down,
    )
    by_number = (
        options.rows
        or options.skip_rows
        or options.header_row is not None
        or any(map(str.isdecimal, columns))
    )
    return len(book.sheets) > 1 and book.sheet != "points" and not by_number


def _belonging(
    read: dict[str, TableSets], names: list[str], components: Sequence[str], *, to_join: bool
) -> Iterator[str]:
    first = True
    for name in names:
        label = read_label(name)
        if label.calculated:
            continue
        if read[name].names_system or not label.rest:
            yield name
            first = False
            continue
        named = [
            word for word in (name, *re.split(r"[\s_+,;()]+", name)) if len(word) > 2 and is_substance(word)
        ]
        if (
            re.search(r"(?i)\bwith\b|tern|other", name)
            or ADDITIVE.search(name)
            or not is_among(named, components)
        ):
            continue
        if named or first or not to_join:
            yield name
            first = False


def _from_sheet(points: Points, sheet: str) -> Points:
    origins = tuple(replace(origin, label=f"{origin.label} of '{sheet}'") for origin in points.origins)
    notes = tuple(Notice("files.of-sheet", sheet=sheet, note=note) for note in points.notes)
    return replace(points, origins=origins, notes=notes)


def _noted(points: Points, notes: Sequence[str]) -> Points:
    return replace(points, notes=tuple(dict.fromkeys((*notes, *points.notes))))


def _of_source(
    source: Source, options: ReadOptions, kind: str | None, components: Sequence[str], *, alone: bool
) -> TableSets:
    """Several tables of points have each to name their system; a table of anything else is passed over."""
    spans = sections(source, options)
    read: dict[int, TableSets] = {}
    passed: dict[range, InputError] = {}
    for span in spans:
        try:
            table = Table(source, options, span)
            reading = read_table(table, kind, components, alone=alone and len(spans) == 1)
        except InputError as error:
            if error.notice.code not in _HOLDS_NO_POINTS and not (
                read and error.notice.code == "files.no-unit"
            ):
                raise
            passed[span] = error
            continue
        if read and not all(one.names_system for one in (reading, *read.values())):
            raise another_table(
                table.file,
                min([*table.header_numbers, *(row.number for row in table.titles)], default=span.start),
            )
        read[span.start] = reading
    if not read:
        raise next(iter(passed.values()))
    notes = [note for reading in read.values() for note in reading.notes]
    notes += [passed_table(span) for span in passed]
    sets = [
        _noted(points, notes) if spans[1:] else points for reading in read.values() for points in reading.sets
    ]
    if alone and not sets:
        raise InputError(
            "general.sentences", sentences=[Notice("files.nothing-left", file=source.path.name), *notes]
        )
    return TableSets(sets, all(reading.names_system for reading in read.values()), notes)
