"""A polynomial calibration as a fit, in the columns' own units."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from analysis.calibration import PolynomialCurve
from analysis.calibration.regression import NO_UNCERTAINTY
from analysis.fitting.result import Curve, Fit, FitResult, Parameter

MODELS = ("polynomial",)
DEFAULT_MODEL = "polynomial"


def fit_calibration(
    x: ArrayLike, y: ArrayLike, degree: int = 1, labels: Sequence[str] | None = None
) -> FitResult:
    """y = c0 + c1·x + … by least squares on y."""
    curve = PolynomialCurve.fit(x, y, degree)
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    spread = curve.regression.spread(curve.to_powers)
    parameters = {
        f"c{k}": Parameter(float(value), curve.scatter and curve.scatter * float(spread[k]))
        for k, value in enumerate(curve.coefficients)
    }
    labels = labels or [f"point {i + 1}" for i in range(len(x))]
    points = [
        {"x": a, "y": b, "y_calc": b - miss, "label": label, "id": None, "unsolved": None, "outlier": False}
        for a, b, miss, label in zip(x.tolist(), y.tolist(), curve.residuals.tolist(), labels, strict=True)
    ]
    statistics = {"aad_y": float(np.abs(curve.residuals).mean()), "sigma_y": curve.scatter or np.nan}
    grid = np.linspace(*curve.range, 101)
    fit = Fit("polynomial", {}, parameters, statistics, points, "absolute")
    fit.warnings = [] if curve.scatter else [NO_UNCERTAINTY]
    fit.curve = lambda: Curve({"x": grid, "y": curve.polynomial(grid)}, {"y": curve.band(grid)})
    return FitResult("calibration", [fit])
