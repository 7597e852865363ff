"""A vapour in which carboxylic acids pair up: an ideal gas of monomers and dimers, with p(A2) = K·p(A)².

This is the chemical theory of Marek and Standart. A component's fugacity is the pressure of its monomer, and
y1 counts a dimer as two molecules, as an analysis does. Two acids also pair with each other, as if at random.
"""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from analysis.components import Component
from analysis.components.groups import has_carboxyl
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.points import Array
from analysis.units import STANDARD_ATMOSPHERE

Pair = tuple[Array, Array]

_LOG_TORR = math.log10(STANDARD_ATMOSPHERE / 760)
_PROPIONIC = "79-09-4"
# A and B of log10(K·mmHg) = A + B/T, from vapour densities: formic, acetic and propionic acid.
_PUBLISHED = {"64-18-6": (-10.743, 3083.0), "64-19-7": (-10.4205, 3166.0), _PROPIONIC: (-10.834, 3316.0)}


@dataclass(frozen=True)
class Dimerisation:
    """log10(K·Pa) = A + B/T."""

    component: str
    A: float
    B: float
    source: str
    estimated: bool = False

    def __call__(self, T: Array) -> Array:
        return 10 ** (self.A + self.B / T)


def is_carboxylic_acid(component: Component) -> bool:
    """The name is tried first, since the groups are slow to load."""
    if component.cas in _PUBLISHED or "dimer" in component.extras:
        return True
    return bool(component.identity and "acid" in component.identity.name and has_carboxyl(component.cas))


def dimerisation_of(component: Component) -> Dimerisation | None:
    if (table := component.extras.get("dimer")) is not None:
        given = dict(table) if isinstance(table, Mapping) else {}
        if set(given) != {"A", "B"} or not all(
            type(v) in (int, float) and math.isfinite(v) for v in given.values()
        ):
            raise InputError(
                "models.bad-dimer", where=Notice("models.table", component=component.name, table="dimer")
            )
        return Dimerisation(component.name, given["A"], given["B"], "constants file")
    if not is_carboxylic_acid(component):
        return None
    own = component.cas in _PUBLISHED
    A, B = _PUBLISHED[str(component.cas) if own else _PROPIONIC]
    source = "published" if own else "that of propionic acid"
    return Dimerisation(component.name, A - _LOG_TORR, B, source, estimated=not own)


class DimerVapor:
    def __init__(self, components: Sequence[Component]) -> None:
        self.constants = [dimerisation_of(component) for component in components]
        if not any(self.constants):
            raise InputError("models.no-acid", names=[component.name for component in components])

    def saturated_monomers(self, T: Array, saturation: Pair) -> Pair:
        """The fugacities of the pure liquids."""
        K1, K2 = self._K(T)
        return _monomers(K1, saturation[0]), _monomers(K2, saturation[1])

    def state(self, T: Array, p1: Array, p2: Array) -> Pair:
        """P and y1, from the pressures of the monomers."""
        K1, K2 = self._K(T)
        first, second = np.sqrt(K1) * p1, np.sqrt(K2) * p2
        paired = first + second  # its square is the pressure of all dimers
        return p1 + p2 + paired**2, (p1 + 2 * first * paired) / (p1 + p2 + 2 * paired**2)

    def fugacity_coefficients(self, T: Array, y1: Array, P: Array) -> Pair:
        """By bisection on ln(p1/p2), with which y1 rises."""
        K1, K2 = self._K(T)
        y1 = np.clip(y1, 1e-9, 1 - 1e-9)
        ratio, step = np.log(y1 / (1 - y1)) + 0 * P, 16.0
        for _ in range(50):
            share, rest = 1 / (1 + np.exp(-ratio)), 1 / (1 + np.exp(ratio))
            total = _monomers((np.sqrt(K1) * share + np.sqrt(K2) * rest) ** 2, P)
            ratio = ratio + step * np.sign(y1 - self.state(T, share * total, rest * total)[1])
            step /= 2
        return share * total / (y1 * P), rest * total / ((1 - y1) * P)

    def _K(self, T: Array) -> list[Array]:
        return [constant(T) if constant else 0 * T for constant in self.constants]


def _monomers(K: Array, P: Array) -> Array:
    """The p for which p + K·p² = P."""
    return 2 * P / (1 + np.sqrt(1 + 4 * K * P))
