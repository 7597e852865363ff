"""A polynomial calibration as a fit, in the columns' own units."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from analysis.calibration import PolynomialCurve
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Model, Unknown
from analysis.fitting.result import Curve, Fit, FitResult, Parameter
from analysis.fitting.solution import Solution
from analysis.models.notation import with_equation
from analysis.notices import Notice
from analysis.points import Array, Origin, Points


def fit_calibration(
    x: ArrayLike,
    y: ArrayLike,
    degree: int = 1,
    labels: Sequence[str] | None = None,
    *,
    objective: str = "absolute",
    fix: Mapping[str, float] | None = None,
    uncertainties: Mapping[str, float] | None = None,
) -> FitResult:
    """y = c0 + c1·x + … The fit's `predict` takes x from the points' x1."""
    curve = PolynomialCurve.fit(x, y, degree)
    columns = {"x": np.asarray(x, dtype=float), "y": np.asarray(y, dtype=float)}
    names = [f"c{k}" for k in range(degree + 1)]

    # Plain powers lose digits, so unless one is fixed the engine works on an orthonormal basis.
    def basis(at: Array) -> Array:
        return at[:, None] ** np.arange(degree + 1.0) if fix else curve.basis(at) @ curve.regression.root

    def predict(values: Columns, rows: Columns) -> Columns:
        return {"y": (basis(rows["x"]) * np.stack([values[name] for name in names], axis=1)).sum(axis=1)}

    starts = curve.coefficients if fix else basis(columns["x"]).T @ columns["y"]
    scales = (
        1e3 * np.abs(columns["y"]).max() / np.abs(basis(columns["x"])).max(axis=0)
    )  # linear: any step is exact
    unknowns = [Unknown(*own) for own in zip(names, starts, scales, strict=True)]
    model = Model("polynomial", unknowns, predict, "y", ("x",), signed=True, derive=lambda _: columns)
    labels = labels or [f"point {i + 1}" for i in range(len(columns["x"]))]
    points = Points({}, tuple(Origin(label) for label in labels))
    (solution,) = fit_groups(model, [({}, points)], objective, fix=fix, uncertainties=uncertainties)
    fit = solution.to_fit()
    is_exact = not fix and curve.scatter is None and objective != "likelihood"
    if not fix:
        _to_powers(fit, curve.to_powers @ curve.regression.root, solution.covariance)
        if is_exact:
            fit.parameters = {name: replace(own, stderr=None) for name, own in fit.parameters.items()}
            fit.statistics["sigma_y"], fit.warnings = np.nan, [Notice("calibration.no-uncertainty")]
    if curve.turning_points:
        fit.warnings.append(Notice("calibration.turns", x=curve.turning_points[0]))
    fit.table = replace(fit.table, columns={"x": columns["x"], **fit.table.columns})
    fit.details["range"] = list(curve.range)
    fit.curve = partial(_curve, solution, np.linspace(*curve.range, 101), not is_exact)
    fit.predict = lambda others: {"y_calc": solution.predict({"x": others["x1"]})["y"]}
    return with_equation(FitResult("calibration", [fit]))


def _curve(solution: Solution, x: Array, with_band: bool) -> Curve:
    curve = solution.curve({"x": x})
    return curve if with_band else replace(curve, band={})


def _to_powers(fit: Fit, matrix: Array, covariance: Array) -> None:
    names = list(fit.parameters)
    values = matrix @ [parameter.value for parameter in fit.parameters.values()]
    covariance = matrix @ covariance @ matrix.T
    errors = np.sqrt(np.diag(covariance))
    known = bool((errors > 0).all())
    fit.parameters = {
        name: Parameter(float(values[k]), float(errors[k]) if known else None) for k, name in enumerate(names)
    }
    correlation = np.clip(covariance / np.outer(errors, errors), -1, 1).tolist() if known else []
    fit.correlation = {
        a: dict(zip(names, row, strict=True)) for a, row in zip(names, correlation, strict=False)
    }
