"""What every fit returns, in SI. `to_dict` is the JSON that `tieline fit --json` prints."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from analysis.points import Array, Points


@dataclass(frozen=True)
class Parameter:
    value: float
    stderr: float | None = None  # None when fixed, or when the data cannot give one
    fixed: bool = False
    unit: str = ""


@dataclass(frozen=True)
class Check:
    """One consistency check's verdict on the data."""

    verdict: Literal["pass", "fail", "not-applicable"]
    message: str
    value: float | None = None
    threshold: float | None = None


@dataclass(frozen=True)
class Curve:
    """The fitted model on a grid, NaN where it has no solution.

    `columns` holds variables by name ("x1", "P", "y1", …). `band` holds, for the fitted variable, the
    half-width of the 95 % confidence band. `next_point` is where one more point would narrow the band most.
    """

    columns: Mapping[str, Array]
    band: Mapping[str, Array] = field(default_factory=dict)
    next_point: Mapping[str, float] | None = None


@dataclass
class Fit:
    """One model fitted to one group of points: an isotherm, an isobar or the whole set."""

    model: str
    group: dict[str, float]
    parameters: dict[str, Parameter]
    statistics: dict[str, float]
    # Measured variables and their `_calc` twins (None where unsolved), with "label", "id",
    # "unsolved" (the reason, or None) and "outlier".
    points: list[dict[str, Any]]
    objective: str = ""
    correlation: dict[str, dict[str, float]] = field(default_factory=dict)
    azeotrope: dict[str, float] | None = None
    checks: dict[str, Check] = field(default_factory=dict)
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # further JSON keys, particular to a kind or model
    # Curves cost more than the fit itself, so they are computed only when asked for.
    curve: Callable[[], Curve] | None = field(default=None, repr=False)
    # The model's `_calc` variables at other points' conditions, such as a published table's.
    predict: Callable[[Points], Mapping[str, Array]] | None = field(default=None, repr=False)

    def to_dict(self) -> dict[str, Any]:
        return json_ready(
            {
                "model": self.model,
                "objective": self.objective,
                "group": self.group,
                "n": len(self.points),
                "parameters": {name: vars(parameter) for name, parameter in self.parameters.items()},
                "correlation": self.correlation,
                "statistics": self.statistics,
                "points": self.points,
                "azeotrope": self.azeotrope,
                "checks": {name: vars(check) for name, check in self.checks.items()},
                "warnings": self.warnings,
                **self.details,
            }
        )


@dataclass
class FitResult:
    """The fits of one request, one per group."""

    kind: str
    fits: list[Fit]
    components: list[dict[str, Any]] = field(default_factory=list)  # the constants used, with their sources
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)

    def to_dict(self) -> dict[str, Any]:
        shared = {"components": self.components, "simulated": self.simulated, "warnings": self.warnings}
        fits = [fit.to_dict() for fit in self.fits]
        return {"kind": self.kind, "fits": fits, **json_ready(shared | self.details)}


def json_ready(value: Any) -> Any:
    """Plain Python values, with None for NaN and infinity, which JSON lacks."""
    if isinstance(value, Mapping):
        return {str(key): json_ready(item) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [json_ready(item) for item in value]
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
