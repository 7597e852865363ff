"""A fit as tables of text: each a list of rows, with the units in the column names."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

from analysis.components.constants_file import KEYS
from analysis.figures.display import condition_number, conditions_text
from analysis.figures.layers import literature_deviations
from analysis.fitting.digits import parameter_texts
from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Fit, FitResult
from analysis.kinds import KINDS
from analysis.kinds.compare import Comparison
from analysis.notices import Voice
from analysis.points import Points, in_order, quantity_of
from analysis.points.sets import names_kinds
from analysis.units import DisplayUnits, with_error

Rows = list[dict[str, str]]

VERDICTS = {"pass": "pass", "fail": "FAIL", "not-applicable": "not applicable"}


def _columns(table: PointTable) -> list[str]:
    """A calibration's and an expansion's, too."""
    return ["x", "V", *in_order(name.removesuffix("_calc") for name in table.columns), "y"]


def _point_cells(points: Points) -> Rows:
    """What each row of a table of points begins with."""
    named = names_kinds(points)
    return [{"point": origin.label, "kind": origin.kind if named else ""} for origin in points.origins]


def known(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def _heading(name: str, variable: str, units: DisplayUnits) -> str:
    return units.heading(name, quantity_of(variable))


def _group_cells(fit: Fit, units: DisplayUnits) -> dict[str, str]:
    return {_heading(n, n, units): condition_number(n, value, units) for n, value in fit.group.items()}


def parameter_cells(fit: Fit, units: DisplayUnits) -> dict[str, str]:
    """Each parameter's text, by its name and unit."""
    cells = {}
    for name, text in parameter_texts(fit, units).items():
        shown = fit.parameters[name].shown_in(units)
        remark = " (fixed)" if shown.fixed else " (no error estimate)" if shown.stderr is None else ""
        cells[f"{name} [{shown.unit}]" if shown.unit else name] = text + remark
    return cells


def _statistic_cells(
    keys: Iterable[str], statistics: Mapping[str, float], units: DisplayUnits
) -> dict[str, str]:
    cells = {}
    for key in filter(statistics.__contains__, keys):
        measure, variable, *percent = key.split("_")
        name, value = f"{measure.replace('aad', 'AAD')} {variable}", statistics[key]
        text = f"{value:.2f}" if percent else units.size(value, quantity_of(variable))
        cells[f"{name} [%]" if percent else _heading(name, variable, units)] = text if known(value) else ""
    return cells


def squared(rows: Sequence[Mapping[str, Any]]) -> Rows:
    """Every row with every column, and no column that is empty throughout."""
    texts = [{str(name): "" if cell is None else str(cell) for name, cell in row.items()} for row in rows]
    names = dict.fromkeys(name for row in texts for name in row)
    kept = [name for name in names if any(row.get(name) for row in texts)]
    return [{name: row.get(name, "") for name in kept} for row in texts]


def parameter_rows(result: FitResult, units: DisplayUnits) -> Rows:
    """A row for each group, or for a lone fit a row for each number."""
    kind, rows = KINDS[result.kind], []
    parameters = [parameter_cells(fit, units) for fit in result.fits]
    for fit, own in zip(result.fits, squared(parameters), strict=True):
        passed_over = "unsolved" if kind.fits_every_point else "not fitted"
        count = {"n": len(fit.table), passed_over: int(fit.table.unsolved.sum()) or None}
        cells = _statistic_cells(kind.statistics, fit.statistics, units)
        if known(fit.statistics.get("reduced_chi_square")):
            cells["reduced chi²"] = f"{fit.statistics['reduced_chi_square']:.2f}"
        rows.append(_group_cells(fit, units) | count | own | cells)
    table = squared(rows)
    return table if len(table) > 1 else [{"quantity": name, "value": cell} for name, cell in table[0].items()]


def correlation_rows(result: FitResult, units: DisplayUnits) -> Rows:
    rows = []
    for fit in result.fits:
        names = list(fit.correlation)
        pairs = {
            f"{a}, {b}": f"{fit.correlation[a][b]:.3f}" for i, a in enumerate(names) for b in names[i + 1 :]
        }
        if len(result.fits) == 1:
            return [{"parameters": name, "correlation": cell} for name, cell in pairs.items()]
        rows += [_group_cells(fit, units) | pairs] if pairs else []
    return squared(rows)


def azeotrope_rows(result: FitResult, units: DisplayUnits) -> Rows:
    rows = []
    for fit in result.fits:
        error = fit.details.get("azeotrope_stderr", {}).get("x1")
        for azeotrope in fit.azeotropes:
            row = {
                _heading(name, name, units): condition_number(name, azeotrope[name], units)
                for name in ("P", "T")
                if known(azeotrope[name])
            }
            x1 = azeotrope["x1"]
            rows.append(row | {"x1": with_error(x1, error) if known(error) else f"{x1:.3f}"})
    return squared(rows)


def check_rows(result: FitResult, units: DisplayUnits) -> Rows:
    return squared(
        [
            _group_cells(fit, units)
            | {"check": name, "result": VERDICTS[check.verdict], "finding": Voice(units).say(check.message)}
            for fit in result.fits
            for name, check in fit.checks.items()
        ]
    )


def _measured_cells(
    table: PointTable, row: int, units: DisplayUnits, write: Callable[[float, str, float], str]
) -> dict[str, str]:
    """`write` is given a value, its quantity and its uncertainty."""
    return {
        _heading(name, name, units): write(value, quantity_of(name), table[f"u_{name}"][row])
        if known(value := table[name][row])
        else ""
        for name in _columns(table)
        if name in table.columns
    }


def point_rows(result: FitResult, units: DisplayUnits) -> Rows:
    """Each fitted point with its deviations, measured less calculated."""
    rows, table = [], PointTable.stacked([fit.marked_table for fit in result.fits])
    leads = _point_cells(table.to_points())
    for index, (_, unsolved, outlier) in enumerate(table.outcomes):
        row = leads[index] | _measured_cells(table, index, units, units.number)
        for name in (name for name in _columns(table) if f"{name}_calc" in table.columns):
            measured, calculated, quantity = (
                table[name][index],
                table[f"{name}_calc"][index],
                quantity_of(name),
            )
            if known(measured - calculated):
                row[units.heading(f"Δ{name}", quantity)] = units.size(measured - calculated, quantity)
            elif known(calculated):
                row[units.heading(f"{name} calc", quantity)] = units.number(calculated, quantity)
        rows.append(row | {"remark": unsolved or ("outlier" if outlier else "")})
    return squared(rows)


def data_rows(points: Points, units: DisplayUnits) -> Rows:
    """The points as measured, with standard uncertainties and all that was noted about them."""
    table, leads = PointTable.of(points), _point_cells(points)
    return squared(
        [
            leads[index]
            | _measured_cells(table, index, units, units.with_error)
            | {"flags": "; ".join(map(Voice(units).say, origin.flags)), "note": origin.note}
            | {"excluded": (origin.reason or "no reason given") if origin.excluded else ""}
            for index, origin in enumerate(points.origins)
        ]
    )


def constant_rows(result: FitResult, units: DisplayUnits) -> Rows:
    """A row for each component and source."""
    rows = []
    for component in result.components:
        by_source: dict[str, list[str]] = {}
        for key, constant in component["constants"].items():
            quantity = KEYS[key][0] or ""
            text = (
                f"{1e3 * constant['value']:.6g} g/mol"
                if key == "molar_mass"
                else units.text(constant["value"], quantity)
            )
            by_source.setdefault(constant["source"], []).append(f"{key.replace('_', ' ')} = {text}")
        named = {"component": component["name"], "CAS": component["cas"]}
        rows += [
            named | {"constants": ", ".join(texts), "source": source} for source, texts in by_source.items()
        ]
    return squared(rows)


def literature_rows(result: FitResult, overlay: Sequence[Points], units: DisplayUnits) -> Rows:
    rows = []
    for found in literature_deviations(result, overlay):
        about = {"source": found["source"], "at": conditions_text(found["group"], units), "n": found["n"]}
        cells = _statistic_cells(found["statistics"], found["statistics"], units)
        rows.append(about | cells | {"remark": found["remark"]})
    return _remark_last(squared(rows))


def comparison_rows(comparison: Comparison, units: DisplayUnits) -> Rows:
    """The models that could be fitted. Those without a rank have their reasons in `Entry.reason`."""
    rows: list[dict[str, object]] = []
    for rank, entry in enumerate((entry for entry in comparison.entries if entry.result), start=1):
        row = {"rank": "-" if entry.reason else rank, "model": entry.name, "parameters": entry.parameters}
        if not entry.reason:
            row |= {"ΔAICc": f"{entry.delta_aicc:.1f}", "support": f"{entry.weight:.0%}"}
        row |= _statistic_cells(KINDS[comparison.kind].statistics, entry.statistics, units)
        remarks = [
            f"{entry.unsolved} unsolved" if entry.unsolved else "",
            "liquid split" if entry.liquid_split else "",
        ]
        rows.append(row | {"remark": ", ".join(filter(None, remarks))})
    return _remark_last(squared(rows))


def _remark_last(rows: Rows) -> Rows:
    return [dict(sorted(row.items(), key=lambda cell: cell[0] == "remark")) for row in rows]
