"""Points from any data file: a table or ThermoML."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from analysis.components.matching import name_list
from analysis.errors import InputError, suggest
from analysis.files.formats import file_format
from analysis.files.measured.whole_file import table_sets
from analysis.files.options import Progress, ReadOptions
from analysis.files.thermoml.reader import thermoml_sets
from analysis.kinds import POINT_KINDS
from analysis.points import Points
from analysis.points.sets import as_system, choose_points, numbered


def read_points(
    path: Path | str,
    options: ReadOptions | None = None,
    *,
    kind: str | None = None,
    components: Sequence[str] | None = None,
) -> Points:
    """The points of one system, in SI. `kind` and `components` choose it where the file holds several."""
    path, options, names = Path(path), options or ReadOptions(), name_list(components)
    sets = _all_sets(path, options, None, kind, names, to_join=options.dataset is None)
    kinds = POINT_KINDS[kind].accepts if kind else ()
    return choose_points(sets, path.name, kinds=kinds, components=names, dataset=options.dataset)


def read_point_sets(
    path: Path | str,
    options: ReadOptions | None = None,
    progress: Progress | None = None,
    *,
    kind: str | None = None,
    components: Sequence[str] | None = None,
) -> list[Points]:
    """Every set, or those of `components`. It and `kind` also stand in where a table does not say."""
    path, options, names = Path(path), options or ReadOptions(), name_list(components)
    sets = _all_sets(path, options, progress, kind, names, to_join=False)
    if not names:
        return numbered(sets, path.name, options.dataset)
    matches = [] if options.dataset else [match for points in sets if (match := as_system(points, names))]
    return matches or [choose_points(sets, path.name, components=names, dataset=options.dataset)]


def _all_sets(
    path: Path,
    options: ReadOptions,
    progress: Progress | None,
    kind: str | None,
    components: Sequence[str],
    *,
    to_join: bool,
) -> list[Points]:
    if kind is not None and kind not in POINT_KINDS:
        raise InputError("files.unknown-kind", kind=kind, suggestion=suggest(kind, POINT_KINDS))
    if file_format(path) != "xml":
        return table_sets(path, options, progress, kind, components, to_join=to_join)
    if replace(options, dataset=None) != ReadOptions():
        raise InputError("files.xml-with-options", file=path.name)
    return thermoml_sets(path, progress, components, options.constants)
