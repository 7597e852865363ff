"""Which parts of a table, and which of their rows, are of the system that was asked for."""

from collections.abc import Sequence
from dataclasses import replace

from analysis.components.matching import same_substance
from analysis.errors import InputError
from analysis.files.measured import screening
from analysis.files.measured.fields import is_export
from analysis.files.measured.parts import Part
from analysis.files.measured.shares import is_composition, number_of
from analysis.files.measured.systems import in_own_words, is_among
from analysis.files.tables.cells import name_rows
from analysis.files.tables.table import Table
from analysis.notices import Notice


def by_system(
    table: Table, parts: list[Part], asked: tuple[str, ...], *, alone: bool
) -> tuple[dict[tuple[str, tuple[str, ...]], list[Part]], list[str]]:
    """The parts of each set, and notes on those that are not wanted, which are not even read."""
    file = table.file
    notes: list[str] = []
    if calculated := [part for part in parts if part.calculated]:
        notes.append(Notice("files.calculated-left-out", rows=_named(calculated)))
        parts = [part for part in parts if not part.calculated]
    if alone and len({part.names for part in parts}) == 1 and not table.options.dataset:
        parts = [
            part
            if part.words.components(part.rows[0])
            else replace(part, names=in_own_words(part.names, asked))
            for part in parts
        ]
    systems = dict.fromkeys(part.names for part in parts)
    ours = [
        names
        for names in systems
        if names
        and is_among(names, asked)
        and (len(names) in (1, len(asked)) or not _is_ordered(parts, names))
    ]
    loose = [names for names in ours if not _is_ordered(parts, names)]
    if (ours and () in systems) or (len(loose) > 1 and _is_mixture(table, parts)):
        unclear = [part for part in parts if not part.names or part.names in loose]
        raise InputError("files.system-unclear", file=file, rows=_named(unclear))
    if asked and not table.options.dataset and (ours or () in systems or not alone):
        for names in [names for names in systems if names and names not in ours]:
            rows = _named([part for part in parts if part.names == names])
            notes.append(Notice("files.other-system", rows=rows, names=list(names)))
        parts = [part for part in parts if not part.names or part.names in ours]
    groups: dict[tuple[str, tuple[str, ...]], list[Part]] = {}
    for part in parts:
        names = part.names or asked
        if part.names in ours and not part.is_ordered and _is_mixture(table, [part]):
            names = asked
        elif part.is_title and len(systems) == 1 and names in ours and not same_substance(names[0], asked[0]):
            notes.append(Notice("files.title-order", names=list(names), first=asked[0]))
            names = asked
        elif not asked and part.names and not part.is_ordered and _is_mixture(table, [part]):
            raise InputError(
                "files.system-incomplete", file=file, names=[" + ".join(n) for n in systems if n]
            )
        groups.setdefault((part.set, names), []).append(part)
    if not groups and alone:
        raise InputError("general.sentences", sentences=[Notice("files.nothing-left", file=file), *notes])
    return groups, notes


def _is_ordered(parts: list[Part], names: tuple[str, ...]) -> bool:
    return any(part.is_ordered for part in parts if part.names == names)


def _is_mixture(table: Table, parts: list[Part]) -> bool:
    has_shares = any(field.unit.basis for part in parts for field in part.fields)
    return has_shares and not is_export(table)


def screened(
    table: Table, used: set[int], parts: list[Part], components: tuple[str, ...], notes: list[str]
) -> list[Part]:
    """Without placeholders, nor rows that hold a further component. Its columns are added to `used`."""
    kept, mixed = [], []
    for part in parts:
        foreign = screening.further_columns(part.fields, part.unused, part.rows, components)
        fields = [field for field in part.fields if field.heading not in foreign]
        numbered = [
            f.heading
            for f in fields
            if is_composition(f)
            and number_of(f) > 2
            and len(components) == 2
            and not f.meaning.variable.startswith("u_")
        ]
        used |= {heading.index for heading in foreign}
        has = {
            r.number for r in part.rows if any(screening.holds_some(table, r, h) for h in foreign + numbered)
        }
        mixed.append(replace(part, rows=[row for row in part.rows if row.number in has]))
        rows = [row for row in part.rows if row.number not in has]
        is_stated = bool(part.kind) or "kind" in part.words.headings
        rows = screening.without_placeholders(table, rows, fields, notes, kinds_stated=is_stated)
        kept += [replace(part, rows=rows, fields=fields)] if rows else []
    if any(part.rows for part in mixed):
        if not kept and foreign:
            raise InputError("files.third-everywhere", file=table.file, column=foreign[0].title)
        if not kept:
            return parts  # they are refused for having more fractions than components
        notes.append(Notice("files.third-component", rows=_named(mixed)))
    if not kept:
        raise InputError(
            "general.sentences", sentences=[Notice("files.nothing-left", file=table.file), *notes]
        )
    return kept


def _named(parts: Sequence[Part]) -> str:
    """As "rows 2-5", or in a table of several panes "rows 2-5, part 2"."""
    panes = dict.fromkeys(part.pane for part in parts if part.rows)
    rows = (name_rows([r.number for part in parts if part.pane == pane for r in part.rows]) for pane in panes)
    return "; ".join(
        f"{listed}, {pane}" if pane else listed for listed, pane in zip(rows, panes, strict=True)
    )
