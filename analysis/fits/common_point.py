"""What several log α lines say together: the point they share, and how the azeotrope moves."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Literal

import numpy as np

from analysis.calibration import PolynomialCurve
from analysis.errors import InputError
from analysis.fitting.details import AzeotropeShift, CommonPoint
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Unknown, distinct_mixtures
from analysis.fitting.result import Fit
from analysis.fitting.solution import Solution
from analysis.models.relative_volatility import log_alpha, vapor_fraction
from analysis.points import Array, Points


def fit_common_point(
    solutions: Sequence[Solution], fix: Mapping[str, float], uncertainties: Mapping[str, float] | None
) -> CommonPoint | None:
    """One fit of log10 α = H + m·(x1 + L) to all lines, each with its own m. None with fewer than two."""
    lines = [line for line in solutions if distinct_mixtures(line.points["x1"]) >= 2]
    if len(lines) < 2 and not (lines and len(fix) == 2):
        if fix:
            raise InputError("fits.joint-needs-two")
        return None
    owner = np.repeat(np.arange(len(lines)), [len(line.points) for line in lines])
    points = Points(
        {name: np.concatenate([line.points[name] for line in lines]) for name in lines[0].points.columns},
        tuple(origin for line in lines for origin in line.points.origins),
    )
    slopes = {f"m{index + 1}": line.values["m"] for index, line in enumerate(lines)}
    m, b = np.array([[line.values["m"], line.values["b"]] for line in lines]).T
    H, L = np.linalg.lstsq(np.column_stack([np.ones_like(m), m]), b)[0]

    def predict(values: Columns, rows: Columns) -> Columns:
        own = sum(values[name] * (rows["line"] == index) for index, name in enumerate(slopes))
        line = values["H"] + own * (rows["x1"] + values["L"])
        return {"log_alpha": line, "y1": vapor_fraction(rows["x1"], line)}

    model = replace(
        lines[0].model,
        unknowns=[
            Unknown("H", H),
            Unknown("L", L),
            *(Unknown(name, start) for name, start in slopes.items()),
        ],
        predict=predict,
        derive=lambda own: {"line": owner.astype(float), "log_alpha": log_alpha(own["x1"], own["y1"])},
        capacity=lambda _: 2 * len(lines) + len(fix),
    )
    (joint,) = fit_groups(model, [({}, points)], lines[0].objective, fix=fix, uncertainties=uncertainties)
    fit = joint.to_fit()
    return {
        "H": vars(fit.parameters["H"]),
        "L": vars(fit.parameters["L"]),
        "correlation": fit.correlation.get("H", {}).get("L"),
        "slopes": [line.group | vars(fit.parameters[name]) for name, line in zip(slopes, lines, strict=True)],
        "n": len(points),
        "statistics": fit.statistics,
        "warnings": fit.warnings,
    }


def azeotrope_shift(fits: Sequence[Fit]) -> AzeotropeShift | None:
    """The azeotropes, and the slopes of their x1 against ln P and against T. None with fewer than two."""
    azeotropes = [fit.azeotrope for fit in fits if fit.azeotrope]
    if len(azeotropes) < 2:
        return None
    x1, T, P = np.array([[azeotrope[name] for name in ("x1", "T", "P")] for azeotrope in azeotropes]).T
    shift = AzeotropeShift(azeotropes=azeotropes)
    slopes: dict[Literal["dx1_dlnP", "dx1_dT"], Array] = {"dx1_dlnP": np.log(P), "dx1_dT": T}
    for name, along in slopes.items():
        if np.isfinite(along).all() and np.ptp(along) and np.ptp(x1):
            line = PolynomialCurve.fit(along, x1, 1)
            stderr = line.regression.uncertainty(line.to_powers[1])
            shift[name] = {"value": line.coefficients[1], "stderr": stderr}
    return shift
