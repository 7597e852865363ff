"""Points, fits and readings as rows, for CSV and xlsx alike."""

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from functools import cache

from analysis.budget import budget_rows
from analysis.files.spelling import FileUnit, table_unit
from analysis.fitting.result import Fit, FitResult
from analysis.notices import Voice
from analysis.points import Points, in_order, quantity_of
from analysis.points.sets import by_family, family_of, system_of
from analysis.units import FACTORS, SIGNALS, DisplayUnits


@dataclass(frozen=True, slots=True)
class Number:
    text: str


Cell = str | Number | datetime | None
# Unix time, channel, quantity, SI value or None for a gap, and the gap's cause.
Reading = tuple[float, str, str, float | None, str | None]


@dataclass(frozen=True)
class Sheet:
    name: str
    header: Sequence[str]
    rows: Iterable[Sequence[Cell]]


def points_sheet(sets: Sequence[Points], units: DisplayUnits) -> Sheet:
    """The columns are those that the table reader knows, so the sheet reads back."""
    numeric = []  # variable, and "" for its value, "u" for its uncertainty or a cause in its budget
    variables = in_order(name.removeprefix("u_") for points in sets for name in points.columns)
    count = max([2, *(len(points.components) for points in sets)])
    for variable in variables:
        columns = (("", variable), ("u", f"u_{variable}"))
        numeric += [(variable, part) for part, name in columns if any(points.has(name) for points in sets)]
    for variable in variables:
        found = (cause for points in sets for o in points.origins for cause in o.budget.get(variable, ()))
        numeric += [(variable, cause) for cause in dict.fromkeys(found)]
    titles = [_title({"": v, "u": f"u({v})"}.get(part, f"u({v}) {part}"), v, units) for v, part in numeric]

    say = Voice(units).say
    has_shared = any(origin.shared is not None for points in sets for origin in points.origins)

    def rows() -> Iterator[list[Cell]]:
        for number, points in enumerate(sets, 1):
            components = [*points.components, *[""] * count][:count]
            for index, origin in enumerate(points.origins):
                row: list[Cell] = [_plain(number), origin.label, origin.kind, *components]
                for variable, part in numeric:
                    column = points.columns.get(f"u_{variable}" if part else variable)
                    if part in ("", "u"):
                        value = None if column is None else column[index]
                    else:
                        value = origin.budget.get(variable, {}).get(part)
                    row.append(_converted(value, quantity_of(variable), units, difference=bool(part)))
                flags, notes = (
                    " | ".join(map(say, origin.flags)),
                    "" if index else "\n".join(map(say, points.notes)),
                )
                row += [_yes(origin.excluded), origin.reason, origin.note, flags]
                row += [_yes(points.simulated), points.citation, notes]
                shared = "" if origin.shared is None else json.dumps(origin.shared, ensure_ascii=False)
                yield [*row, shared] if has_shared else row

    header = ["set", "point", "kind", *(f"component {n + 1}" for n in range(count)), *titles]
    header += ["excluded", "reason", "note", "flags", "simulated", "citation", "set notes"]
    return Sheet("points", [*header, "shared errors"] if has_shared else header, rows())


def fit_sheets(results: Sequence[FitResult], units: DisplayUnits) -> list[Sheet]:
    """One sheet of parameters, statistics and checks, and one of measured against calculated values."""
    fits = [(result, fit) for result in results for fit in result.fits]
    if not fits:
        return []
    lead = ["fit", "kind", "components", "model", "simulated"]
    names = list(dict.fromkeys(name for _, fit in fits for name in fit.table.columns))
    summary: list[list[Cell]] = []
    calculated: list[list[Cell]] = []
    for number, (result, fit) in enumerate(fits, 1):
        start: list[Cell] = [
            _plain(number),
            result.kind,
            " + ".join(result.names),
            fit.model,
            _yes(result.simulated),
        ]
        group = [_variable(name, fit.group.get(name), units) for name in ("T", "P")]
        summary += [[*start, *group, *row] for row in _fit_rows(result, fit, units)]
        for index, (origin, unsolved, outlier) in enumerate(fit.marked_table.outcomes):
            values = [_variable(name, fit.table[name][index], units) for name in names]
            kind = origin.kind if origin.kind in family_of(result.kind) else result.kind
            calculated.append([start[0], kind, *start[2:], origin.label, *values, _yes(outlier), unsolved])
    groups = [_title(name, name, units) for name in ("T", "P")]
    titles = [_title(name, _variable_in(name), units) for name in names]
    return [
        Sheet("fits", [*lead, *groups, "name", "value", "standard error", "unit", "remark"], summary),
        Sheet("calculated", [*lead, "point", *titles, "outlier", "unsolved"], calculated),
    ]


def budget_sheet(sets: Sequence[Points], fits: Sequence[FitResult], units: DisplayUnits) -> list[Sheet]:
    rows = [
        {"components": system_of(points), "simulated": _yes(points.simulated)} | row
        for points in by_family(sets)
        for row in budget_rows(points, fits, units)
    ]
    lead = ["components", "point", *(["kind"] if any("kind" in row for row in rows) else [])]
    last = ["simulated", "not included"]
    numeric = [key for key in dict.fromkeys(key for row in rows for key in row) if key not in lead + last]
    cells = (
        [row.get(key, "") for key in lead]
        + [Number(row[key]) if row.get(key) else None for key in numeric]
        + [row[key] for key in last]
        for row in rows
    )
    return [Sheet("budget", [*lead, *numeric, *last], cells)] if rows else []


def readings_sheet(readings: Iterable[Reading], units: DisplayUnits, simulated: bool) -> Sheet:
    say = Voice(units).say
    rows = (
        (
            datetime.fromtimestamp(time, UTC),
            channel,
            quantity,
            _converted(value, quantity, units),
            _unit(quantity, units).name,
            cause and say(cause),
            _yes(simulated),
        )
        for time, channel, quantity, value, cause in readings
    )
    return Sheet(
        "readings", ("time (UTC)", "channel", "quantity", "value", "unit", "cause", "simulated"), rows
    )


def _fit_rows(result: FitResult, fit: Fit, units: DisplayUnits) -> Iterator[list[Cell]]:
    for name, parameter in fit.parameters.items():
        remark = "fixed" if parameter.fixed else ""
        yield [name, _plain(parameter.value), _plain(parameter.stderr), parameter.unit, remark]
    if equation := fit.details.get("equation"):
        yield ["equation", None, None, "", equation]
    yield ["n", _plain(len(fit.table)), None, "", f"objective: {fit.objective}" if fit.objective else ""]
    for name, value in fit.statistics.items():
        quantity = quantity_of(name.removeprefix("aad_").removeprefix("sigma_"))
        unit = "%" if name.endswith("_percent") else units.unit(quantity)
        yield [name, _converted(value, quantity, units, difference=True), None, unit, ""]
    special = {"azeotrope": fit.azeotropes, "critical point": fit.details.get("critical_points", [])}
    for title, states in special.items():
        for name, value in (item for state in states for item in state.items()):
            unit = units.unit(quantity_of(_variable_in(name)))
            yield [f"{title} {name}", _variable(name, value, units), None, unit, ""]
    for name, check in fit.checks.items():
        yield [f"check: {name}", None, None, "", f"{check.verdict}: {Voice(units).say(check.message)}"]
    for warning in (*result.warnings, *fit.warnings):
        yield ["warning", None, None, "", Voice(units).say(warning)]


def _variable_in(key: str) -> str:
    return key.removeprefix("u_").removesuffix("_calc")


def _variable(key: str, value: float | None, units: DisplayUnits) -> Cell:
    return _converted(value, quantity_of(_variable_in(key)), units, difference=key.startswith("u_"))


def _title(name: str, variable: str, units: DisplayUnits) -> str:
    return name + units.divisor(quantity_of(variable))


@cache
def _unit(quantity: str, units: DisplayUnits) -> FileUnit:
    if quantity in SIGNALS:  # always in volts or amperes
        return FileUnit(units.unit(quantity), quantity)
    return table_unit(units.unit(quantity), quantity if quantity in FACTORS else "fraction")


def _converted(value: float | None, quantity: str, units: DisplayUnits, *, difference: bool = False) -> Cell:
    if value is None or not math.isfinite(value):
        return None
    return Number(_unit(quantity, units).from_si(value, difference=difference))


def _plain(value: float | None) -> Cell:
    return _converted(value, "", DisplayUnits())


def _yes(value: object) -> str:
    return "yes" if value else "no"
