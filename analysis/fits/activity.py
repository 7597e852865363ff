"""An activity model fitted to the pressures of isobars or isotherms."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from analysis.components import Component
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Model
from analysis.fitting.result import Curve, Fit, FitResult
from analysis.fitting.solution import Solution
from analysis.fitting.statistics import deviation_statistics
from analysis.models.activity import ACTIVITY_MODELS
from analysis.models.activity.model import ActivityModel, Values
from analysis.models.gamma_phi import GammaPhi
from analysis.models.relative_volatility import log_alpha
from analysis.notices import Amount, Notice
from analysis.points import Array, Points

_GRID = np.sin(np.linspace(0, np.pi / 2, 121)) ** 2  # finer at the ends, where the curves bend most
_IDEAL_UP_TO = 3e5
_VIRIAL_UP_TO = 1.5e6


def fit_activity(
    groups: Sequence[tuple[dict[str, float], Points]],
    components: Sequence[Component],
    name: str,
    objective: str,
    fix: Mapping[str, float] | None,
    vapor: str,
    fit_alpha: bool,
    uncertainties: Mapping[str, float] | None,
) -> FitResult:
    system = GammaPhi(components, np.concatenate([points["T"] for _, points in groups]), vapor)
    liquid = ACTIVITY_MODELS[name](components)
    model = liquid.bubble_model(name, system)
    if fit_alpha:
        model = replace(model, unknowns=[replace(unknown, fixed=False) for unknown in model.unknowns])
    solutions = fit_groups(model, groups, objective, fix=fix, uncertainties=uncertainties)
    for index, solution in enumerate(solutions):
        if solution.free[0] and solution.held[1]:
            symmetric, group = _held_symmetric(model, solution), groups[index : index + 1]
            (solutions[index],) = fit_groups(
                symmetric, group, objective, fix=fix, uncertainties=uncertainties
            )
    result = FitResult("vle", [_Mixture(solution, liquid, system).to_fit() for solution in solutions])
    keys = (*liquid.constants, *(("Tc", "Pc", "omega") if system.estimates_virial else ()))
    result.components = [component.to_dict(keys) for component in components]
    result.details = system.details() | liquid.details()
    result.warnings = [*system.warnings(), *(text for own in components for text in own.estimates(keys))]
    highest = max(points["P"].max() for _, points in groups)
    if highest > _VIRIAL_UP_TO:
        result.warnings.append(
            Notice("fits.vapour-poor", pressure=Amount(_VIRIAL_UP_TO, "pressure"), vapor=vapor)
        )
    elif highest > _IDEAL_UP_TO and vapor == "ideal":
        result.warnings.append(Notice("fits.try-virial", pressure=Amount(_IDEAL_UP_TO, "pressure")))
    return result


def _held_symmetric(model: Model, solution: Solution) -> Model:
    """One mixture gives one parameter. The other is held equal: zero can put the point out of reach."""
    first, second, *rest = model.unknowns

    def predict(values: Columns, rows: Columns) -> Columns:
        both: Values = {**solution.values, **dict.fromkeys((first.name, second.name), values[first.name])}
        return model.predict(both, rows)

    (tied,) = fit_groups(
        replace(model, unknowns=[first], predict=predict), [({}, solution.points)], "relative"
    )
    return replace(model, unknowns=[first, replace(second, start=tied.values[first.name]), *rest])


class _Mixture:
    """The fitted model of one group."""

    def __init__(self, solution: Solution, liquid: ActivityModel, system: GammaPhi) -> None:
        self.solution, self.liquid, self.system = solution, liquid, system
        self.ln_gamma = partial(liquid.ln_gamma, values=solution.values)
        self.isobaric = "P" in solution.group

    def to_fit(self) -> Fit:
        fit, points = self.solution.to_fit(), self.solution.points
        fit.curve, fit.predict, fit.azeotrope = self.curve, self.predict, self.azeotrope(fit.warnings)
        with np.errstate(all="ignore"):
            measured = np.exp(self.system.measured_ln_gamma(*(points[n] for n in ("x1", "y1", "T", "P"))))
        columns = self.predict(points)
        if points.has("y1"):
            columns |= {"gamma1": measured[0], "gamma2": measured[1]}
            columns["log_alpha"] = log_alpha(points["x1"], points["y1"])
        fit.table = fit.table.adding(columns)
        if self.isobaric:
            count = len(self.solution.free_names)
            fit.statistics |= deviation_statistics("T", points["T"], columns["T_calc"], count)
        fit.details["liquid_split"] = self.liquid.splits(points["T"], self.solution.values)
        if fit.details["liquid_split"]:
            fit.warnings.append(Notice("fits.split"))
        return fit

    def predict(self, points: Points) -> dict[str, Array]:
        """P, y and γ at each point's T and x; for an isobar, also T at its P and x."""
        x1, T = points["x1"], points["T"]
        columns = {}
        if self.isobaric:
            columns["T"] = self.system.bubble_temperature(self.ln_gamma, x1, points["P"])[0]
            T = np.where(np.isnan(T), columns["T"], T)
        columns["P"], columns["y1"] = self.system.bubble_pressure(self.ln_gamma, x1, T)
        columns["gamma1"], columns["gamma2"] = np.exp(self.ln_gamma(x1, T))
        return {f"{name}_calc": column for name, column in columns.items()}

    def states(self, x1: Array) -> dict[str, Array]:
        """Along the group's own isobar or isotherm."""
        ((name, value),) = self.solution.group.items()
        held = np.full_like(x1, value)
        solve = self.system.bubble_temperature if self.isobaric else self.system.bubble_pressure
        found, y1 = solve(self.ln_gamma, x1, held)
        return {"x1": x1, "y1": y1, name: held, "T" if self.isobaric else "P": found}

    def curve(self) -> Curve:
        columns = self.states(_GRID)
        curve = self.solution.curve({"x1": _GRID, "T": columns["T"]})
        columns["gamma1"], columns["gamma2"] = np.exp(self.ln_gamma(_GRID, columns["T"]))
        columns["log_alpha"] = log_alpha(_GRID, columns["y1"])
        if not self.isobaric or not curve.band:
            return replace(curve, columns=columns)
        slope = (
            self.system.bubble_pressure(self.ln_gamma, _GRID, columns["T"] + 1e-3)[0] - columns["P"]
        ) / 1e-3
        return Curve(columns, {"T": curve.band["P"] / slope}, curve.next_point)

    def azeotrope(self, warnings: list[str]) -> dict[str, float] | None:
        if self.solution.held.any():
            return None
        x1 = np.clip(_GRID, 1e-6, 1 - 1e-6)
        for attempt in range(2):  # the second looks closely at the bracket that the first found
            states = self.states(x1)
            excess = states["y1"] - x1
            crossings = np.flatnonzero((excess[:-1] * excess[1:] <= 0) & (excess[:-1] != excess[1:]))
            if not len(crossings):
                return None
            if len(crossings) > 1 and not attempt:
                warnings.append(Notice("fits.second-azeotrope", x1=x1[crossings[-1]]))
            bracket = slice(crossings[0], crossings[0] + 2)
            x1 = np.linspace(x1[bracket][0], x1[bracket][1], 101)
        before, after = excess[bracket]
        share = before / (before - after)
        return {name: float(np.interp(share, [0, 1], states[name][bracket])) for name in ("x1", "T", "P")}
