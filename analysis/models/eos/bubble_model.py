"""A mixture's bubble and dew pressures as a model for the fitting engine."""

from dataclasses import replace
from functools import partial

import numpy as np

from analysis.fitting.model import Columns, Model, distinct_mixtures, take
from analysis.models.eos.bubble import UNKNOWNS, bubble_points, unknowns_of
from analysis.models.eos.dew import REASONS, dew_points
from analysis.models.eos.mixture import Fluid, Mixture
from analysis.models.eos.newton import separation
from analysis.models.temperatures import reference, slope_of, value_at
from analysis.points import Array, Points
from analysis.units import STANDARD_ATMOSPHERE

_LEE = {"P": STANDARD_ATMOSPHERE, "y1": 1.0}  # Σ(ΔP/atm)² + ΣΔy²
# A fit keeps its points this far from the critical point, so that rounding its parameters loses none.
_MARGIN = 0.02


def fluid_at(mixture: Mixture, T: Array, values: Columns) -> Fluid:
    """The fluid with each parameter at its value for T: k12 + k12_T·(T − T_ref), where it has a slope."""
    return mixture.at(T, {own.name: value_at(own.name, T, values) for own in mixture.rule.unknowns})


def bubble_model(mixture: Mixture, T_ref: float | None = None) -> Model:
    """With `T_ref`, the parameters vary linearly with temperature, except NRTL's alpha."""

    def predict(values: Columns, rows: Columns, persist: bool = True) -> Columns:
        outputs = _saturation(fluid_at(mixture, rows["T"], values), rows, persist)
        marginal = 1 - separation(unknowns_of(outputs)) / _MARGIN
        return {**outputs, "_marginal": np.where(rows.get("_dew", 0) == 0, marginal, np.nan)}

    rule = mixture.rule
    model = Model(
        mixture.name,
        rule.unknowns,
        predict,
        secondary=("y1",),
        derive=_overall,
        starts=lambda rows: [*(rule.starts or [{}]), *(rule.dew_starts if "_dew" in rows else ())],
        second_starts=rule.second_starts,
        searches=rule.searches,
        objectives={"lee": _LEE},
        reasons=REASONS,
        trial_predict=partial(predict, persist=False),
        carried=UNKNOWNS,
    )
    if T_ref is None:
        return model
    unknowns = []
    for unknown in rule.unknowns:
        unknowns += [unknown] if unknown.name == "alpha" else [unknown, slope_of(unknown)]
    unknowns.append(reference(T_ref))
    return replace(model, unknowns=unknowns, capacity=_capacity_across_temperatures)


def _overall(points: Points) -> Columns:
    """To the engine, x1 is what was loaded into the cell, and "_dew" marks where that is the vapour."""
    dew = points.of_kind("dew")
    if not dew.any():
        return {}
    liquid = {"x1": points.overall(), "u_x1": points.overall("u_")}
    return liquid | {"y1": np.where(dew, np.nan, points["y1"]), "_dew": dew.astype(float)}


def _saturation(fluid: Fluid, rows: Columns, persist: bool) -> Columns:
    if "_dew" not in rows:
        return bubble_points(fluid, rows["x1"], rows, persist=persist)
    count, dew = len(rows["x1"]), rows["_dew"] > 0
    liquid, vapour = take(rows, ~dew), take(rows, dew)
    measured = vapour.get("P", np.full(dew.sum(), np.nan))
    outputs: dict[str, Array] = {}
    for own, found in (
        (~dew, bubble_points(fluid.take(~dew), liquid["x1"], liquid, persist=persist)),
        (
            dew,
            dew_points(
                fluid.take(dew), vapour["x1"], measured, vapour, persist=persist or "P_calc" not in rows
            ),
        ),
    ):
        for name, column in found.items():
            outputs.setdefault(name, np.full(count, np.nan))[own] = column
    return outputs


def _capacity_across_temperatures(rows: Columns) -> int:
    return min(2 * distinct_mixtures(rows["x1"]), len(rows["x1"]))
