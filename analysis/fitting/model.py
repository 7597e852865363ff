"""How a model plugs into the fitting engine.

A model is one function over arrays and a list of its unknowns:

    def predict(values, rows):
        x1 = rows["x1"]
        return {"VE": x1 * (1 - x1) * (values["A0"] + values["A1"] * (2 * x1 - 1))}

    unknowns = [Unknown("A0", scale=1e-6, unit="m³/mol"), Unknown("A1", scale=1e-6, unit="m³/mol")]
    model = Model("two-term", unknowns, predict, fitted="VE", inputs=("x1", "T"), signed=True)
    for solution in fit_groups(model, group_points(points, "T"), "absolute", fix=fix):  # engine.py
        fit = solution.to_fit()  # parameters, correlation, statistics, points, warnings, predict
        grid = {"x1": np.linspace(0, 1, 101), "T": solution.group["T"]}
        fit.curve = partial(solution.curve, grid)  # lazy; with the band and the next point

`predict(values, rows)` must treat each row on its own: the engine stacks all groups, starts and
finite-difference steps into one call. So `values[name]` is an array too, with one entry per row.

- `rows` holds the `inputs`; while fitting, also the other measured columns and those from `Model.derive`.
  Curves and `Fit.predict` may supply the `inputs` alone.
- It returns the `fitted` property and anything else it computes ("y1", "T"). Each is reported as
  `NAME_calc`, with statistics where NAME was measured. Names that start with "_" stay private.
- NaN in the fitted property means unsolved. An output "_reason" may hold indices into `Model.reasons`.
  An output "_marginal" may rise smoothly to 1 where a solution vanishes; the search avoids values above 0.
  Where there are several roots, "_branch" names the one taken. The search asks for it afresh at the end.
- An iterative model finds its outputs for nearby parameters in `rows["NAME_calc"]`, as a warm start.

The fitted property need not be a variable of `Points`: `derive(points)` adds columns, such as "log_alpha"
and its uncertainty "u_log_alpha". `likelihood` moves each of the `inputs` to carry its uncertainty through
the model's slope, so what depends on an input (a vapour pressure on T) belongs in `predict`, not `derive`.

`Solution` (solution.py) also has `.values`, `.covariance`, `.calculated`, `.predict(rows)` and `.band(rows)`.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import InitVar, dataclass, field

import numpy as np

from analysis.points import Array, Points

Columns = Mapping[str, Array]


@dataclass(frozen=True)
class Unknown:
    name: str
    start: float = 0.0  # also its value while there are too few points to fit it
    scale: float = 1.0  # a change that matters: it sets the steps, and what counts as undetermined
    unit: str = ""
    bounds: tuple[float, float] = (-math.inf, math.inf)
    fixed: bool = False  # held at `start`, or at the user's value
    # Positive, and other unknowns grow as its reciprocal when it falls. Steps down then follow that curve.
    reciprocal: bool = False


@dataclass(frozen=True)
class Model:
    name: str
    unknowns: Sequence[Unknown]  # with too few points, the last ones are held
    predict: Callable[[Columns, Columns], Columns]
    fitted: str = "P"
    inputs: tuple[str, ...] = ("x1", "T")  # the one that runs along a curve first
    # Further measured outputs, such as "y1", that `likelihood` fits where they have uncertainties.
    secondary: tuple[str, ...] = ()
    # The fitted property can be zero or change sign, so `aad` takes absolute deviations, not relative ones.
    signed: bool = False
    derive: Callable[[Points], Columns] | None = None
    # Starting values for one group's columns; what a start leaves out is the unknown's own `start`.
    # All are evaluated, and the best `searches` of them are followed to their minima.
    starts: Callable[[Columns], Sequence[Mapping[str, float]]] | None = None
    searches: int = 4
    # A wider net, for where the first leave a point unsolved, end at the model's edge, or fit poorly.
    second_starts: Sequence[Mapping[str, float]] = ()
    # How many parameters a group can determine. By default: its distinct values of the first input.
    capacity: Callable[[Columns], int] | None = None
    # Objectives of the model's own: least squares of each named output over a constant.
    objectives: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    reasons: Sequence[str] = ("the model has no solution here",)
    # A faster `predict` for trial steps, which may give up on hard points. All get `predict` at the end.
    trial_predict: Callable[[Columns, Columns], Columns] | None = None
    hasty: InitVar[Callable[[Columns, Columns], Columns] | None] = None  # its name in release 0.1.0
    # The outputs that a warm start begins from, all of order one. A trial gets them moved along their slopes.
    carried: tuple[str, ...] = ()

    def __post_init__(self, hasty: Callable[[Columns, Columns], Columns] | None) -> None:
        if hasty:
            object.__setattr__(self, "trial_predict", hasty)

    def evaluate(self, values: Array, rows: Columns, *, trial: bool = False) -> dict[str, Array]:
        """`predict`, for a table with one row of parameter values per row of data."""
        named = {unknown.name: values[:, i] for i, unknown in enumerate(self.unknowns)}
        with np.errstate(all="ignore"):
            outputs = (self.trial_predict if trial and self.trial_predict else self.predict)(named, rows)
        return {name: np.where(np.isfinite(column), column, np.nan) for name, column in outputs.items()}

    def determinable(self, rows: Columns) -> int:
        if self.capacity:
            return self.capacity(rows)
        along = rows[self.inputs[0]]
        return distinct_mixtures(along) if self.inputs[0] == "x1" else len(np.unique(along))


def distinct_mixtures(x1: Array) -> int:
    """Pure ends and repeats of one composition say nothing more about a mixture's parameters."""
    return len(np.unique(x1[(x1 > 0) & (x1 < 1)].round(5)))


def take(rows: Columns, index: np.ndarray) -> dict[str, Array]:
    return {name: column[index] for name, column in rows.items()}


def end_to_end(curves: Sequence[Columns]) -> dict[str, Array]:
    """One after another, with a row of NaN between them, which breaks a drawn line."""
    return {name: np.concatenate([np.append(own[name], np.nan) for own in curves])[:-1] for name in curves[0]}


def warm(rows: Columns, outputs: Columns) -> dict[str, Array]:
    return {**rows, **{f"{name}_calc": column for name, column in outputs.items()}}
