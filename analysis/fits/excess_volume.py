"""Excess molar volumes from densities, each isotherm against its own pure components."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from analysis.components import Component
from analysis.errors import InputError
from analysis.fitting.result import Curve, Fit
from analysis.fitting.solution import Solution
from analysis.fitting.statistics import deviation_statistics
from analysis.models.liquid_volume import liquid_volume, measured_liquid_volume
from analysis.notices import Amount, Notice
from analysis.points import Array, Points
from analysis.points.groups import ISOTHERM_TOLERANCE, group_points, usable_points
from analysis.points.shared import with_stated_shares

_SAME_PRESSURE = 2e4  # Pa; wider than the weather, and too little to compress a liquid
_STEADY = 0.05  # K
_EXPANSIVITY = 1e-3  # 1/K, of a typical organic liquid
_PURE = 1e-9
_GRID = np.linspace(0, 1, 101)


@dataclass(frozen=True)
class Isotherm:
    """Points that all have VE. The pure volumes and molar masses are known where VE came from densities."""

    group: dict[str, float]
    points: Points
    volumes: tuple[float, float] | None = None
    molar_masses: tuple[float, float] | None = None
    warnings: list[str] = field(default_factory=list)

    def to_fit(self, solution: Solution) -> Fit:
        """Any model of VE fitted to these points, with the partial molar volumes and densities it implies."""
        fit, x1 = solution.to_fit(), self.points["x1"]
        columns = self._implied(solution, x1)
        if "rho" in columns:
            count = len(solution.free_names)
            fit.statistics |= deviation_statistics("rho", self.points["rho"], columns["rho"], count)
            columns["rho_calc"] = columns.pop("rho")
            fit.details["pure_volumes"] = self.volumes
        columns["VE_calc"] = columns.pop("VE")
        fit.table = fit.table.adding(columns)
        fit.warnings[:0] = self.warnings
        fit.curve, fit.predict = partial(self._curve, solution), partial(self._predict, solution)
        return fit

    def _curve(self, solution: Solution) -> Curve:
        curve = solution.curve({"x1": _GRID, **self.group})
        return replace(curve, columns={**curve.columns, **self._implied(solution, _GRID)})

    def _predict(self, solution: Solution, points: Points) -> dict[str, Array]:
        """Points at another temperature get NaN."""
        x1 = np.where(np.abs(points["T"] - self.group["T"]) > ISOTHERM_TOLERANCE, np.nan, points["x1"])
        return {f"{name}_calc": column for name, column in self._implied(solution, x1).items()}

    def _implied(self, solution: Solution, x1: Array) -> dict[str, Array]:
        x2, around = 1 - x1, np.stack([np.maximum(x1 - 1e-6, 0), x1, np.minimum(x1 + 1e-6, 1)])
        below, VE, above = solution.predict({"x1": around.ravel(), **self.group})["VE"].reshape(3, -1)
        slope = (above - below) / (around[2] - around[0])
        columns = {"VE": VE, "VE1": VE + x2 * slope, "VE2": VE - x1 * slope}
        if self.volumes and self.molar_masses:
            (V1, V2), (M1, M2) = self.volumes, self.molar_masses
            columns |= {"V1": V1 + columns["VE1"], "V2": V2 + columns["VE2"]}
            columns["rho"] = (x1 * M1 + x2 * M2) / (x1 * V1 + x2 * V2 + VE)
        return columns


def excess_volumes(
    points: Points,
    components: Sequence[Component],
    tolerance: float | None = None,
    uncertainties: Mapping[str, float] | None = None,
) -> tuple[list[Isotherm], list[str]]:
    """The isotherms that can be fitted, and warnings that name those that cannot yet."""
    direct = points.has("VE") and not (components and points.has("rho"))
    if not direct and not components and points.has("rho"):
        raise InputError("fits.needs-molar-masses")
    usable, warnings = usable_points(points, ("T", "x1", "VE" if direct else "rho"))
    usable, uncertainties = with_stated_shares(usable, uncertainties)
    stated = {f"u_{name}": np.full(len(usable), value) for name, value in uncertainties.items()}
    if not all(0 <= column[0] < np.inf for column in stated.values()):
        raise InputError("fits.bad-uncertainty")
    usable = replace(usable, columns={**usable.columns, **stated})
    if (wrong := usable["rho"] <= 0).any():
        raise InputError("fits.density-not-positive", label=usable.origins[int(wrong.argmax())].label)
    isotherms, waiting = [], []
    for group, own in _series(usable, tolerance):
        where: Amount | Notice = Amount(group["T"], "temperature")
        if "P" in group:
            where = Notice("fits.at-both", temperature=where, pressure=Amount(group["P"], "pressure"))
        ends = own["x1"] > 1 - _PURE, own["x1"] < _PURE
        lacking = [] if direct else [i for i, end in enumerate(ends) if not end.any()]
        if lacking and not np.isfinite(own["VE"]).all():
            pure = [Notice("fits.pure", name=components[i].name, x1=1 - i) for i in lacking]
            waiting.append(Notice("fits.awaits-pure", where=where, pure=pure))
        elif (ends[0] | ends[1]).all():
            waiting.append(Notice("fits.awaits-mixture", where=where))
        else:
            isotherms.append(
                Isotherm(group, own) if direct or lacking else _derive(group, own, components, ends)
            )
    if not isotherms:
        raise InputError("general.sentences", sentences=waiting[:3])
    return isotherms, [*warnings, *waiting]


def _series(points: Points, tolerance: float | None) -> list[tuple[dict[str, float], Points]]:
    """Isotherms, each divided by pressure if it was measured at several."""
    series = []
    for group, own in group_points(points, "T", tolerance):
        if own.has("P") and np.nanmax(own["P"]) - np.nanmin(own["P"]) > _SAME_PRESSURE:
            series += [(group | P, part) for P, part in group_points(own, "P", _SAME_PRESSURE)]
        else:
            series.append((group, own))
    return series


def _derive(
    group: dict[str, float], points: Points, components: Sequence[Component], ends: Sequence[np.ndarray]
) -> Isotherm:
    x1, rho = points["x1"], points["rho"]
    M1, M2 = (component.molar_mass for component in components)
    V = (x1 * M1 + (1 - x1) * M2) / rho
    # Row i averages the pure readings that point i is set against: its own series', if that has any.
    series = np.array([origin.series for origin in points.origins])
    weights = [_own_pure_readings(series, end) for end in ends]
    V1, V2 = (weight @ V[end] for weight, end in zip(weights, ends, strict=True))
    VE = V - x1 * V1 - (1 - x1) * V2
    VE[np.abs(VE) < 1e-12 * V] = 0.0
    columns = {**points.columns, "VE": VE}
    if points.has("u_rho"):
        u_V = V / rho * points["u_rho"]
        u_V1, u_V2 = (np.sqrt(w**2 @ u_V[end] ** 2) for w, end in zip(weights, ends, strict=True))
        from_x1 = ((M1 - M2) / rho - (V1 - V2)) * np.nan_to_num(points["u_x1"])
        mixture = np.sqrt(u_V**2 + (x1 * u_V1) ** 2 + ((1 - x1) * u_V2) ** 2 + from_x1**2)
        pure = np.where(VE == 0, 0.0, u_V)
        columns["u_VE"] = np.where(ends[0] | ends[1], pure, mixture)
    volumes = float(V[ends[0]].mean()), float(V[ends[1]].mean())
    warnings = _doubts(points, components, volumes, VE)
    return Isotherm(group, replace(points, columns=columns), volumes, (M1, M2), warnings)


def _own_pure_readings(series: np.ndarray, end: np.ndarray) -> Array:
    same = series[:, None] == series[end]
    same[~same.any(axis=1)] = True
    weights: Array = same / same.sum(axis=1, keepdims=True)
    return weights


def _doubts(
    points: Points, components: Sequence[Component], volumes: Sequence[float], VE: Array
) -> list[str]:
    doubts: list[str] = []
    if (spread := np.ptp(points["T"])) > _STEADY:
        effect = Amount(_EXPANSIVITY * spread * max(volumes), "molar_volume")
        doubts.append(
            Notice(
                "fits.temperatures-differ",
                spread=Amount(spread, "temperature", difference=True),
                effect=effect,
            )
        )
    if points.has("VE") and np.nanmax(np.abs(points["VE"] - VE)) > 2e-8 + 0.05 * np.abs(VE).max():
        doubts.append(Notice("fits.volumes-differ"))
    # With the names the wrong way round the excess volumes look plausible, and are wrong.
    try:
        usual = [component.molar_mass / liquid_volume(component) for component in components]
    except InputError:
        return doubts
    found = [component.molar_mass / V for component, V in zip(components, volumes, strict=True)]
    for component, own, typical in zip(components, found, usual, strict=True):
        if not 0.5 < own / typical < 2:
            here, usually = Amount(own, "density"), Amount(typical, "density")
            doubts.append(Notice("fits.density-implausible", name=component.name, here=here, usually=usually))
    expected, measured = np.log(usual[0] / usual[1]), np.log(found[0] / found[1])
    if (
        expected * measured < 0
        and abs(expected - measured) > 0.06
        and all(map(measured_liquid_volume, components))
    ):
        first, second = (component.name for component in components)
        doubts.append(
            Notice(
                "fits.density-order-suspect", density=Amount(found[0], "density"), second=second, first=first
            )
        )
    return doubts
