"""Points, with their fits and provenance, into a file of any format."""

import heapq
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from analysis.components.constants_file import SAMPLE_KEYS, read_entries
from analysis.errors import InputError
from analysis.export.formats import write_points, write_readings
from analysis.export.sheets import Reading
from analysis.figures.printing import PrintStyle
from analysis.files.options import Progress
from analysis.fitting.result import FitResult
from analysis.kinds import POINT_KINDS
from analysis.kinds.fitting import fit
from analysis.notices import Amount, Notice
from analysis.points import TRANSITIONS, Points
from analysis.points.sets import (
    as_system,
    by_family,
    describe,
    family_of,
    joined,
    kinds_of,
    leading_kind,
    with_flags_noted,
    with_kinds,
)
from analysis.quantities import parse_toml
from analysis.report import write_report
from analysis.report.paper import write_paper
from analysis.units import DisplayUnits
from daq.store import events, queries, readings
from daq.store.database import Store
from daq.store.records import Setup
from daq.transfer.methods import methods_of
from daq.transfer.provenance import provenance
from daq.transfer.sources import left_out, points_of, systems


def stored_sets(store: Store, only_kind: str | None = None) -> tuple[list[Points], list[str]]:
    """The lab's own points, a set per system and kind, and notes; imported ones only if it has no others."""
    family = only_kind and family_of(only_kind)[0]
    groups = [(kind, runs) for (kind, _), runs in systems(store).items() if family in (None, kind)]
    own = [(kind, [run for run in runs if run.own]) for kind, runs in groups]
    if sets := of_one_kind([points_of(store, runs, kind) for kind, runs in own if runs], only_kind):
        return sets, left_out([run for _, runs in groups for run in runs if not run.own])
    return of_one_kind(
        [points_of(store, [run], kind) for kind, runs in groups for run in runs], only_kind
    ), []


def of_one_kind(sets: Sequence[Points], kind: str | None) -> list[Points]:
    """The points of this kind, or of no stated kind, in the sets that have any."""
    if kind is None:
        return list(sets)
    return [with_flags_noted(part) for points in sets if len(part := points.take(points.of_kind(kind, "")))]


def with_constants(points: Points, path: Path) -> Points:
    """With this file's tables in place of the bench's. Where the bench has a sample's details, they stay."""
    keys = {entry.key: entry.name for entry in read_entries(path)}
    tables = parse_toml(path.read_bytes())
    for entry in read_entries(points.constants):
        if entry.key in keys:
            sample = {key: entry.extras[key] for key in SAMPLE_KEYS if key in entry.extras}
            tables[keys[entry.key]] = sample | tables[keys[entry.key]]
        else:
            tables[entry.name] = (points.constants or {})[entry.name]
    return replace(points, constants=tables)


def fit_sets(sets: Sequence[Points], options: dict[str, Any]) -> tuple[list[FitResult], list[str]]:
    """The fits, and notes on the sets that cannot be fitted. That is an error only if a fit was specified."""
    results: list[FitResult] = []
    notes: list[str] = []
    for points in _cells_joined(by_family([with_kinds(points) for points in sets])):
        if points.origins[0].kind == "density" and not points.has("x1"):
            continue  # a pure fluid has no excess volume
        own = POINT_KINDS[leading_kind(points)]
        if own.fit is None:
            continue
        # A model of another kind is fitted too, if that kind accepts these points.
        kinds = [name for name, other in POINT_KINDS.items() if own.accepts[0] in other.accepts]
        kind = next(
            (name for name in kinds if options.get("model") in POINT_KINDS[name].models), own.accepts[0]
        )
        try:
            results.append(fit(kind, points, **options))
        except InputError as error:
            if options:
                raise
            notes.append(Notice("transfer.no-fit", set=describe(points), error=error))
    return results, notes


def _cells_joined(families: Sequence[Points]) -> list[Points]:
    """A file may give a system's bubble, dew and critical points as separate sets. They are one curve."""
    systems: list[list[Points]] = []
    for points in families:
        for own in systems if points.components and points.of_kind(*TRANSITIONS).all() else ():
            first = own[0]
            if (first.source, first.citation) != (points.source, points.citation):
                continue
            if first.of_kind(*TRANSITIONS).all() and (
                same := as_system(points, first.components, by_name=True)
            ):
                own.append(same)
                break
        else:
            systems.append([points])
    return [part for own in systems for part in ([joined(own)] if len(kinds_of(joined(own))) > 1 else own)]


def write(
    path: Path,
    file_format: str,
    sets: Sequence[Points],
    results: Sequence[FitResult],
    units: DisplayUnits,
    store: Store | None = None,
    *,
    with_readings: bool = False,
    progress: Progress | None = None,
    overlay: Sequence[Points] = (),
    style: PrintStyle | None = None,
) -> list[str]:
    """Returns notes for the user."""
    sections = provenance(store, sets, units) if store and file_format in ("html", "paper") else ()
    methods = methods_of(store, sets) if store and file_format in ("latex", "word", "docx", "paper") else ()
    if file_format == "html":
        write_report(path, sets, results, units=units, sections=sections, overlay=overlay)
        return []
    if file_format == "paper":
        return write_paper(
            path, sets, results, units=units, style=style, methods=methods, sections=sections, overlay=overlay
        )
    rows = reading_rows(store) if store and with_readings else None
    simulated = store is not None and Setup.last(store, simulated=True) is not None
    if rows is not None and not sets:
        return write_readings(rows, path, file_format, units=units, simulated=simulated, progress=progress)
    return write_points(
        sets,
        path,
        file_format,
        fits=results,
        units=units,
        readings=rows,
        readings_simulated=simulated,
        progress=progress,
        methods=methods,
        overlay=overlay,
    )


def reading_rows(store: Store) -> Iterator[Reading]:
    """Every reading and the start of every gap, in order of time. A typo is kept in words only."""

    def of_channel(name: str, quantity: str) -> Iterator[Reading]:
        struck = set(queries.struck_times(store, name, 0.0, 1e12))
        values = (
            (time, name, quantity, None, Notice("transfer.struck-out", typed=Amount(value, quantity)))
            if time in struck
            else (time, name, quantity, value, None)
            for time, value in readings.stream(store, name)
        )
        gaps = ((gap.start, name, quantity, None, gap.cause) for gap in events.gaps(store, name))
        return heapq.merge(values, gaps, key=lambda row: row[0])

    return heapq.merge(
        *(of_channel(*pair) for pair in readings.quantities(store).items()), key=lambda row: row[0]
    )
