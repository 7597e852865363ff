"""Excess molar volumes by PRSV with the Huron-Vidal rule on NRTL, after Kim & Bae (2005).

`fit_density` calls `fit_eos_volume(isotherm, pair, objective, fix)` for each isotherm of `excess_volumes`,
and reports `component.to_dict(CONSTANTS)`.
"""

from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from analysis.components import Component
from analysis.errors import InputError
from analysis.fits.excess_volume import Isotherm
from analysis.fitting.details import Sourced
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Model
from analysis.fitting.result import Fit
from analysis.models.eos.kappa1 import fit_kappa1
from analysis.models.eos.mixture import Mixture
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.notices import Amount, Notice
from analysis.points import Array
from analysis.units import STANDARD_ATMOSPHERE

MODEL = "prsv-hv-nrtl"
CONSTANTS = ("molar_mass", "Tc", "Pc", "omega", "kappa1")

# The minima are many, and lie in long valleys.
_ENERGIES = (0.0, -1500.0, 1000.0, 3000.0, 7000.0)
_STARTS = [{"C12": a, "C21": b, "alpha": c} for c, a, b in product((0.3, 0.9), _ENERGIES, _ENERGIES)]
_SEARCHES = 16


def fit_eos_volume(
    isotherm: Isotherm, pair: Sequence[Component], objective: str, fix: Mapping[str, float] | None = None
) -> Fit:
    """At the isotherm's pressure, or at one atmosphere if its points give none."""
    if len(pair) != 2:
        raise InputError("fits.eos-needs-components", model=MODEL)
    mixture, points, T = Mixture(MODEL, (pair[0], pair[1])), isotherm.points, isotherm.group["T"]
    P = float(np.nanmedian(points["P"])) if points.has("P") else STANDARD_ATMOSPHERE
    for component in pair:
        if component.require("Tc") <= T:
            raise InputError(
                "fits.supercritical-liquid",
                model=MODEL,
                component=component.name,
                temperature=Amount(T, "temperature"),
            )
    found, warnings = zip(*(_kappa1(component, T) for component in pair), strict=True)
    kappas = {f"kappa1_{i}": entry["value"] for i, entry in enumerate(found, 1)}

    def volume(values: Columns, x1: Array) -> Array:
        return mixture.at(np.full(len(x1), T), {**values, **kappas}).liquid_volume(x1, np.full(len(x1), P))

    V1, V2 = volume({unknown.name: np.zeros(2) for unknown in mixture.rule.unknowns}, np.array([1.0, 0.0]))

    def predict(values: Columns, rows: Columns) -> Columns:
        x1 = rows["x1"]
        return {"VE": np.where(x1 * (1 - x1) == 0, 0.0, volume(values, x1) - x1 * V1 - (1 - x1) * V2)}

    model = Model(
        MODEL,
        mixture.rule.unknowns,
        predict,
        fitted="VE",
        inputs=("x1",),
        signed=True,
        starts=lambda rows: _STARTS,
        searches=_SEARCHES,
        reasons=(Notice("models.no-liquid"),),
    )
    fit = isotherm.to_fit(fit_groups(model, [(isotherm.group, points)], objective, fix=fix)[0])
    fit.details |= {"kappa1": list(found), "pressure": P}
    fit.warnings += [warning for warning in warnings if warning]
    fit.warnings += [note for component in pair for note in component.estimates(CONSTANTS)]
    return fit


def _kappa1(component: Component, T: float) -> tuple[Sourced, str | None]:
    """κ1 with its source, and any doubt about the vapour pressure behind it."""
    given = component.get("kappa1")
    if given is not None:
        return {"component": component.name, "value": given, "source": "given"}, None
    correlation = vapor_pressure_of(component, T)
    value, source = fit_kappa1(component, correlation, T), f"fitted to {correlation.name}"
    return {"component": component.name, "value": value, "source": source}, correlation.warning(T)
