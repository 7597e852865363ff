"""Units as files spell them: "g·cm⁻³", "kg_per_m3", "℃", "psig", "mol %", "10^5 Pa"."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from analysis.errors import InputError
from analysis.units import FACTORS, canonical_unit, to_si

_WORDS = {
    r"k90|kelvins?|°k|degk": "K",
    r"[o˚̊]c|deg(rees?)?c(elsius)?|celsius|c90": "°C",
    r"of|deg(rees?)?f|fahrenheit": "°F",
    r"kg/cm2": "kgf/cm²",
    r"g/cc": "g/cm³",
    r"sec(ond)?s?|초": "s",
    r"msec|milliseconds?": "ms",
    r"min(ute)?s?|분": "min",
    r"h(ou)?rs?": "h",
    r"days?": "d",
}
# Pattern: basis of the composition, and its scale.
_COMPOSITIONS = {
    r"mole?frac(tion)?|mol/mol": ("mole", "1"),
    r"mole?(%|percent|pct)|%mole?": ("mole", "0.01"),
    r"(mass|wt|weight)frac(tion)?|kg/kg|g/g|w/w": ("mass", "1"),
    r"(mass|wt|weight)(%|percent|pct)|%(w/w|wt|mass)": ("mass", "0.01"),
    r"mol/kg": ("molality", "1"),
    r"%|percent|pct": ("", "0.01"),
    r"-+|frac(tion)?|dimensionless": ("", "1"),
}
_SUPERSCRIPT_POWER = re.compile(r"10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_MULTIPLE = re.compile(r"(?:10\^(-?\d\d?)|1e(-?\d\d?)|(0\.\d*[1-9]|10{1,3}(?= )))[ *·×]*(\D.*)")


@dataclass(frozen=True)
class Unit:
    """Converts in decimal arithmetic, so that 2.11 MPa and 2110 kPa are the same number to the last bit."""

    name: str
    quantity: str
    factor: Decimal = Decimal(1)
    offset: Decimal = Decimal(0)
    gauge: bool | None = None  # None where a pressure unit says neither gauge nor absolute
    basis: str = ""  # of a composition: "mole", "mass" or "molality"

    def to_si(self, number: str, *, difference: bool = False) -> float:
        return float(Decimal(number) * self.factor + (0 if difference else self.offset))

    def from_si(self, value: float, *, difference: bool = False) -> str:
        """The shortest text that reads back as `value`."""
        exact = (Decimal(repr(float(value))) - (0 if difference else self.offset)) / self.factor
        short = repr(float(f"{exact:.15g}")).removesuffix(".0")
        return short if self.to_si(short, difference=difference) == value else f"{exact:.19g}"


@lru_cache(maxsize=1024)
def find_unit(text: str) -> Unit | None:
    """The unit that `text` spells, of whatever quantity."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT_POWER.sub("10^", text))
    text = re.sub(r"[()\[\]{}]", "", re.sub("[−–—]", "-", text)).strip()
    if multiple := _MULTIPLE.fullmatch(text):
        unit = find_unit(multiple[4])
        scale = Decimal(multiple[3] or f"1e{multiple[1] or multiple[2]}")
        return unit and replace(unit, name=text, factor=unit.factor * scale)
    text = re.sub(r"(?i)[ _]per[ _]", "/", text)
    text = re.sub(r"[ ·⋅*._]+([A-Za-z]+)\^?-(\d)(?!\d)", lambda m: f"/{m[1]}{m[2].strip('1')}", text)
    text = re.sub(r"[\s_^]|\.(?!\d)", "", text)
    for pattern, (basis, factor) in _COMPOSITIONS.items():
        if re.fullmatch(pattern, text.lower()):
            return Unit(text, "fraction", Decimal(factor), basis=basis)
    if unit := _physical(text):
        return replace(unit, gauge=False) if text.lower() in ("psia", "bara") else unit
    if marked := re.fullmatch(r"(?i)(.+?),?(g|gauge|gage|a|abs|absolute)", text):
        unit = _physical(marked[1])
        if unit and unit.quantity == "pressure":
            return replace(unit, gauge=marked[2].lower().startswith("g"))
    return None


def _physical(text: str) -> Unit | None:
    text = next((name for pattern, name in _WORDS.items() if re.fullmatch(pattern, text.lower())), text)
    for quantity in FACTORS:
        with suppress(InputError):
            return table_unit(text, quantity)
    return None


def table_unit(text: str, quantity: str) -> Unit:
    """One of the units that `analysis.units` lists."""
    if quantity == "fraction":
        return Unit("", quantity)
    name = canonical_unit(text, quantity)
    return Unit(
        name, quantity, Decimal(repr(FACTORS[quantity][name])), Decimal(repr(to_si(0.0, name, quantity)))
    )


def unit_of(text: str, quantity: str) -> Unit:
    """Like `find_unit`, for a unit that has to be one of `quantity`."""
    unit = find_unit(text)
    if unit and unit.quantity == quantity:
        return unit
    if quantity != "fraction":
        return table_unit(text, quantity)
    if text not in ("", "1"):
        raise InputError(
            f"'{text}' is not a unit of composition. Use molfrac, mol%, massfrac, wt% or mol/kg."
        )
    return Unit("", quantity)
