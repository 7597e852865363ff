"""A calibration: readings against known values."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from analysis.calibration import PolynomialCurve
from analysis.errors import InputError
from analysis.figures.layers import Layers
from analysis.figures.plots import diagram, residuals
from analysis.figures.spec import Figure, Series
from analysis.fits.calibration import fit_calibration
from analysis.fitting.result import FitResult
from analysis.kinds.kind import Kind
from analysis.points import Array


def _fit(x: Array, y: Array, readings: Sequence[float] = (), **options: Any) -> FitResult:
    """Each of `readings` is taken back through the curve to its x."""
    result = fit_calibration(x, y, **options)
    if readings:
        if options.get("fix") or options.get("objective", "absolute") != "absolute":
            raise InputError("fits.reading-needs-plain")
        curve, u_y = (
            PolynomialCurve.fit(x, y, options.get("degree", 1)),
            options.get("uncertainties", {}).get("y"),
        )
        result.fits[0].details["inverse"] = [
            {"y": reading, "roots": [root._asdict() for root in curve.invert(reading, u_y)]}
            for reading in readings
        ]
    return result


def _figures(layers: Layers) -> list[Figure]:
    # The band is too narrow to see around the curve itself, so the residuals show it too.
    deviations, curve = residuals(layers, "x", "y"), layers.groups[0].curve
    if curve and curve.band:
        x, half_width = curve.columns["x"], curve.band["y"]
        band = Series("95 % band", x, np.zeros_like(x), "band", half_width=half_width)
        deviations = replace(deviations, series=[band, *deviations.series])
    return [diagram(layers, "calibration", "Calibration", [("x", "y")], suggest=True), deviations]


CALIBRATION = Kind(
    title="Calibration",
    figures=_figures,
    fit=_fit,
    models=("polynomial",),
    default_model="polynomial",
    options=("degree", "objective", "fix", "uncertainties", "model", "readings"),
    statistics=("aad_y", "sigma_y"),
    ranked_on="y",
)
