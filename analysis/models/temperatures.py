"""One fit across temperatures. A parameter is constant, or linear: C12 + C12_T·(T − T_ref)."""

from collections.abc import Mapping
from typing import Any

from analysis.errors import InputError, suggest
from analysis.fitting.model import Unknown
from analysis.points import Array

TEMPERATURES = ("each", "constant", "linear")
SLOPE = "_T"  # ends the name of a parameter's slope
_SCALE = 50.0  # K


def check_temperatures(temperatures: str) -> None:
    if temperatures not in TEMPERATURES:
        suggestion = suggest(temperatures, TEMPERATURES)
        raise InputError("fits.unknown-temperatures", temperatures=temperatures, suggestion=suggestion)


def slope_of(unknown: Unknown) -> Unknown:
    unit = "J/(mol K)" if unknown.unit == "J/mol" else f"{unknown.unit or 1}/K"
    return Unknown(unknown.name + SLOPE, scale=unknown.scale / _SCALE, unit=unit)


def reference(T_ref: float) -> Unknown:
    return Unknown("T_ref", T_ref, unit="K", fixed=True)


def value_at(name: str, T: Array, values: Mapping[str, Any]) -> Any:
    if name + SLOPE not in values:
        return values[name]
    return values[name] + values[name + SLOPE] * (T - values["T_ref"])
