"""The points of plain parts of a table, where each row is one point."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from analysis.components.matching import identity_of
from analysis.errors import InputError
from analysis.files.measured.annotations import Annotations
from analysis.files.measured.fields import Field, family, is_export
from analysis.files.measured.numbers import counted_substance, read_fields
from analysis.files.measured.shares import is_composition, number_of, read_shares
from analysis.files.measured.transitions import kind_meant, with_compositions_in_place, with_cp_settled
from analysis.files.tables.cells import Row, name_rows
from analysis.files.tables.headings import Heading
from analysis.files.tables.table import Table
from analysis.kinds import POINT_KINDS
from analysis.notices import Notice
from analysis.points import TRANSITIONS, Array, Points, in_order
from analysis.points.composition import without_molar_mass
from analysis.points.sets import joined, kinds_of, with_vapours_as_dew_points


@dataclass(frozen=True)
class Part:
    rows: list[Row]
    fields: list[Field]
    words: Annotations
    unused: list[Heading]
    pane: str  # its name, where the table has several
    kind: str  # where a caption or the user says
    set: str
    names: tuple[str, ...]  # the substances that the file gives for it
    is_ordered: bool  # they are all its components, the first first
    is_title: bool  # they are from a caption that does not number them
    calculated: bool

    def has(self, variable: str, table: Table) -> bool:
        fields = [field for field in self.fields if family(field.meaning.variable) == variable]
        return any(field.text(table, row) for field in fields for row in self.rows)


def told(table: Table, name: str, allowed: Sequence[str]) -> str | None:
    """The kind of point that `--value NAME=WORD` gives."""
    word = table.options.values.get(name)
    if word is not None and kind_meant(word) not in allowed:
        raise InputError("files.bad-word", name=name, word=word, allowed=allowed)
    return word and kind_meant(word)


def points_of(
    table: Table, parts: list[Part], kind: str, components: tuple[str, ...], notes: list[str]
) -> Points:
    """One set. `kind` is that of the rows that name none."""
    words, rows = parts[0].words, [(part, row) for part in parts for row in part.rows]
    kinds_stated = any(part.kind for part in parts) or "kind" in words.headings
    counted = counted_substance(table, parts[0].fields, components)
    is_binary = len(components) <= 2 and not any(
        f.read(table, row) > 0 for part in parts for f in _further(part) for row in part.rows
    )
    points = joined(
        [_points(table, p, p.kind or kind, components, notes, is_binary=is_binary) for p in parts]
    )
    if not kinds_stated and kind == "bubble":
        points = with_vapours_as_dew_points(points)
        if len(kinds_of(points)) > 1:
            labels = [origin.label for origin in points.origins if origin.kind == "dew"]
            notes.append(Notice("files.taken-as-dew", labels=labels))
    points = with_cp_settled(points, told(table, "CP", ("critical", "cloud")), table.file, notes)
    points = with_compositions_in_place(points)
    _check_complete(table, points, rows)

    def texts(role: str) -> list[str]:
        return [part.words.text(row, role) for part, row in rows]

    if "kind" in words.headings and not all(texts("kind")):
        blank = [row.number for (_, row), text in zip(rows, texts("kind"), strict=True) if not text]
        notes.append(Notice("files.kind-assumed", rows=name_rows(blank), kind=parts[0].kind or kind))
    is_pure = np.array([POINT_KINDS[origin.kind].is_pure for origin in points.origins])
    x1 = points["x1"][is_pure & np.isfinite(points["x1"])]
    if not ((x1 == 0).all() or (x1 == 1).all()):
        raise InputError("files.holds-mixtures", file=table.file)
    if "excluded" not in words.headings and (flagged := [o.label for o in points.origins if o.excluded]):
        notes.append(Notice("files.derived-rows-excluded", flagged=flagged))
    citations = list(dict.fromkeys(filter(None, texts("citation"))))
    if len(citations) > 1:
        notes.append(
            Notice("files.several-sources", count=len(citations), column=words.headings["citation"].text)
        )
    return replace(
        points,
        components=components,
        counted=counted,
        kinds_inferred=not kinds_stated,
        source=table.file,
        citation="; ".join(citations),
        simulated=any(part.words.is_yes(row, "simulated") for part, row in rows),
        notes=tuple(
            dict.fromkeys([line for text in texts("set notes") for line in text.splitlines()] + notes)
        ),
    )


def _further(part: Part) -> list[Field]:
    return [field for field in part.fields if is_composition(field) and number_of(field) > 2]


def _points(
    table: Table, part: Part, kind: str, components: Sequence[str], notes: list[str], *, is_binary: bool
) -> Points:
    columns, causes = _numbers(table, part, kind, components, notes, is_binary=is_binary)
    origins = []
    for index, row in enumerate(part.rows):
        budget: dict[str, dict[str, float]] = {}
        for (variable, cause), values in causes.items():
            if not np.isnan(values[index]):
                budget.setdefault(variable, {})[cause] = float(values[index])
        label = f"row {row.number}, {part.pane}" if part.pane else f"row {row.number}"
        origin = part.words.origin(row, label, kind)
        # A column `u(P): shared` is the user's own word, which an export's sources must not overrule.
        is_stated = any(cause.lower() == "shared" for parts in budget.values() for cause in parts)
        origins.append(replace(origin, budget=budget, shared=None if is_stated else origin.shared))
    variables = in_order(name.removeprefix("u_") for name in columns)
    names = [name for variable in variables for name in (variable, f"u_{variable}")]
    measured = {name: columns[name] for name in names if name in columns and np.isfinite(columns[name]).any()}
    return Points(measured, tuple(origins))


def _numbers(
    table: Table, part: Part, kind: str, components: Sequence[str], notes: list[str], *, is_binary: bool
) -> tuple[dict[str, Array], dict[tuple[str, str], Array]]:
    """Compositions become a binary's x1 where they can, and are otherwise kept as they are given."""
    given = [field for field in part.fields if is_composition(field)]
    by_mass = kind in TRANSITIONS and {field.unit.basis for field in given} == {"mass"}
    unknown = [name for name in components if by_mass and is_binary and identity_of(name) is None]
    if by_mass and is_binary and not unknown:
        unknown = without_molar_mass(components, table.options.constants)
    shares = given if unknown or not is_binary else []
    if is_export(table):
        shares = [field for field in given if not field.meaning.variable.endswith("x1")]
    elif unknown:
        notes.append(Notice("files.kept-by-mass", unknown=unknown[0]))
    rest = [field for field in part.fields if field not in shares and field not in _further(part)]
    columns, causes = read_fields(table, part.rows, rest, components, notes)
    if not is_binary and np.isfinite(columns.get("y1", np.nan)).any():
        raise InputError("files.vapour-of-three", file=table.file)
    own_columns, own_causes = read_shares(table, part.rows, shares, components)
    return columns | own_columns, causes | own_causes


def _check_complete(table: Table, points: Points, rows: list[tuple[Part, Row]]) -> None:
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
        lacks = [origin.kind in needed and not origin.excluded for origin in points.origins]
        if not (gaps := list(compress(rows, is_absent & lacks))):
            continue
        part, first = gaps[0]
        field = next((f for f in part.fields if family(f.meaning.variable) == variable), None)
        listed = name_rows([row.number for _, row in gaps])
        place = f"{table.file}, {listed}" + (f", {field.heading.title}" if field else "")
        skip = listed.split(" ", 1)[1].split(" and ")[0].replace(" ", "")
        # Between spaces no cell is merged, and what is measured is never given once for many rows.
        column = field.heading.index if field else -1
        is_leading = column == min((f.heading.index for f in part.fields if not f.fixed), default=None)
        may_repeat = is_leading and not first.line and part.rows[0].cells[column] and not first.cells[column]
        code = "files.cell-missing" if may_repeat and not points.has("y1") else "files.value-missing"
        raise InputError(code, place=place, variable=variable, rows=skip, column=column + 1)
