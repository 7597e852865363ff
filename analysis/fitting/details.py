"""The parts of a result that only some kinds and models have, as its JSON has them."""

from typing import NotRequired, TypedDict


class Sourced(TypedDict):
    """A constant that a fit used or found, in SI."""

    value: float
    source: str
    component: NotRequired[str]
    T: NotRequired[float]


class Inverse(TypedDict):
    y: float
    roots: list[dict[str, float]]  # each "x" with its "uncertainty"


class CorrelationUsed(TypedDict):
    component: str
    name: str
    range: list[float]
    equation: NotRequired[str]
    coefficients: NotRequired[dict[str, float]]


class CommonPoint(TypedDict):
    H: dict[str, object]  # the fields of a `Parameter`
    L: dict[str, object]
    correlation: float | None
    slopes: list[dict[str, object]]  # each line's group, and the fields of its m
    n: int
    statistics: dict[str, float]
    warnings: list[str]


class Slope(TypedDict):
    value: float
    stderr: float | None


class AzeotropeShift(TypedDict):
    azeotropes: list[dict[str, float]]
    dx1_dlnP: NotRequired[Slope]
    dx1_dT: NotRequired[Slope]


class FitDetails(TypedDict, total=False):
    """Of one fit. docs/reference/json.md explains the keys."""

    degrees_of_freedom: int
    coverage_factor: float
    azeotropes: list[dict[str, float]]
    azeotrope_stderr: dict[str, float]
    liquid_split: bool
    pure_volumes: tuple[float, float] | None
    terms: int
    terms_chosen_by: str
    kappa1: list[Sourced]
    pressure: float
    equation: str
    range: list[float]
    normal_boiling_point: float | None
    constants_table: str
    V_bubble: float
    inverse: list[Inverse]
    conventions: dict[str, dict[str, float]]
    critical_points: list[dict[str, float]]


class ResultDetails(TypedDict, total=False):
    """Of a whole result."""

    temperatures: str
    columns: dict[str, str]
    common_point: CommonPoint | None
    azeotrope_shift: AzeotropeShift | None
    vapor: str
    vapor_pressures: list[CorrelationUsed]
    virial: dict[str, Sourced]
    liquid_volumes: list[float]
    dimerization: list[Sourced]
