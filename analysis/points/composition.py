"""Mole fractions from mass fractions and molalities, and of the other component."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

import numpy as np

from analysis.components import resolve
from analysis.components.matching import identity_of
from analysis.errors import InputError
from analysis.points import Array


def complement(fractions: Array) -> Array:
    """1 − x in decimal arithmetic, so that turning a mixture round twice changes nothing."""
    return np.array([float(1 - Decimal(repr(x))) for x in fractions.tolist()])


def mole_fractions(
    values: Array,
    basis: str,
    components: Sequence[str],
    *,
    of_second: bool,
    constants: Mapping[str, Any] | None = None,
) -> tuple[Array, Array]:
    """x1 from one component's share on any basis, and the factor that converts the share's uncertainty."""
    fractions, slope = values, np.ones_like(values)
    if basis != "mole":
        own, other = _molar_masses(components, basis, constants or {})[:: -1 if of_second else 1]
        if basis == "mass":
            fractions, slope = from_mass_fractions(values, own, other)
        else:
            fractions, slope = values * other / (1 + values * other), other / (1 + values * other) ** 2
    return complement(fractions) if of_second else fractions, slope


def from_mass_fractions(w: Array, own: float, other: float) -> tuple[Array, Array]:
    """One component's mole fraction in a binary, and dx/dw, from its molar mass and the other's."""
    total = w * other + (1 - w) * own
    return w * other / total, own * other / total**2


def _molar_masses(components: Sequence[str], basis: str, constants: Mapping[str, Any]) -> list[float]:
    if len(components) != 2:
        raise InputError("points.basis-needs-components", basis=basis)
    if unknown := [name for name in components if name not in constants and identity_of(name) is None]:
        raise InputError("points.basis-needs-molar-mass", basis=basis, unknown=unknown[0])
    return [component.molar_mass for component in resolve(components, constants)]
