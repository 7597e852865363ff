"""Cells that are not what they seem: given once for a block, zero for unknown, or of a further component."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from analysis.components import Component, resolve
from analysis.components.matching import identity_of, is_substance, same_substance
from analysis.errors import InputError
from analysis.files.measured.fields import Field, family
from analysis.files.measured.shares import is_composition, number_of
from analysis.files.spelling import find_unit
from analysis.files.tables.cells import Row, is_number, name_rows
from analysis.files.tables.headings import Heading
from analysis.files.tables.table import Table
from analysis.files.variables import folded, is_derived, meaning_of
from analysis.notices import Amount, Notice
from analysis.points import Array, Points
from analysis.units import STANDARD_ATMOSPHERE

ADDITIVE = re.compile(
    r"(?i:salt|additive|co-?solvent|entrainer|third|molality|\bconc)|(Li|Na|K|Ca|Mg|Zn|NH4)\d?\(?(Cl|Br|I\b|O?Ac|[NSC]O\d)"
    r"|^\[\w+\]\[\w+\]"  # an ionic liquid
)
_CONCENTRATION = re.compile(r"(?i)m?mol ?[/·] ?(l|dm)|m?M$|ppm")
_COLDEST_FLUID = 0.2  # of Tc; propane, the last to freeze, does so at 0.23
_USUAL_TEMPERATURES = (150.0, 520.0)  # K; within these the constants are not looked up
_DEEPEST_AZEOTROPE = 5.0  # how many times a mixture's pressure may lie below that of each component
_LIGHTEST_LIQUID = 300.0  # kg/m³
_HIGHEST_PRESSURE = 2e9  # Pa


def filled_down(rows: list[Row], fields: Sequence[Field], notes: list[str]) -> None:
    """A held variable may be given once for each block of rows, as merged cells and printed tables do."""
    by_variable = {family(f.meaning.variable): f for f in fields if not f.fixed}
    for variable, field in by_variable.items():
        index = field.heading.index
        given = [place for place, row in enumerate(rows) if row.cells[index]]
        if variable not in ("T", "P", "x1") or len(given) == len(rows) or given[:1] != [0]:
            continue
        blocks = [rows[start:stop] for start, stop in pairwise([*given, len(rows)])]
        is_first = all(index <= other.heading.index for other in by_variable.values())
        # Something else has to be measured along each block, and a vapour alone is a dew point.
        along = [f for name, f in by_variable.items() if name in {"T", "P", "rho", "VE"} - {variable}]
        if (
            all(len(block) > (1 if is_first else 2) for block in blocks[: max(len(blocks) - 1, 1)])
            and all(a[0].cells[index] != b[0].cells[index] for a, b in pairwise(blocks))
            and any(len({row.cells[f.heading.index] for row in blocks[0]}) > 1 for f in along)
            and not (variable == "x1" and "y1" in by_variable)
        ):
            for block in blocks:
                for row in block:
                    row.cells[index] = block[0].cells[index]
            notes.append(Notice("files.filled-down", column=field.heading.title))


def without_placeholders(
    table: Table, rows: list[Row], fields: Sequence[Field], notes: list[str], *, kinds_stated: bool
) -> list[Row]:
    """Zero means not measured where it stands for all of a phase, or for what the other phase has."""
    phases = [[f for f in fields if family(f.meaning.variable) == p and not f.fixed] for p in ("x1", "y1")]
    blank: tuple[list[int], list[int]] = [], []
    for row in rows if any(phases) else ():
        read = [{f.meaning: v for f in phase if not np.isnan(v := f.read(table, row))} for phase in phases]
        for phase, own, other, numbers in zip(phases, read, read[::-1], blank, strict=True):
            counted = {(meaning.variable[1:], meaning.component) for meaning in own}
            is_there = any(
                0 < v < 1 or (v and (m.variable[1:], m.component) in counted) for m, v in other.items()
            )
            is_whole = (len(counted) > 1 and not any(number_of(field) > 2 for field in phase)) or len(
                counted
            ) > 2
            if own and not any(own.values()) and (is_whole or is_there):
                numbers.append(row.number)
                for field in phase:
                    row.cells[field.heading.index] = ""
    lost = set() if kinds_stated else set(blank[0])
    for code, numbers in (
        ("files.zero-liquid", sorted(lost)),
        ("files.zero-vapour", sorted(set(blank[1]) - lost)),
    ):
        notes += [Notice(code, rows=name_rows(numbers))] if numbers else []
    return [row for row in rows if row.number not in lost]


def further_columns(
    fields: Sequence[Field], unused: Sequence[Heading], rows: list[Row], components: Sequence[str]
) -> list[Heading]:
    """Those that give the amount of something besides the components."""

    def is_foreign(field: Field) -> bool:
        name = field.meaning.component
        return bool(name and components) and not any(same_substance(name, own) for own in components)

    def is_amount(heading: Heading) -> bool:
        unit, named = find_unit(heading.unit), re.fullmatch(r"[mc][_ (]+(\w{2,})\)?", heading.name)
        has_zeros = any(re.fullmatch(r"0[.,]?0*", row.cells[heading.index]) for row in rows)
        name = named[1] if named else heading.name if has_zeros else ""
        if (
            is_derived(heading.name)
            or meaning_of(heading.name)
            or folded(heading.name).startswith(("y", "purity"))
        ):
            return False
        is_share = bool(unit and unit.basis) or _CONCENTRATION.match(heading.unit)
        return bool(
            is_share or ADDITIVE.search(heading.name) or (name and not heading.unit and is_substance(name))
        )

    shares = [field for field in fields if field.unit.basis and not field.meaning.variable.startswith("u_")]
    ours = [field for field in shares if is_composition(field) and not is_foreign(field)]
    foreign = [field.heading for field in shares if is_foreign(field)]
    return [*foreign, *filter(is_amount, unused)] if ours or len(components) == 1 else []


def holds_some(table: Table, row: Row, heading: Heading) -> bool:
    return is_number(row.cells[heading.index]) and float(table.number_text(row, heading) or 0) > 0


def _is_boiled_dry(components: Sequence[Component], T: Array, P: Array, rho: Array) -> bool:
    """Whether most points lie far below the vapour pressure of even the least volatile component.

    That pressure is taken only above its normal boiling point, where two constants give it well enough.
    """
    least = np.full(len(T), np.inf)
    for component in components:
        Tb, Tc, Pc = map(component.get, ("Tb", "Tc", "Pc"))
        if not (Tb and Tc and Pc and Tb < Tc):
            return False
        logarithm = np.interp(-1 / T, [-1 / Tb, -1 / Tc], np.log([STANDARD_ATMOSPHERE, Pc]), left=-np.inf)
        least = np.minimum(least, np.exp(logarithm))
    is_dry = (least > _DEEPEST_AZEOTROPE * P) & ~(rho < _LIGHTEST_LIQUID)
    return bool(is_dry.mean() > 0.5)


def with_doubts(points: Points) -> Points:
    """Refuses what no fluid of these components can be, and points out what a wrong unit would explain."""
    T, P, rho = (points.included()[name] for name in ("T", "P", "rho"))
    doubts, (low, high) = [], _USUAL_TEMPERATURES
    if ((low > T) | (high < T)).any() and points.components and all(map(identity_of, points.components)):
        components = [resolve([name])[0] for name in points.components]
        critical = [component.get("Tc") or np.nan for component in components]
        labels = [origin.label for origin in points.included().origins]
        if (cold := _COLDEST_FLUID * np.min(critical) > T).any():
            raise InputError(
                "files.too-cold", file=points.source, label=labels[cold.argmax()], kelvins=T[cold.argmax()]
            )
        if np.isnan(rho).all() and (1.05 * np.max(critical) < T).all():
            doubts.append(Notice("files.too-hot", critical=Amount(max(critical), "temperature")))
        elif _is_boiled_dry(components, T, P, rho):
            doubts.append(Notice("files.no-liquid"))
    if (P > _HIGHEST_PRESSURE).any():
        doubts.append(Notice("files.pressure-too-high", megapascals=np.nanmax(P) / 1e6))
    if len(rho) and ((rho > 0.5) & (rho < 2)).all():
        doubts.append(Notice("files.density-of-gas"))
    return replace(points, notes=(*doubts, *points.notes))
