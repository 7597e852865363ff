"""From the readings of a balance to masses, and from masses to a composition."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from analysis.components import Component, resolve
from analysis.errors import InputError
from analysis.notices import Amount, Notice
from analysis.points.weighing import fractions, true_mass
from daq.bench.sections import Weighing
from daq.store.evidence import Observation, Vessel

Weighings = Sequence[Vessel | tuple[float, float]]  # for each component; a pair is two readings, in kg
_ROOM = 293.15  # K; what boils below this comes from a rigid cylinder
_DENSITIES = (300.0, 25e3)  # kg/m³, of any liquid or solid


def step_of(number: str) -> float:
    """The last digit of a typed number: 0.01 for "4.40"."""
    return 10.0 ** int(Decimal(number).as_tuple().exponent)


def weigh(
    settings: Weighing,
    components: Sequence[Component],
    weighings: Weighings,
    left_in_line: Sequence[float] | None = None,
) -> list[Vessel]:
    """The vessels with their masses. It is the same whether a flask gained the mass or a syringe lost it."""
    if len(weighings) != len(components):
        raise InputError("loadings.one-vessel-each", count=len(components))
    losses = left_in_line or [0.0] * len(components)
    vessels = [one if isinstance(one, Vessel) else Vessel(before=one[0], after=one[1]) for one in weighings]
    return [_weigh(settings, *one) for one in zip(components, vessels, losses, strict=True)]


def _weigh(settings: Weighing, component: Component, vessel: Vessel, left_in_line: float) -> Vessel:
    mass = abs(vessel.after - vessel.before)
    if vessel.uncertainty is not None and not vessel.uncertainty > 0:
        raise InputError("loadings.balance-uncertainty", name=component.name)
    if mass == 0:  # what was never added carries no error
        return vessel.model_copy(update={"mass": 0.0, "u_mass": 0.0, "left_in_line": 0.0})
    u_mass = math.sqrt(2) * max(vessel.uncertainty or settings.uncertainty, vessel.step / math.sqrt(12))
    if settings.air_density is not None:
        mass = true_mass(mass, settings.air_density, _density(component, vessel))
    if left_in_line:
        if left_in_line >= mass:
            raise InputError("loadings.all-in-line", name=component.name, mass=Amount(left_in_line, "mass"))
        mass, u_mass = mass - left_in_line, math.hypot(u_mass, settings.line_uncertainty)
    return vessel.model_copy(update={"mass": mass, "u_mass": u_mass, "left_in_line": left_in_line})


def _density(component: Component, vessel: Vessel) -> float | None:
    if vessel.density is None and (component.get("Tb") or math.inf) >= _ROOM:
        raise InputError("loadings.needs-density", name=component.name)
    if vessel.density is not None and not _DENSITIES[0] <= vessel.density <= _DENSITIES[1]:
        raise InputError("loadings.implausible-density", name=component.name)
    return vessel.density


def line_losses(
    settings: Weighing, components: Sequence[Component], constants: Mapping[str, Any] | None
) -> list[float]:
    """What the bench file says stays in the filling line, for each component, in kg."""
    try:
        named = {identifier(resolve([name], constants)[0]): kg for name, kg in settings.left_in_line.items()}
    except InputError as error:
        raise InputError("loadings.line-names", error=error) from None
    return [named.get(identifier(component), 0.0) for component in components]


def identifier(component: Component) -> str:
    """The lab's own substances go by name: every grade of a polymer has the same CAS number."""
    return component.cas if component.cas and not component.extras.get("own") else component.name.casefold()


def shares(vessels: Sequence[Vessel], components: Sequence[Component] | None = None) -> list[Observation]:
    """Mass fractions; or, given the components, mole fractions."""
    per_unit = [component.molar_mass for component in components] if components else None
    found = fractions([v.mass for v in vessels], [v.u_mass for v in vessels], per_unit)
    return [Observation(quantity="fraction", value=value, parts={"weighing": u}) for value, u in found]


def weighings_notice(vessels: Sequence[Vessel]) -> Notice:
    def reading(mass: float, vessel: Vessel) -> Amount:
        return Amount(mass, "mass", uncertainty=10 * (vessel.step or 1e-7))

    pairs = [
        Notice("procedures.weighing", before=reading(v.before, v), after=reading(v.after, v)) for v in vessels
    ]
    return Notice("general.text", text=pairs)
