"""SI inside, the user's units at the edges. A unit is never guessed."""

import math
import re
import unicodedata
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError

Number = TypeVar("Number", float, NDArray[np.float64])

STANDARD_ATMOSPHERE = 101325.0
_PSI = 0.45359237 * 9.80665 / 0.0254**2

# SI value of one unit. The first unit of each quantity is its SI unit.
FACTORS: dict[str, dict[str, float]] = {
    "temperature": {"K": 1.0, "°C": 1.0, "°F": 5 / 9},
    "pressure": {
        "Pa": 1.0,
        "hPa": 1e2,
        "kPa": 1e3,
        "MPa": 1e6,
        "mbar": 1e2,
        "bar": 1e5,
        "atm": STANDARD_ATMOSPHERE,
        "Torr": STANDARD_ATMOSPHERE / 760,
        "mmHg": 133.322387415,
        "inHg": 133.322387415 * 25.4,
        "psi": _PSI,
        "kgf/cm²": 98066.5,
    },
    "density": {"kg/m³": 1.0, "g/cm³": 1e3, "g/mL": 1e3, "kg/L": 1e3, "g/L": 1.0},
    "molar_volume": {"m³/mol": 1.0, "cm³/mol": 1e-6, "mL/mol": 1e-6, "L/mol": 1e-3},
    "mass": {"kg": 1.0, "g": 1e-3, "mg": 1e-6},
    "molar_mass": {"kg/mol": 1.0, "g/mol": 1e-3},
    "volume": {"m³": 1.0, "L": 1e-3, "mL": 1e-6, "cm³": 1e-6, "µL": 1e-9},
    "time": {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0, "d": 86400.0},
    "period": {"s": 1.0, "ms": 1e-3, "µs": 1e-6},
    "resistance": {"ohm": 1.0, "kohm": 1e3},
}
_OFFSETS = {"°C": 273.15, "°F": 459.67 * 5 / 9}
_ALIASES = {"c": "°C", "degc": "°C", "f": "°F", "degf": "°F", "psia": "psi", "bara": "bar", "sec": "s"}
_ALIASES |= {"ω": "ohm", "us": "µs", "ul": "µL", "cc": "cm³"}


def _folded(unit: str) -> str:
    return re.sub(r"[\s^()]", "", unicodedata.normalize("NFKC", unit).lower())


def canonical_unit(unit: str, quantity: str) -> str:
    """The table's spelling of `unit`, whatever its case, spaces or superscripts."""
    known = FACTORS[quantity]
    if unit in known:
        return unit
    if unit.strip() == "mPa":
        raise InputError("'mPa' is a millipascal. Write 'MPa' for megapascal.")
    folded = _folded(_ALIASES.get(_folded(unit), unit))
    for name in known:
        if _folded(name) == folded:
            return name
    raise InputError(f"'{unit}' is not a unit of {quantity.replace('_', ' ')}. Use {', '.join(known)}.")


def to_si(value: Number, unit: str, quantity: str, *, difference: bool = False) -> Number:
    """`difference` marks a tolerance or an uncertainty: 1 °C is then 1 K."""
    name = canonical_unit(unit, quantity)
    return value * FACTORS[quantity][name] + (0.0 if difference else _OFFSETS.get(name, 0.0))


def from_si(value: Number, unit: str, quantity: str, *, difference: bool = False) -> Number:
    name = canonical_unit(unit, quantity)
    return (value - (0.0 if difference else _OFFSETS.get(name, 0.0))) / FACTORS[quantity][name]


def parse_quantity(text: object, quantity: str, *, difference: bool = False) -> float:
    """The SI value of a text such as "7.38 MPa"."""
    match = re.fullmatch(
        r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", str(text).replace("−", "-")
    )
    units = ", ".join(FACTORS[quantity])
    if not match or match[2].startswith(",") or not math.isfinite(float(match[1])):
        raise InputError(f"'{text}' is not a number (with a decimal point) followed by a unit ({units}).")
    if not match[2]:
        raise InputError(f'{text} has no unit. Write it as "{match[1]} UNIT", with one of {units}.')
    return to_si(float(match[1]), match[2], quantity, difference=difference)


def decimals_for(uncertainty: float) -> int:
    """Decimal places that show two significant digits of an uncertainty."""
    return 1 - int(f"{uncertainty:.1e}".split("e")[1])


def format_value(value: float, uncertainty: float | None = None) -> str:
    """A value with the digits its uncertainty supports, or six significant ones without it."""
    if uncertainty is None or not math.isfinite(uncertainty) or uncertainty <= 0:
        return f"{value:.6g}"
    places = decimals_for(uncertainty)
    return f"{round(value, places) + 0.0:.{max(places, 0)}f}"


@dataclass(frozen=True)
class DisplayUnits:
    """The units a person chose to see. Quantities without a choice, such as "fraction", are left in SI."""

    temperature: str = "K"
    pressure: str = "MPa"
    density: str = "g/cm³"
    molar_volume: str = "cm³/mol"
    mass: str = "g"
    volume: str = "mL"

    def unit(self, quantity: str) -> str:
        return str(getattr(self, quantity, None) or next(iter(FACTORS.get(quantity, [""]))))

    def from_si(self, value: Any, quantity: str, *, difference: bool = False) -> Any:
        if quantity not in FACTORS:
            return value
        return from_si(value, self.unit(quantity), quantity, difference=difference)

    def to_si(self, value: Any, quantity: str, *, difference: bool = False) -> Any:
        if quantity not in FACTORS:
            return value
        return to_si(value, self.unit(quantity), quantity, difference=difference)

    def number(self, value: float, quantity: str, uncertainty: float | None = None) -> str:
        """An SI value as a bare number in the chosen unit, with digits to match its uncertainty."""
        shown = None if uncertainty is None else self.from_si(uncertainty, quantity, difference=True)
        return format_value(self.from_si(value, quantity), shown)

    def text(self, value: float, quantity: str, uncertainty: float | None = None) -> str:
        """An SI value as "6.930 ± 0.051 MPa"."""
        number = self.number(value, quantity, uncertainty)
        if uncertainty is not None and math.isfinite(uncertainty) and uncertainty > 0:
            shown = self.from_si(uncertainty, quantity, difference=True)
            number += f" ± {format_value(shown, shown)}"
        return f"{number} {self.unit(quantity)}".strip()

    def difference(self, value: float, quantity: str) -> str:
        """An SI difference, such as a tolerance, to two significant digits."""
        shown = self.from_si(value, quantity, difference=True)
        # Rounding error, as an exact fit leaves, would otherwise be a long row of zeros.
        number = f"{shown:.2g}" if 0 < abs(shown) < 1e-9 else format_value(shown, abs(shown))
        return f"{number} {self.unit(quantity)}".strip()
