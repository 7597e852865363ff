"""What every fit returns, in SI. `to_dict` is the JSON that `tieline fit --json` prints."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np

from analysis.components.component import ComponentUsed
from analysis.fitting.assessment import Assessment
from analysis.fitting.deferred import Deferred
from analysis.fitting.details import FitDetails, ResultDetails
from analysis.fitting.point_table import PointTable
from analysis.json_object import JsonObject
from analysis.notices import Notice, Voice
from analysis.points import Array, Points
from analysis.units import DisplayUnits


@dataclass(frozen=True)
class Parameter:
    value: float
    stderr: float | None = None  # None when fixed, or when the data cannot give one
    fixed: bool = False
    unit: str = ""

    def shown_in(self, units: DisplayUnits) -> "Parameter":
        """A pressure or a molar volume follows the user's choice of unit."""
        quantity = {"m³/mol": "molar_volume", "Pa": "pressure"}.get(self.unit, "")
        value, stderr = (
            units.from_si(self.value, quantity),
            self.stderr and units.from_si(self.stderr, quantity),
        )
        return Parameter(value, stderr, self.fixed, units.unit(quantity) or self.unit)


@dataclass(frozen=True)
class Check:
    """One consistency check's verdict on the data."""

    verdict: Literal["pass", "fail", "not-applicable"]
    message: Notice
    value: float | None = None
    threshold: float | None = None

    @property
    def gravity(self) -> tuple[int, float]:
        """Of several groups' verdicts, the one with the most is shown."""
        rank = ("not-applicable", "pass", "fail").index(self.verdict)
        return rank, abs(self.value or 0.0) / (self.threshold or 1.0)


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
    table: PointTable
    objective: str = ""
    correlation: dict[str, dict[str, float]] = field(default_factory=dict)
    azeotrope: dict[str, float] | None = None
    checks: Deferred[dict[str, Check]] = Deferred(dict)  # noqa: RUF009 (a descriptor)
    warnings: list[str] = field(default_factory=list)
    details: FitDetails = field(default_factory=FitDetails)
    # Curves cost more than the fit itself, so they are computed only when asked for.
    curve: Callable[[], Curve] | None = field(default=None, repr=False)
    # The model's `_calc` variables at other points' conditions, such as a published table's.
    predict: Callable[[Points], Mapping[str, Array]] | None = field(default=None, repr=False)
    findings: list[Notice] = field(default_factory=list)  # sentences for a report; the JSON has the numbers
    # Of a fit across isobars or isotherms: its parameters with each group's own points, curve and checks.
    parts: list["Fit"] = field(default_factory=list, repr=False)
    # Of a bubble or vle fit. Like the curve, the verdict on its points is worked out only when asked for.
    assess: Callable[[], Assessment] | None = field(default=None, repr=False)

    @property
    def assessment(self) -> Assessment | None:
        return self.assess() if self.assess else None

    @property
    def marked_table(self) -> PointTable:
        """`table` with its outliers marked: where there is an assessment, the points that it names."""
        if (found := self.assessment) is None:
            return self.table
        outcomes = [one._replace(outlier=found.is_outlier(one.origin)) for one in self.table.outcomes]
        return replace(self.table, outcomes=outcomes)

    @cached_property
    def points(self) -> list[JsonObject]:
        """The table as the JSON has it, a row for each point."""
        return self.marked_table.to_rows()

    @property
    def azeotropes(self) -> list[dict[str, float]]:
        return self.details.get("azeotropes") or ([self.azeotrope] if self.azeotrope else [])

    def to_dict(self, voice: Voice | None = None) -> JsonObject:
        names = ("correlation", "statistics", "points", "azeotrope", "checks", "warnings")
        document: JsonObject = {"model": self.model, "objective": self.objective, "group": self.group}
        document |= {"n": len(self.table), "parameters": self.parameters}
        document |= {name: getattr(self, name) for name in names}
        if found := self.assessment:
            # A program written for release 0.1.0 looks for outliers among the warnings.
            alert = [found.message] if found.verdict == "suspect" else []
            document |= {"warnings": [*self.warnings, *alert], "assessment": found.to_dict()}
        return json_ready(document | self.details, voice)


@dataclass
class FitResult:
    """The fits of one request, one per group."""

    kind: str
    fits: list[Fit]
    components: list[ComponentUsed] = field(default_factory=list)  # the constants used, with their sources
    simulated: bool = False
    warnings: list[str] = field(default_factory=list)
    details: ResultDetails = field(default_factory=ResultDetails)
    points: Points | None = field(default=None, repr=False)  # all that were given, the excluded ones too
    findings: list[Notice] = field(default_factory=list)  # as a fit's, but about all of them

    @property
    def names(self) -> list[str]:
        """Of the components, the one that x1 counts first."""
        return [used["name"] for used in self.components] or list(
            self.points.components if self.points else ()
        )

    @property
    def by_isobar(self) -> "FitResult":
        """With a fit across isobars as one for each, so that other points are set against the right one."""
        parts = [part for fit in self.fits for part in fit.parts if "P" in part.group]
        return replace(self, fits=parts) if parts else self

    def to_dict(self, voice: Voice | None = None) -> JsonObject:
        shared = {"components": self.components, "simulated": self.simulated, "warnings": self.warnings}
        fits = [fit.to_dict(voice) for fit in self.fits]
        return {"kind": self.kind, "fits": fits, **json_ready(shared | self.details, voice)}


def json_ready(value: Any, voice: Voice | None = None) -> Any:
    """Plain Python values, with notices in words, and None for NaN and infinity, which JSON lacks."""
    if isinstance(value, Parameter | Check | Curve):
        value = vars(value)
    if isinstance(value, Mapping):
        return {str(key): json_ready(item, voice) for key, item in value.items()}
    if isinstance(value, list | tuple | np.ndarray):
        return [json_ready(item, voice) for item in value]
    if isinstance(value, Notice):
        return (voice or Voice()).say(value)
    if isinstance(value, np.generic):
        value = value.item()
    return None if isinstance(value, float) and not math.isfinite(value) else value
