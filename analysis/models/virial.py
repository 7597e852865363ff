"""Second virial coefficients of a binary vapour: from the constants file, or else estimated."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from chemicals.virial import BVirial_Tsonopoulos_fast
from scipy.constants import R

from analysis.components import Component
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.points import Array
from analysis.quantities import parse_quantity

_QUANTITIES = {"T": "temperature", "B": "molar_volume", "B12": "molar_volume"}
_REACH = 5.0  # K; a given coefficient is a few per cent off this far from its temperature


@dataclass(frozen=True)
class Given:
    values: Array
    temperatures: Array | None
    source = "constants file"

    def __call__(self, T: Array) -> Array:
        return np.interp(T, [0.0] if self.temperatures is None else self.temperatures, self.values)

    def covers(self, T: Array) -> bool:
        if self.temperatures is None:
            return bool(np.ptp(T) <= 2 * _REACH)
        return bool(self.temperatures[0] - _REACH <= T.min() and T.max() <= self.temperatures[-1] + _REACH)


@dataclass(frozen=True)
class Estimated:
    Tc: float
    Pc: float
    omega: float
    source = "estimated (Tsonopoulos, without polar terms)"

    def __call__(self, T: Array) -> Array:
        return BVirial_Tsonopoulos_fast(T, self.Tc, self.Pc, self.omega)[0]

    def covers(self, T: Array) -> bool:
        return True


def virial_coefficients(components: Sequence[Component]) -> dict[str, Given | Estimated]:
    """B11, B22 and B12, each a function of T in m³/mol."""
    first, second = (_read(component) for component in components)
    if "B12" in first and "B12" in second:
        raise InputError("models.b12-twice")
    return {
        "B11": first.get("B") or _estimate(components[0]),
        "B22": second.get("B") or _estimate(components[1]),
        "B12": first.get("B12") or second.get("B12") or _estimate_cross(components),
    }


def _read(component: Component) -> dict[str, Given]:
    table: Any = component.extras.get("virial", {})
    where = Notice("models.table", component=component.name, table="virial")
    if not isinstance(table, Mapping) or set(table) - set(_QUANTITIES):
        raise InputError("models.virial-keys", where=where)
    columns = {}
    for key, entry in table.items():
        try:
            entries = entry if isinstance(entry, list) else [entry]
            columns[key] = np.array([parse_quantity(text, _QUANTITIES[key]) for text in entries])
        except InputError as error:
            raise InputError("models.bad-table-value", key=key, where=where, error=error) from None
    T = columns.pop("T", None)
    if any(len(values) != (1 if T is None else len(T) or -1) for values in columns.values()):
        raise InputError("models.virial-lists", where=where)
    if T is None:
        return {key: Given(values, None) for key, values in columns.items()}
    return {key: Given(values[np.argsort(T)], np.sort(T)) for key, values in columns.items()}


def _estimate(component: Component) -> Estimated:
    return Estimated(*(component.require(name) for name in ("Tc", "Pc", "omega")))


def _estimate_cross(components: Sequence[Component]) -> Estimated:
    """Prausnitz's combining rules, with no interaction parameter."""
    pures = [_estimate(component) for component in components]
    Zc = [0.291 - 0.08 * pure.omega for pure in pures]
    Vc = np.mean([np.cbrt(Z * R * pure.Tc / pure.Pc) for Z, pure in zip(Zc, pures, strict=True)]) ** 3
    Tc = math.sqrt(pures[0].Tc * pures[1].Tc)
    return Estimated(Tc, float(np.mean(Zc) * R * Tc / Vc), (pures[0].omega + pures[1].omega) / 2)
