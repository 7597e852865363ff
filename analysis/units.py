"""The one table of units, and numbers as text. SI inside, the user's units at the edges."""

import math
import re
import unicodedata
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

STANDARD_ATMOSPHERE = 101325.0
ICE_POINT = 273.15
_GRAVITY = 9.80665
_TORR, _MM_HG = STANDARD_ATMOSPHERE / 760, 133.322387415

# SI value of one unit. The first unit of each quantity is its SI unit.
FACTORS: dict[str, dict[str, float]] = {
    "temperature": {"K": 1.0, "°C": 1.0, "°F": 5 / 9},
    "pressure": {"Pa": 1.0, "hPa": 1e2, "kPa": 1e3, "MPa": 1e6, "mbar": 1e2, "bar": 1e5}
    | {"atm": STANDARD_ATMOSPHERE, "Torr": _TORR, "mmHg": _MM_HG, "inHg": _MM_HG * 25.4}
    | {"psi": 0.45359237 * _GRAVITY / 0.0254**2, "kgf/cm²": 98066.5},
    "density": {"kg/m³": 1.0, "g/cm³": 1e3, "g/mL": 1e3, "kg/L": 1e3, "g/L": 1.0},
    "molar_volume": {"m³/mol": 1.0, "cm³/mol": 1e-6, "mL/mol": 1e-6, "L/mol": 1e-3},
    "mass": {"kg": 1.0, "g": 1e-3, "mg": 1e-6},
    "molar_mass": {"kg/mol": 1.0, "g/mol": 1e-3},
    "volume": {"m³": 1.0, "L": 1e-3, "mL": 1e-6, "cm³": 1e-6, "µL": 1e-9},
    "time": {"s": 1.0, "ms": 1e-3, "min": 60.0, "h": 3600.0, "d": 86400.0},
    "period": {"s": 1.0, "ms": 1e-3, "µs": 1e-6},
    "resistance": {"ohm": 1.0, "kohm": 1e3},
}
# Apart from the rest, because in a file's header "A" and "V" are more likely a component and the vapour.
SIGNALS = {"voltage": {"V": 1.0, "mV": 1e-3, "µV": 1e-6}, "current": {"A": 1.0, "mA": 1e-3, "µA": 1e-6}}
# Only gauges send these. In a file's header, "m H2O" is more likely a mass of water.
_RARE = {"pressure": {"µbar": 0.1, "mTorr": _TORR / 1e3, "kTorr": _TORR * 1e3, "mH2O": 1e3 * _GRAVITY}}
_OFFSETS = {"°C": ICE_POINT, "°F": 459.67 * 5 / 9}
# Other spellings, as `_folded` leaves them.
_SPELLINGS = {
    r"k90|kelvins?|°k|degk": "K",
    r"[o˚̊]?c|deg(rees?)?c(elsius)?|celsius|c90": "°C",
    r"o?f|deg(rees?)?f|fahrenheit": "°F",
    r"psia": "psi",
    r"bara": "bar",
    r"kg/cm2": "kgf/cm²",
    r"g/cc": "g/cm³",
    r"cc": "cm³",
    r"sec(ond)?s?|초": "s",
    r"msec|milliseconds?": "ms",
    r"min(ute)?s?|분": "min",
    r"h(ou)?rs?": "h",
    r"days?": "d",
}
_SMALLEST_PLAIN = 1e-6  # a smaller difference, such as an exact fit leaves, would be a long row of zeros


@dataclass(frozen=True)
class Unit:
    """Two names for one size, such as mbar and hPa, are equal."""

    name: str = field(compare=False)
    factor: float = 1.0
    offset: float = 0.0

    def to_si(self, value: Any, *, difference: bool = False) -> Any:
        """`difference` marks a tolerance or an uncertainty: 1 °C is then 1 K."""
        return value * self.factor + (0.0 if difference else self.offset)

    def from_si(self, value: Any, *, difference: bool = False) -> Any:
        return (value - (0.0 if difference else self.offset)) / self.factor


def units_of(quantity: str, *, rare: bool = False) -> list[Unit]:
    """The SI unit first. A quantity that is not in the table, such as "fraction", has one nameless unit."""
    usual = FACTORS.get(quantity) or SIGNALS.get(quantity, {"": 1.0})
    factors = usual | (_RARE.get(quantity, {}) if rare else {})
    return [Unit(name, factor, _OFFSETS.get(name, 0.0)) for name, factor in factors.items()]


@lru_cache(maxsize=1024)
def unit_named(text: str, quantity: str, *, rare: bool = False) -> Unit | None:
    """Case, spaces and superscripts do not matter, except that milli never passes for mega."""
    if text.strip() in ("mPa", "Mg"):
        return None
    folded = _folded(text)
    folded = next((_folded(name) for form, name in _SPELLINGS.items() if re.fullmatch(form, folded)), folded)
    return next((unit for unit in units_of(quantity, rare=rare) if _folded(unit.name) == folded), None)


def _folded(text: str) -> str:
    plain = unicodedata.normalize("NFKC", text).lower().replace("μ", "u").replace("ω", "ohm")
    return re.sub(r"[\s^()]", "", plain)


def decimals_for(uncertainty: float) -> int:
    """Decimal places that show two significant digits of an uncertainty."""
    return 1 - int(f"{uncertainty:.1e}".split("e")[1])


def format_value(value: float, uncertainty: float | None = None) -> str:
    """A value with the digits its uncertainty supports, or six significant ones without it."""
    if uncertainty is None or not 0 < uncertainty < math.inf:
        return f"{value:.6g}"
    places = decimals_for(uncertainty)
    return f"{round(value, places) + 0.0:.{max(places, 0)}f}"


def with_error(value: float, error: float | None) -> str:
    """As "0.0242 ± 0.0045", or "(-3.161 ± 0.049)e-15" where plain decimals would be mostly zeros."""
    if error is None or not 0 < error < math.inf or not math.isfinite(value):
        return format_value(value)
    error = max(error, 1e-14 * abs(value))  # no more digits than a number has
    exponent = math.floor(math.log10(max(abs(value), error)))
    if -4 <= exponent <= 8:
        return f"{format_value(value, error)} ± {format_value(error, error)}"
    return f"({with_error(value / 10.0**exponent, error / 10.0**exponent)})e{exponent}"


def duration(seconds: float) -> str:
    """Roughly, as "45 s", "20 min", "1.5 h" or "3 days"."""
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    if seconds < 5400:
        return f"{seconds / 60:.0f} min"
    return f"{round(seconds / 3600, 1):g} h" if seconds < 2 * 86400 else f"{seconds / 86400:.0f} days"


@dataclass(frozen=True)
class DisplayUnits:
    """The units a person chose to see. Quantities without a choice, such as "fraction", are left in SI."""

    temperature: str = "K"
    pressure: str = "MPa"
    density: str = "g/cm³"
    molar_volume: str = "cm³/mol"
    mass: str = "g"
    volume: str = "mL"

    def _chosen(self, quantity: str) -> Unit:
        return unit_named(getattr(self, quantity, ""), quantity) or units_of(quantity)[0]

    def unit(self, quantity: str) -> str:
        return self._chosen(quantity).name

    def from_si(self, value: Any, quantity: str, *, difference: bool = False) -> Any:
        return self._chosen(quantity).from_si(value, difference=difference)

    def to_si(self, value: Any, quantity: str, *, difference: bool = False) -> Any:
        return self._chosen(quantity).to_si(value, difference=difference)

    def number(self, value: float, quantity: str, uncertainty: float | None = None) -> str:
        """An SI value as a bare number in the chosen unit, with digits to match its uncertainty."""
        shown = uncertainty and self.from_si(uncertainty, quantity, difference=True)
        return format_value(self.from_si(value, quantity), shown)

    def with_error(self, value: float, quantity: str, uncertainty: float | None) -> str:
        """An SI value as "6.930 ± 0.051"."""
        shown = uncertainty and self.from_si(uncertainty, quantity, difference=True)
        return with_error(self.from_si(value, quantity), shown)

    def text(self, value: float, quantity: str, uncertainty: float | None = None) -> str:
        """An SI value as "6.930 ± 0.051 MPa"."""
        return f"{self.with_error(value, quantity, uncertainty)} {self.unit(quantity)}".strip()

    def size(self, value: float, quantity: str) -> str:
        """An SI difference, such as a tolerance, as a bare number of two significant digits."""
        shown = self.from_si(value, quantity, difference=True)
        return f"{shown:.2g}" if 0 < abs(shown) < _SMALLEST_PLAIN else format_value(shown, abs(shown))

    def difference(self, value: float, quantity: str) -> str:
        return f"{self.size(value, quantity)} {self.unit(quantity)}".strip()

    def heading(self, name: str, quantity: str) -> str:
        """A column's name with its unit, as "P [MPa]"."""
        return f"{name} [{unit}]" if (unit := self.unit(quantity)) else name

    def divisor(self, quantity: str) -> str:
        """What a journal puts after a symbol, as "/MPa" or "/(g/cm³)"."""
        return over(self.unit(quantity))


def over(unit: str) -> str:
    return f"/({unit})" if "/" in unit else f"/{unit}" if unit else ""
