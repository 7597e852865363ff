"""Fitted parameters in the conventions of Aspen Plus and DWSIM. See docs/theory/activity-models.md."""

import math

from scipy.constants import R

from analysis.models.activity.model import ActivityModel, Values
from analysis.models.activity.nrtl import Nrtl
from analysis.models.activity.uniquac import Uniquac
from analysis.models.activity.wilson import Wilson
from analysis.models.temperatures import SLOPE

_CALORIE = 4.184  # J


def simulator_parameters(liquid: ActivityModel, values: Values) -> dict[str, dict[str, float]]:
    """By program, under its own names and in its own units. A program that lacks the form is left out."""
    if not isinstance(liquid, Nrtl | Uniquac | Wilson):
        return {}
    # C = energy + slope·T
    slope = {ij: values.get(f"C{ij}{SLOPE}", 0.0) for ij in ("12", "21")}
    energy = {ij: values[f"C{ij}"] - slope[ij] * values.get("T_ref", 0.0) for ij in slope}
    sign = 1 if isinstance(liquid, Nrtl) else -1
    aspen = {f"a{ij}": sign * slope[ij] / R + 0.0 for ij in slope}
    aspen |= {f"b{ij}": sign * energy[ij] / R for ij in slope}
    dwsim = {f"A{ij}": energy[ij] / _CALORIE for ij in slope}
    if any(slope.values()):
        # DWSIM's UNIQUAC changes the sign of A alone: τ = exp((−A + B·T)/RT).
        dwsim |= {f"B{ij}": sign * slope[ij] / _CALORIE for ij in slope}
    if isinstance(liquid, Nrtl):
        aspen["c12"] = dwsim["alpha12"] = values["alpha"]
    if isinstance(liquid, Wilson):
        ln_ratio = math.log(liquid.volumes[1] / liquid.volumes[0])
        aspen["a12"] += ln_ratio
        aspen["a21"] -= ln_ratio
        if any(slope.values()):
            return {"aspen": aspen}
    return {"aspen": aspen, "dwsim": dwsim}
