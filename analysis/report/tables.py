"""A fit as tables of text: each a list of rows, with the units in the column names."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from analysis.components.constants_file import KEYS
from analysis.figures.display import condition_number, conditions_text
from analysis.figures.layers import literature_deviations
from analysis.fits.compare import Comparison
from analysis.fitting.result import Fit, FitResult, Parameter
from analysis.points import VARIABLES, Points
from analysis.units import DisplayUnits, format_value

Rows = list[dict[str, str]]

VERDICTS = {"pass": "pass", "fail": "FAIL", "not-applicable": "not applicable"}
# The deviations worth a column, by kind; the JSON has them all.
_STATISTICS = {
    "bubble": ("aad_P_percent", "sigma_P", "aad_y1", "sigma_y1"),
    "vle": ("aad_y1", "aad_P_percent", "aad_T"),
    "density": ("aad_VE", "sigma_VE"),
    "vapor-pressure": ("aad_P_percent", "sigma_P"),
    "calibration": ("aad_y", "sigma_y"),
    "expansion": ("sigma_P",),
}
_CONVERTED = {"m³/mol": "molar_volume", "Pa": "pressure"}
_COLUMNS = ("x", "V", "T", "P", "x1", "y1", "rho", "VE", "y")


def known(value: Any) -> bool:
    return value is not None and math.isfinite(value)


def with_error(value: float, error: float | None) -> str:
    """As "0.0242 ± 0.0045", or "(-3.161 ± 0.049)e-15" where plain decimals would be mostly zeros."""
    if error is None or not known(error) or error <= 0:
        return format_value(value)
    error = max(error, 1e-14 * abs(value))  # no more digits than a number has
    exponent = math.floor(math.log10(max(abs(value), error)))
    if -4 <= exponent <= 6:
        return f"{format_value(value, error)} ± {format_value(error, error)}"
    value, error = value / 10.0**exponent, error / 10.0**exponent
    return f"({format_value(value, error)} ± {format_value(error, error)})e{exponent}"


def heading(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name


def _unit(variable: str, units: DisplayUnits) -> str:
    return units.unit(VARIABLES.get(variable, ""))


def _difference(value: float, variable: str, units: DisplayUnits) -> str:
    shown = units.from_si(value, VARIABLES.get(variable, ""), difference=True)
    return format_value(shown, abs(shown)) if abs(shown) >= 1e-6 else f"{shown:.2g}"


def _group_cells(fit: Fit, units: DisplayUnits) -> dict[str, str]:
    return {heading(n, _unit(n, units)): condition_number(n, value, units) for n, value in fit.group.items()}


def parameter_cell(name: str, parameter: Parameter, units: DisplayUnits) -> tuple[str, str]:
    quantity = _CONVERTED.get(parameter.unit, "")
    error = None if parameter.stderr is None else units.from_si(parameter.stderr, quantity)
    text = with_error(units.from_si(parameter.value, quantity), error)
    remark = " (fixed)" if parameter.fixed else " ± ?" if error is None else ""
    return heading(name, units.unit(quantity) or parameter.unit), text + remark


def _statistic_cells(
    keys: Iterable[str], statistics: Mapping[str, float], units: DisplayUnits
) -> dict[str, str]:
    cells = {}
    for key in filter(statistics.__contains__, keys):
        measure, variable, *percent = key.split("_")
        name = heading(
            f"{measure.replace('aad', 'AAD')} {variable}", "%" if percent else _unit(variable, units)
        )
        value = statistics[key]
        cells[name] = (
            "" if not known(value) else f"{value:.2f}" if percent else _difference(value, variable, units)
        )
    return cells


def squared(rows: Sequence[Mapping[str, Any]]) -> Rows:
    """Every row with every column, and no column that is empty throughout."""
    texts = [{str(name): "" if cell is None else str(cell) for name, cell in row.items()} for row in rows]
    names = dict.fromkeys(name for row in texts for name in row)
    kept = [name for name in names if any(row.get(name) for row in texts)]
    return [{name: row.get(name, "") for name in kept} for row in texts]


def parameter_rows(result: FitResult, units: DisplayUnits) -> Rows:
    """A row for each group, or for a lone fit a row for each number."""
    parameters = squared(
        [
            dict(parameter_cell(name, own, units) for name, own in fit.parameters.items())
            for fit in result.fits
        ]
    )
    rows = []
    for fit, own in zip(result.fits, parameters, strict=True):
        unsolved = sum(bool(point["unsolved"]) for point in fit.points)
        count = {
            "n": str(len(fit.points)),
            "not fitted" if result.kind == "expansion" else "unsolved": unsolved or None,
        }
        cells = _statistic_cells(_STATISTICS[result.kind], fit.statistics, units)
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
        for azeotrope in fit.details.get("azeotropes") or filter(None, [fit.azeotrope]):
            row = {
                heading(name, _unit(name, units)): condition_number(name, azeotrope[name], units)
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
            | {"check": name, "verdict": VERDICTS[check.verdict], "finding": check.message}
            for fit in result.fits
            for name, check in fit.checks.items()
        ]
    )


def _measured_cells(point: Mapping[str, Any], units: DisplayUnits, *, with_errors: bool) -> dict[str, str]:
    cells = {}
    for name in (name for name in _COLUMNS if name in point):
        quantity, unit, text = VARIABLES.get(name, ""), _unit(name, units), ""
        if known(point[name]):
            error = point.get(f"u_{name}")
            text = units.number(point[name], quantity, error)
            if with_errors and known(error):
                text = units.text(point[name], quantity, error).removesuffix(unit).strip()
        cells[heading(name, unit)] = text
    return cells


def point_rows(result: FitResult, units: DisplayUnits) -> Rows:
    """Each fitted point with its deviations, measured less calculated."""
    rows = []
    for point in (point for fit in result.fits for point in fit.points):
        row = {"point": point["label"]} | _measured_cells(point, units, with_errors=False)
        for name in _COLUMNS:
            calculated: Any = point.get(f"{name}_calc")
            if known(calculated) and known(point.get(name)):
                row[heading(f"Δ{name}", _unit(name, units))] = _difference(
                    point[name] - calculated, name, units
                )
            elif known(calculated):
                row[heading(f"{name} calc", _unit(name, units))] = units.number(
                    calculated, VARIABLES.get(name, "")
                )
        rows.append(row | {"remark": point["unsolved"] or "outlier" * point["outlier"]})
    return squared(rows)


def data_rows(points: Points, units: DisplayUnits) -> Rows:
    """The points as measured, with standard uncertainties and all that was noted about them."""
    return squared(
        [
            {"point": origin.label}
            | _measured_cells(
                {name: values[i] for name, values in points.columns.items()}, units, with_errors=True
            )
            | {"flags": "; ".join(origin.flags), "note": origin.note}
            | {"excluded": (origin.reason or "no reason given") * origin.excluded}
            for i, origin in enumerate(points.origins)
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
    rows: list[dict[str, Any]] = []
    for rank, entry in enumerate((entry for entry in comparison.entries if entry.result), start=1):
        found = entry.to_dict()
        row = {"rank": "-" if entry.reason else rank, "model": entry.name, "parameters": found["parameters"]}
        if not entry.reason:
            row |= {"ΔAICc": f"{entry.delta_aicc:.1f}", "support": f"{entry.weight:.0%}"}
        row |= _statistic_cells(_STATISTICS[comparison.kind], found["statistics"], units)
        remarks = [
            f"{found['unsolved']} unsolved" * bool(found["unsolved"]),
            "liquid split" * found["liquid_split"],
        ]
        rows.append(row | {"remark": ", ".join(filter(None, remarks))})
    return _remark_last(squared(rows))


def _remark_last(rows: Rows) -> Rows:
    return [dict(sorted(row.items(), key=lambda cell: cell[0] == "remark")) for row in rows]
