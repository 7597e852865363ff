"""The quantities that instruments send, and their units by name."""

from analysis.units import Unit, unit_named, units_of
from instruments.errors import SettingsError

_QUANTITIES = (
    "pressure",
    "temperature",
    "resistance",
    "density",
    "mass",
    "volume",
    "period",
    "refractive_index",
    "voltage",
    "current",
)
UNITS = {quantity: units_of(quantity, rare=True) for quantity in _QUANTITIES}
CELSIUS = UNITS["temperature"][1]


def find_unit(name: str, quantity: str) -> Unit | None:
    return unit_named(name, quantity, rare=True)


def configured_unit(name: str, quantity: str) -> Unit:
    if unit := find_unit(name, quantity):
        return unit
    if quantity == "refractive_index":
        raise SettingsError("a refractive index has no unit. Remove unit.")
    if quantity == "pressure" and name.lower().endswith("g") and find_unit(name[:-1], quantity):
        raise SettingsError(
            f"unit '{name}' is a gauge unit. Write '{name[:-1]}', and give the channel gauge = true."
        )
    known = ", ".join(unit.name for unit in UNITS[quantity])
    raise SettingsError(f"unit '{name}' is not a unit of {quantity}. Use one of {known}.")
