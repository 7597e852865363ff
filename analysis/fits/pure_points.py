"""The lab's own pure-component points, as the vapour pressures of an activity fit.

A gauge, a thermometer or a batch that differs a little from the tables would otherwise end up in the
parameters.
"""

from copy import copy

import numpy as np

from analysis.fitting.solution import Solution
from analysis.models.gamma_phi import GammaPhi
from analysis.notices import Notice
from analysis.points import Array, Points
from analysis.points.groups import Groups

_CREDIBLE = 1.25  # a pure point further than this factor from a published vapour pressure is a mistake
_NEAR = 5.0  # K


class PurePoints:
    """Those of `points` that may set a vapour pressure. A component's own correlation is never changed."""

    def __init__(self, points: Points, system: GammaPhi) -> None:
        self.system, self.usable = system, []
        self.warnings: list[str] = []
        self._used: list[dict[str, float]] = [{}, {}]
        for index, (component, correlation) in enumerate(
            zip(system.components, system.correlations, strict=True)
        ):
            pure = points.take((points["x1"] == 1 - index) & ("vapor_pressure" not in component.extras))
            reach = np.log(_CREDIBLE) * (3 if correlation.warning(pure["T"]) else 1)
            credible = np.abs(self._ln_ratios(index, pure)) < reach
            self.usable.append(pure.take(credible))
            if labels := [origin.label for origin in pure.take(~credible).origins]:
                self.warnings.append(Notice("fits.pure-not-used", name=component.name, labels=labels))

    def system_for(self, groups: Groups) -> GammaPhi:
        """With each vapour pressure scaled through these groups' pure points; the same system without any."""
        anchored = copy(self.system)
        anchored.scales = list(anchored.scales)
        for index in (0, 1):
            knots = []
            for group, points in groups:
                pure = self._serving(index, points)
                if len(pure):
                    ln_ratios = self._ln_ratios(index, pure)
                    self._used[index] |= zip((o.label for o in pure.origins), ln_ratios, strict=True)
                    knots.append((pure["T"].mean(), ln_ratios.mean()))
                elif "T" in group:
                    knots.append((group["T"], 0.0))
            if any(ln_ratio for _, ln_ratio in knots):
                anchored.scales[index] = sorted(knots)
        return self.system if anchored.scales == self.system.scales else anchored

    def findings(self) -> list[Notice]:
        found = []
        for component, used in zip(self.system.components, self._used, strict=True):
            if used:
                percents = [f"{100 * np.expm1(end(list(used.values()))):+.2f}" for end in (min, max)]
                sizes = list(dict.fromkeys(percents))
                found.append(Notice("fits.pure-used", name=component.name, labels=list(used), sizes=sizes))
        return found

    def widen_errors(self, solution: Solution, groups: Groups) -> None:
        """A pure point that sets a vapour pressure tests nothing, and its error moves the whole curve."""
        points, weights = solution.points, solution.weights.diagonal[:, 0] * solution.solved
        if not solution.free_names or not np.isfinite(solution.covariance).all():
            return
        shifts, shared = [], solution.shared
        for _, members in groups:
            inside = _among(points, members)
            for index in (0, 1):
                own = inside & _among(points, self._serving(index, members))
                if (weights[own] > 0).any():
                    slopes = _slopes_with_ln_vapor_pressure(solution, index) * inside[:, None]
                    shifts.append(
                        (solution.response(slopes) / np.linalg.norm((weights * points["P"])[own]), own)
                    )
                    # What the pure points share with the others has gone into the vapour pressure.
                    if shared is not None:
                        shared = shared - slopes[..., None] * (shared[own, 0] / points["P"][own, None]).mean(
                            axis=0
                        )
        if shared is not None:
            solution.count_shared(shared)
        from_pure = sum(solution.own_variance[own].mean() * np.outer(shift, shift) for shift, own in shifts)
        solution.covariance = solution.covariance + from_pure
        before = solution.degrees_of_freedom
        solution.degrees_of_freedom = freedom = max(before - len(shifts), 0)
        if solution.objective != "likelihood":
            from_scatter = solution.covariance - solution.shared_covariance
            solution.covariance = solution.covariance + from_scatter * (
                before / freedom - 1 if freedom else np.nan
            )
            solution.coverage_factor = solution.student(freedom)

    def _serving(self, index: int, group: Points) -> Points:
        """A group's own pure points or, failing those, any that were measured at its temperatures."""
        pure = self.usable[index]
        own = _among(pure, group)
        near = (pure["T"] > group["T"].min() - _NEAR) & (pure["T"] < group["T"].max() + _NEAR)
        return pure.take(own if own.any() else near)

    def _ln_ratios(self, index: int, pure: Points) -> Array:
        return np.log(pure["P"] / self.system.correlations[index](pure["T"]))


def _among(points: Points, others: Points) -> np.ndarray:
    keys = {origin.key for origin in others.origins}
    return np.array([origin.key in keys for origin in points.origins], dtype=bool)


def _slopes_with_ln_vapor_pressure(solution: Solution, index: int) -> Array:
    """Of each fitted output at each point, for one component's vapour pressure."""
    P, y1 = solution.calculated["P"], solution.calculated["y1"]
    share = 1 - y1 if index else y1
    slopes = {"P": share * P, "y1": share * (1 - index - y1)}
    return np.nan_to_num(np.stack([slopes[name] for name in solution.weights.names], axis=1))
