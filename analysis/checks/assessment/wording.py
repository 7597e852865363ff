"""Turns what the search found into things for a person to look at."""

from collections.abc import Sequence

import numpy as np

from analysis.checks.assessment.hypotheses import Fault
from analysis.components import Component
from analysis.fitting.assessment import Suspect
from analysis.fitting.result import Fit
from analysis.notices import Amount, Notice
from analysis.points import VARIABLES, Points

# A model is blamed for a mean miss above these, if that is also far above the scatter.
_MODEL_MISSES = {"y1": 0.03, "P": 0.03, "T": 1.0}


def suspect_of(fault: Fault, points: Points, components: Sequence[Component]) -> Suspect:
    if fault.origin:
        return _point(fault, points.take([origin is fault.origin for origin in points.origins]))
    names, size = [component.name for component in components], abs(fault.size)
    side = Notice("assessment.higher" if fault.size > 0 else "assessment.lower")
    share = abs(float(np.expm1(fault.size)))
    match fault.name:
        case "gauge":
            return Suspect("pressure", Notice("assessment.gauge", share=share, side=side))
        case "offset":
            heavy = names[int(points["P"][points["x1"].argmax()] > points["P"][points["x1"].argmin()])]
            miss = Amount(size * float(np.nanmedian(points["P"])), "pressure", difference=True)
            return Suspect("pressure", Notice("assessment.offset", name=heavy, miss=miss, side=side))
        case "thermometer":
            miss = Amount(size, "temperature", difference=True)
            return Suspect("temperature", Notice("assessment.thermometer", miss=miss, side=side))
        case "first" | "second":
            name = names[fault.name == "second"]
            return Suspect("component", Notice("assessment.component", name=name, share=share, side=side))
        case "order":
            return Suspect("order", Notice("assessment.order", first=names[0], second=names[1]))
        case "columns":
            return Suspect("order", Notice("assessment.columns"))
        case "carry-over":
            side = Notice("assessment.closer" if fault.size > 0 else "assessment.further")
            return Suspect("sampling", Notice("assessment.carry-over", side=side))
        case "response":
            miss_y1 = size * float(np.nanmax(points["y1"] * (1 - points["y1"])))
            return Suspect("sampling", Notice("assessment.response", miss=miss_y1, side=side))
    return Suspect("sampling", Notice("assessment.scatter"))


def _point(fault: Fault, point: Points) -> Suspect:
    (origin, *_), variable = point.origins, fault.name
    if variable not in VARIABLES:
        return Suspect("point", Notice("assessment.point", label=origin.label), origin)
    measured = float(point[variable][0])
    if np.isnan(fault.size):
        shown = _value(variable, measured)
        message = Notice("assessment.absurd", variable=variable, label=origin.label, measured=shown)
        return Suspect("point", message, origin, variable)
    expected = measured * float(np.exp(-fault.size)) if variable == "P" else measured - fault.size
    message = Notice(
        "assessment.value-or" if fault.rival else "assessment.value",
        variable=variable,
        label=origin.label,
        measured=_value(variable, measured),
        expected=_value(variable, expected),
        other=fault.rival,
    )
    return Suspect("point", message, origin, variable)


def _value(variable: str, value: float) -> Notice:
    if variable in ("x1", "y1"):
        return Notice("assessment.fraction", fraction=min(max(value, 0.0), 1.0))
    return Notice("assessment.with-digits", amount=Amount(value, VARIABLES[variable]))


def model_suspects(fit: Fit, scatter: float) -> list[Suspect]:
    """The shown model, if it misses the points by much more than they scatter."""
    for variable, least in _MODEL_MISSES.items():
        misses = np.abs(fit.table[f"{variable}_calc"] - fit.table[variable])
        misses = misses / fit.table["P"] if variable == "P" else misses
        miss = float(np.nanmean(misses)) if np.isfinite(misses).any() else 0.0
        if miss > least * max(1.0, scatter / 0.005):
            shown = {
                "y1": Notice("assessment.fraction", fraction=miss),
                "P": Notice("assessment.percent", share=miss),
                "T": Notice("assessment.with-digits", amount=Amount(miss, "temperature", difference=True)),
            }
            message = Notice("assessment.model", model=fit.model, variable=variable, miss=shown[variable])
            return [Suspect("model", message, odds=-np.inf)]
    return []
