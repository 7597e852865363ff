"""The units that instruments send, and their SI values."""

import re
import unicodedata
from dataclasses import dataclass, field

from instruments.errors import SettingsError

_GRAVITY = 9.80665
_MM_HG = 13.5951 * _GRAVITY
_TORR = 101325 / 760


@dataclass(frozen=True)
class Unit:
    """Two names for one size, such as mbar and hPa, are equal."""

    name: str = field(compare=False)
    factor: float
    offset: float = 0.0

    def to_si(self, value: float) -> float:
        return value * self.factor + self.offset

    def from_si(self, value: float) -> float:
        return (value - self.offset) / self.factor


CELSIUS = Unit("°C", 1.0, 273.15)


def _units(factors: dict[str, float]) -> list[Unit]:
    return [Unit(name, factor) for name, factor in factors.items()]


UNITS: dict[str, list[Unit]] = {
    "pressure": _units(
        {"Pa": 1, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "µbar": 0.1, "mbar": 1e2, "bar": 1e5, "atm": 101325}
        | {"mTorr": _TORR / 1e3, "Torr": _TORR, "kTorr": _TORR * 1e3, "mmHg": _MM_HG, "inHg": _MM_HG * 25.4}
        | {"psi": 0.45359237 * _GRAVITY / 0.0254**2, "kgf/cm²": 1e4 * _GRAVITY, "mH2O": 1e3 * _GRAVITY}
    ),
    "temperature": [Unit("K", 1.0), CELSIUS, Unit("°F", 5 / 9, 459.67 * 5 / 9)],
    "resistance": _units({"ohm": 1, "kohm": 1e3}),
    "density": _units({"kg/m³": 1, "g/L": 1, "g/cm³": 1e3, "g/mL": 1e3, "kg/L": 1e3}),
    "mass": _units({"kg": 1, "g": 1e-3, "mg": 1e-6}),
    "volume": _units({"m³": 1, "L": 1e-3, "mL": 1e-6, "cm³": 1e-6, "µL": 1e-9}),
    "period": _units({"s": 1, "ms": 1e-3, "µs": 1e-6}),
    "refractive_index": [Unit("", 1.0)],
}


def _spelling(name: str) -> str:
    plain = unicodedata.normalize("NFKC", name).lower().replace("μ", "u").replace("ω", "ohm")
    plain = re.sub(r"[\s^°]|^deg", "", plain)
    return {"psia": "psi", "bara": "bar", "cc": "cm3", "g/cc": "g/cm3", "kg/cm2": "kgf/cm2"}.get(plain, plain)


_BY_SPELLING = {quantity: {_spelling(u.name): u for u in units} for quantity, units in UNITS.items()}


def find_unit(name: str, quantity: str) -> Unit | None:
    # Case is ignored because instruments shout (MBAR), but milli must not pass for mega.
    return None if name.strip() in ("mPa", "Mg") else _BY_SPELLING[quantity].get(_spelling(name))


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
