"""log10 α = m·x1 + b for each isobar or isotherm, with its azeotrope and its boiling curve."""

from collections.abc import Callable, Mapping
from dataclasses import replace

import numpy as np
from numpy.polynomial import Polynomial
from scipy.special import fdtri

from analysis.errors import InputError
from analysis.fits.boiling_curve import boiling_curve
from analysis.fits.common_point import azeotrope_shift, fit_common_point
from analysis.fitting.details import ResultDetails
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Model, Unknown
from analysis.fitting.point_table import PointTable
from analysis.fitting.reach import within_reach
from analysis.fitting.result import Curve, Fit, FitResult
from analysis.fitting.solution import Solution
from analysis.fitting.statistics import deviation_statistics
from analysis.models.relative_volatility import LN10, log_alpha, vapor_fraction
from analysis.notices import Notice
from analysis.points import Array, Points
from analysis.points.groups import Groups

_GRID = np.linspace(0, 1, 101)
_JOINT = ("H", "L")
_SAME = {"T": 0.001, "P": 0.01}  # relative
_CLOSE_IN_Y, _CURVED_BY_CHANCE = 0.005, 0.01


def _predict(values: Columns, rows: Columns) -> Columns:
    line = values["m"] * rows["x1"] + values["b"]
    return {"log_alpha": line, "y1": vapor_fraction(rows["x1"], line)}


_LINE = Model(
    "log-alpha",
    [Unknown("b"), Unknown("m")],  # one point gives b alone
    _predict,
    fitted="log_alpha",
    inputs=("x1",),
    signed=True,
    derive=lambda points: {"log_alpha": log_alpha(points["x1"], points["y1"])},
)


def fit_log_alpha(
    groups: Groups,
    objective: str,
    fix: Mapping[str, float],
    uncertainties: Mapping[str, float] | None,
) -> FitResult:
    warnings: list[str] = []
    wholes, mixtures = [], []
    for group, points in groups:
        mixed = np.isfinite(log_alpha(points["x1"], points["y1"]))
        pure = ~mixed & (points["x1"] == points["y1"])
        if (lost := ~mixed & (~pure | ~mixed.any())).any():
            labels = [origin.label for origin in points.take(lost).origins]
            warnings.append(Notice("fits.pure-left-out", labels=labels))
        if mixed.any():
            wholes.append(points.take(mixed | pure))
            mixtures.append((group, points.take(mixed)))
    if not mixtures:
        raise InputError("fits.alpha-needs-mixture")
    # x1 is part of log α, so the two err together; y1 and x1 do not.
    model = replace(_LINE, fitted="y1", signed=False) if objective == "likelihood" else _LINE
    # A difference in log α is already a relative difference in α.
    used = "absolute" if objective == "relative" else objective
    own = {name: value for name, value in fix.items() if name not in _JOINT}
    solutions = fit_groups(model, mixtures, used, fix=own, uncertainties=uncertainties)
    fits = [_Line(solution, points).to_fit() for solution, points in zip(solutions, wholes, strict=True)]
    joint = {name: value for name, value in fix.items() if name in _JOINT}
    details: ResultDetails = {
        "common_point": fit_common_point(solutions, joint, uncertainties),
        "azeotrope_shift": azeotrope_shift(fits),
    }
    return FitResult("vle", fits, warnings=warnings, details=details)


class _Line:
    """The fitted line of one group. `points` includes the pure ends, which only the boiling curve can use."""

    def __init__(self, solution: Solution, points: Points) -> None:
        self.solution, self.points = solution, points
        self.m, self.b = solution.values["m"], solution.values["b"]
        self.boiling: dict[str, Callable[[Array], Array]] = {}
        self.statistics: dict[str, float] = {}
        name = "T" if "P" in solution.group else "P"
        if (known := np.isfinite(points[name])).any():
            x1, values = points["x1"][known], points[name][known]
            self.boiling[name], terms = boiling_curve(name, x1, values, self.m, self.b)
            self.statistics = deviation_statistics(name, values, self.boiling[name](x1), terms)

    def states(self, x1: Array) -> dict[str, Array]:
        calculated = self.solution.predict({"x1": x1})
        return calculated | {name: curve(x1) for name, curve in self.boiling.items()}

    def predict(self, points: Points) -> dict[str, Array]:
        """Points on another isobar or isotherm than this line's get NaN."""
        near = np.ones(len(points), dtype=bool)
        for name, value in self.solution.group.items():
            near &= ~(np.abs(points[name] - value) > np.ptp(self.points[name]) + _SAME[name] * value)
        return {
            f"{name}_calc": column
            for name, column in self.states(np.where(near, points["x1"], np.nan)).items()
        }

    def curve(self) -> Curve:
        # No next point is suggested nearer an end, where a small error in x or y swamps α.
        columns = self.states(_GRID) | {"x1": _GRID}
        columns |= {name: np.full_like(_GRID, held) for name, held in self.solution.group.items()}
        curve = self.solution.curve({"x1": _GRID[5:-5]}, within_reach(self.points, columns)[5:-5])
        if not curve.band:
            return replace(curve, columns=columns)
        half_width = self.solution.coverage_factor * self._stderr(_GRID)
        band = {"log_alpha": half_width, "y1": half_width * LN10 * columns["y1"] * (1 - columns["y1"])}
        return Curve(columns, band, curve.next_point)

    def to_fit(self) -> Fit:
        fit, x1 = self.solution.to_fit(mark_outliers=False), self.points["x1"]
        fit.parameters = {name: fit.parameters[name] for name in ("m", "b")}
        fit.curve, fit.predict = self.curve, self.predict
        fit.statistics |= self.statistics
        columns = {f"{name}_calc": column for name, column in self.states(x1).items()}
        columns |= {"log_alpha": log_alpha(x1, self.points["y1"])}
        whole, fitted = (
            PointTable.of(self.points),
            {outcome.origin.key: outcome for outcome in fit.table.outcomes},
        )
        outcomes = [fitted.get(outcome.origin.key, outcome) for outcome in whole.outcomes]
        stated = {name: np.full(len(x1), np.nan) for name in fit.table.columns if name.startswith("u_")}
        for name, column in stated.items():
            column[np.isfinite(columns["log_alpha"])] = fit.table[name]
            column[np.isnan(column)] = whole[name][np.isnan(column)]
        fit.table = PointTable(outcomes, {**columns, **whole.columns, **stated})
        if fit.statistics.get("aad_y1", 0.0) > _CLOSE_IN_Y and self._is_curved():
            fit.warnings.append(Notice("fits.alpha-curved"))
        if self.m and 0 < -self.b / self.m < 1:
            self._add_azeotrope(fit, -self.b / self.m)
        return fit

    def _is_curved(self) -> bool:
        """Whether a parabola fits better than any line, by an F-test."""
        x1 = self.solution.points["x1"]
        measured, freedom = log_alpha(x1, self.solution.points["y1"]), len(x1) - 3
        if freedom < 2 or len(np.unique(x1)) < 4:
            return False
        line, parabola = (np.sum((Polynomial.fit(x1, measured, n)(x1) - measured) ** 2) for n in (1, 2))
        return bool((line - parabola) * freedom > parabola * fdtri(1, freedom, 1 - _CURVED_BY_CHANCE))

    def _add_azeotrope(self, fit: Fit, x1: float) -> None:
        at = np.array([x1])
        fit.azeotrope = {"x1": x1, "T": np.nan, "P": np.nan} | fit.group
        fit.azeotrope |= {name: float(curve(at)[0]) for name, curve in self.boiling.items()}
        fit.details["azeotrope_stderr"] = {"x1": float(self._stderr(at)[0]) / abs(self.m) or np.nan}
        measured = self.solution.points["x1"]
        if not measured.min() <= x1 <= measured.max():
            fit.warnings.append(Notice("fits.azeotrope-extrapolated", x1=x1))

    def _stderr(self, x1: Array) -> Array:
        """Of log α."""
        slopes = np.stack([np.ones_like(x1), x1], axis=1)[:, self.solution.free]
        return np.sqrt(((slopes @ self.solution.covariance) * slopes).sum(axis=1))
