"""Mole fractions from mass fractions and molalities, and of the other component."""

from collections.abc import Mapping, Sequence
from decimal import Decimal

import numpy as np

from analysis.components import resolve
from analysis.components.component import Constants, as_far_as_known
from analysis.errors import InputError
from analysis.points import Array


def complement(fractions: Array) -> Array:
    """1 − x in decimal arithmetic, so that turning a mixture round twice changes nothing."""
    return np.array([float(1 - Decimal(repr(x))) for x in fractions.tolist()])


def the_rest(columns: Mapping[str, Array], basis: str, count: int) -> dict[str, Array]:
    """The one of z1…zN or w1…wN that a source left out. A binary's has the other's uncertainty."""
    names = [f"{basis}{number}" for number in range(1, count + 1)]
    given, absent = [n for n in names if n in columns], [n for n in names if n not in columns]
    if len(absent) != 1 or not given:
        return {}
    total = np.sum([columns[name] for name in given], axis=0)
    rest = {absent[0]: np.maximum(complement(total.round(12) if count > 2 else total), 0.0)}
    if count == 2 and f"u_{given[0]}" in columns:
        rest[f"u_{absent[0]}"] = columns[f"u_{given[0]}"]
    return rest


def mole_fractions(
    values: Array,
    basis: str,
    components: Sequence[str],
    *,
    of_second: bool,
    constants: Constants = None,
) -> tuple[Array, Array]:
    """x1 from one component's share on any basis, and the factor that converts the share's uncertainty."""
    fractions, slope = values, np.ones_like(values)
    if basis != "mole":
        own, other = _molar_masses(components, basis, constants)[:: -1 if of_second else 1]
        if basis == "mass":
            fractions, slope = from_mass_fractions(values, own, other)
        else:
            fractions, slope = values * other / (1 + values * other), other / (1 + values * other) ** 2
    return complement(fractions) if of_second else fractions, slope


def from_mass_fractions(w: Array, own: float, other: float) -> tuple[Array, Array]:
    """One component's mole fraction in a binary, and dx/dw, from its molar mass and the other's."""
    total = w * other + (1 - w) * own
    return w * other / total, own * other / total**2


def without_molar_mass(components: Sequence[str], constants: Constants) -> list[str]:
    return [own.name for own in as_far_as_known(components, constants) if own.get("molar_mass") is None]


def _molar_masses(components: Sequence[str], basis: str, constants: Constants) -> list[float]:
    if len(components) != 2:
        raise InputError("points.basis-needs-components", basis=basis)
    if unknown := without_molar_mass(components, constants):
        raise InputError("points.basis-needs-molar-mass", basis=basis, unknown=unknown[0])
    return [component.molar_mass for component in resolve(components, constants)]
