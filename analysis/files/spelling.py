"""Units as files spell them: "g·cm⁻³", "kg_per_m3", "℃", "psig", "mol %", "10^5 Pa"."""

import re
import unicodedata
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import lru_cache

from analysis.errors import InputError
from analysis.quantities import parse_unit
from analysis.units import FACTORS, unit_named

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
_CYRILLIC = str.maketrans("СсКкМПабртмгл", "CcKkMPabrtmgL")  # °С, кПа, бар, г/см3
_SUPERSCRIPT_POWER = re.compile(r"10(?=[⁻⁰¹²³⁴⁵⁶⁷⁸⁹])")
_MULTIPLE = re.compile(r"(?:10\^(-?\d\d?)|1e(-?\d\d?)|(0\.\d*[1-9]|10{1,3}(?= )))[ *·×]*(\D.*)")


@dataclass(frozen=True)
class FileUnit:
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
def find_unit(text: str) -> FileUnit | None:
    """The unit that `text` spells, of whatever quantity."""
    text = unicodedata.normalize("NFKC", _SUPERSCRIPT_POWER.sub("10^", text)).translate(_CYRILLIC)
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
            return FileUnit(text, "fraction", Decimal(factor), basis=basis)
    if unit := _physical(text):
        return replace(unit, gauge=False) if text.lower() in ("psia", "bara") else unit
    if marked := re.fullmatch(r"(?i)(.+?),?(g|gauge|gage|a|abs|absolute)", text):
        unit = _physical(marked[1])
        if unit and unit.quantity == "pressure":
            return replace(unit, gauge=marked[2].lower().startswith("g"))
    return None


def _physical(text: str) -> FileUnit | None:
    return next((table_unit(text, quantity) for quantity in FACTORS if unit_named(text, quantity)), None)


def table_unit(text: str, quantity: str) -> FileUnit:
    """One of the units that `analysis.units` lists."""
    if quantity == "fraction":
        return FileUnit("", quantity)
    unit = parse_unit(text, quantity)
    return FileUnit(unit.name, quantity, Decimal(repr(unit.factor)), Decimal(repr(unit.offset)))


def unit_of(text: str, quantity: str) -> FileUnit:
    """Like `find_unit`, for a unit that has to be one of `quantity`."""
    unit = find_unit(text)
    if unit and unit.quantity == quantity:
        return unit
    if quantity != "fraction":
        return table_unit(text, quantity)
    if text not in ("", "1"):
        raise InputError("files.not-composition-unit", text=text)
    return FileUnit("", quantity)
