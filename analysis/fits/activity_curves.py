"""What a fitted activity model gives along an isobar or isotherm: points, curves and the azeotrope."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache, partial

import numpy as np

from analysis.fitting.model import end_to_end
from analysis.fitting.reach import within_reach
from analysis.fitting.result import Curve, Fit
from analysis.fitting.solution import Solution
from analysis.fitting.statistics import deviation_statistics
from analysis.models.activity.model import ActivityModel
from analysis.models.activity.simulators import simulator_parameters
from analysis.models.gamma_phi import GammaPhi
from analysis.models.relative_volatility import log_alpha
from analysis.notices import Notice
from analysis.points import Array, Points
from analysis.points.groups import Groups

_GRID = np.sin(np.linspace(0, np.pi / 2, 121)) ** 2  # finer at the ends, where the curves bend most


class ActivityCurves:
    """The fitted model of one group."""

    def __init__(
        self, solution: Solution, liquid: ActivityModel, system: GammaPhi, group: dict[str, float]
    ) -> None:
        self.solution, self.liquid, self.system, self.group = solution, liquid, system, group
        self.ln_gamma = partial(liquid.ln_gamma_at, values=solution.values)
        self.isobaric = "P" in group

    def to_fit(self) -> Fit:
        fit = self.of_points()
        fit.curve, fit.azeotrope = self.curve, self.azeotrope(fit.warnings)
        return fit

    def of_points(self) -> Fit:
        """The fit without what belongs to one group alone."""
        fit, points = self.solution.to_fit(mark_outliers=False), self.solution.points
        fit.predict = self.predict
        if conventions := simulator_parameters(self.liquid, self.solution.values):
            fit.details["conventions"] = conventions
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
        ((name, value),) = self.group.items()
        held = np.full_like(x1, value)
        solve = self.system.bubble_temperature if self.isobaric else self.system.bubble_pressure
        found, y1 = solve(self.ln_gamma, x1, held)
        return {"x1": x1, "y1": y1, name: held, "T" if self.isobaric else "P": found}

    def curve(self) -> Curve:
        columns = self.states(_GRID)
        allowed = within_reach(self.solution.points, columns) & self._is_one_liquid(columns["T"])
        curve = self.solution.curve({"x1": _GRID, "T": columns["T"]}, allowed)
        columns["gamma1"], columns["gamma2"] = np.exp(self.ln_gamma(_GRID, columns["T"]))
        columns["log_alpha"] = log_alpha(_GRID, columns["y1"])
        if not self.isobaric or not curve.band:
            return replace(curve, columns=columns)
        slope = (
            self.system.bubble_pressure(self.ln_gamma, _GRID, columns["T"] + 1e-3)[0] - columns["P"]
        ) / 1e-3
        return Curve(columns, {"T": curve.band["P"] / slope}, curve.next_point)

    def _is_one_liquid(self, T: Array) -> np.ndarray:
        """Of each x1 of the grid, at its T: whether the Gibbs energy nowhere dips below its tangent."""
        x1 = _GRID.clip(1e-9, 1 - 1e-9)
        every, at = np.tile(x1, len(x1)), T.repeat(len(x1))
        shares = np.array([every, 1 - every])
        activities = (np.log(shares) + self.ln_gamma(every, at)).reshape(2, len(x1), len(x1))
        own = activities.diagonal(axis1=1, axis2=2)[..., None]
        return ~((shares.reshape(activities.shape) * (activities - own)).sum(axis=0) < -1e-9).any(axis=1)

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


def fit_across(
    solution: Solution,
    liquid: ActivityModel,
    system: GammaPhi,
    groups: Groups,
) -> Fit:
    """One fit of all the groups, each of which is one of its parts."""
    mixtures = [ActivityCurves(solution, liquid, system, group) for group, _ in groups]
    fit = mixtures[0].of_points()
    for mixture, (group, points) in zip(mixtures, groups, strict=True):
        keys = {origin.key for origin in points.origins}
        table = fit.table.take([outcome.origin.key in keys for outcome in fit.table.outcomes])
        statistics: dict[str, float] = {}
        for name in ("T", "P", "y1"):
            if np.isfinite(table[name] + table[f"{name}_calc"]).any():
                statistics |= deviation_statistics(name, table[name], table[f"{name}_calc"], 0)
        part = replace(fit, group=group, table=table, statistics=statistics, parts=[], details={})
        part.curve, part.azeotrope = cache(mixture.curve), mixture.azeotrope(fit.warnings)
        fit.parts.append(part)
    azeotropes = [part.azeotrope for part in fit.parts if part.azeotrope]
    fit.azeotrope, fit.curve = next(iter(azeotropes), None), partial(_joined_curves, fit.parts)
    if len(azeotropes) > 1:
        fit.details["azeotropes"] = azeotropes
    return fit


def _joined_curves(parts: Sequence[Fit]) -> Curve:
    """The next point is that of the widest band."""
    curves = [part.curve() for part in parts if part.curve]
    columns, gaps = end_to_end([own.columns for own in curves]), dict.fromkeys(curves[0].band, _GRID * np.nan)
    band = end_to_end([{**gaps, **own.band} for own in curves])
    widest = max(curves, key=lambda curve: sum(np.nansum(own) for own in curve.band.values()))
    return Curve(columns, band, widest.next_point)
