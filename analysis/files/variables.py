"""Which variable a column's name stands for."""

import re
import unicodedata
from typing import NamedTuple

from analysis.components.matching import is_substance
from analysis.files.spelling import find_unit
from analysis.points import VARIABLES

# V is the volume of an expansion, in any unit.
QUANTITIES = VARIABLES | {"y2": "fraction", "V": "volume", "m1": "fraction", "m2": "fraction"}
QUANTITIES |= {f"{symbol}{number}": "fraction" for symbol in "xwz" for number in range(1, 10)}

_FRACTION = r"(mole?|molar)?(fraction|frac|percent)?"
_NAMES = {
    "T": r"t|θ|temp|temperature|température|temperatur|tb|tsat|tbub(ble)?|boiling(point|temperature)|온도"
    r"|т|температура|温度|溫度",
    "P": r"p|press?|pression|druck|ps|psat|pvap|pb|pbub(ble)?|압력|증기압|р|давление|压力|壓力|圧力"
    r"|(total|absolute|gauge|saturation|vapou?r|bubble(point)?|equilibrium)?pressure",
    "x1": rf"(liquid)?{_FRACTION}x[10]?{_FRACTION}|(liquid)?mole?(fraction|frac|percent)1?|몰분율",
    "y1": rf"(vapou?r)?{_FRACTION}y[10]?{_FRACTION}|(vapou?r|gas)mole?(fraction|frac|percent)1?",
    "x2": r"x2",
    "y2": r"y2",
    "w1": r"w1?|(liquid)?(mass|weight|wt)(fraction|frac|percent)(w?1)?|wt",
    "w2": r"w2",
    "m1": r"m1|molality",
    "m2": r"m2",
    "rho": r"rho|ρ|d|dens?|(liquid|mass)?density(l|liq|liquid)?|밀도|плотность|密度",
    "VE": r"ve|vme|vem|vex|vexcess|excess(molar)?volume",
    "V": r"v|vr|vrel|vol|(relative|cell|total|pump|sample)?volume|부피",
}
_MEASURED = r"(?:out|exp|measured|experimental)?(?:{})(?:exp|expt|exptl|obs|meas|measured)?"
_NOT_A_COMPONENT = re.compile(
    r"(?i).*(calc|(?<![a-z])(cal|fit|model|pred|err|dev|unc|std|diff|min|max|axis)).*|\d+"
)
_BASIS = re.compile(r"(?i)\b(mole?|molar|mass|weight|wt)\.? ?(fraction|frac\b\.?|percent)")
_VAPOUR, _LIQUID = re.compile(r"(?i)\b(vapou?r|vap|gas)\b"), re.compile(r"(?i)\b(liquid|liq)\b")
_LINKING = re.compile(r"(?i)\b(of|in|the|phase|component|composition|content)\b")


class Meaning(NamedTuple):
    variable: str  # a key of QUANTITIES, with "u_" before it for an uncertainty
    component: str = ""  # where a composition is named after one, as in "x_CO2"
    cause: str = ""  # where an uncertainty is one part of a budget


def folded(name: str) -> str:
    return re.sub(r"[\s_.,$^{}\\()\[\]-]", "", unicodedata.normalize("NFKC", name).casefold())


def meaning_of(name: str) -> Meaning | None:
    name = unicodedata.normalize("NFKC", name).strip()
    if uncertainty := re.fullmatch(r"[uU]_?c?\s*\((.+?)\)(?::? (.+))?|(?:u_?|U_|sigma_?|σ_?) ?(.+)", name):
        inner = meaning_of(uncertainty[1] or uncertainty[3])
        known = inner and not inner.variable.startswith("u_")
        return (
            Meaning(f"u_{inner.variable}", inner.component, uncertainty[2] or "") if inner and known else None
        )
    for variable, pattern in _NAMES.items():
        if re.fullmatch(_MEASURED.format(pattern), folded(name)):
            return Meaning(variable)
    if re.fullmatch(r"[xwz][1-9]", folded(name)):
        return Meaning(folded(name))
    if symbol := re.fullmatch(
        r"(?i).+[ ,(]([xyw])_?([12]|(?<![y_])[3-9])\)?", name
    ):  # "Mole fraction of CO2, x1"
        return None if _NOT_A_COMPONENT.fullmatch(name) else Meaning(symbol[1].lower() + symbol[2])
    named = re.fullmatch(r"(?i)([xywz])(?:[_ ]+|\s*[(\[]|(?=co2))(.+?)[)\]]?", name)
    if named and not _NOT_A_COMPONENT.fullmatch(named[2]):
        return Meaning(named[1].lower() + "1", named[2])
    return _in_words(name)


def _in_words(name: str) -> Meaning | None:
    """As "Liquid mole fraction ethanol" or "Mass fraction of CO2 in the vapour phase"."""
    text = re.sub(r"[_()\[\]]|, ", " ", name)
    basis, vapour, liquid = (words.search(text) for words in (_BASIS, _VAPOUR, _LIQUID))
    if (vapour and liquid) or _NOT_A_COMPONENT.fullmatch(name):
        return None
    for words in (_BASIS, _VAPOUR, _LIQUID, _LINKING):
        text = words.sub("", text)
    substance, is_mass = " ".join(text.split()), bool(basis and not basis[0].lower().startswith("mol"))
    symbol = "y" if vapour else "w" if is_mass else "x"
    if basis and substance in ("", "1", "2"):
        return Meaning(symbol + (substance or "1"))
    is_plain = (basis and (vapour or liquid)) or ((basis or vapour or liquid) and is_substance(substance))
    return Meaning(symbol + "1", substance) if substance and is_plain else None


def meaning_with_unit(name: str, unit: str) -> Meaning | None:
    """A unit of composition makes one of "Vapour" or "Ethanol" too."""
    known = find_unit(unit)
    is_share = known is not None and known.basis in ("mole", "mass")
    if (meaning := meaning_of(name)) or not is_share:
        return meaning
    meaning = _in_words(f"{name} mole fraction")
    is_plain = meaning and (is_substance(meaning.component) if meaning.component else name.strip())
    return meaning if is_plain else None


def is_derived(name: str) -> bool:
    """Whether a column is calculated, a deviation or the like."""
    return bool(_NOT_A_COMPONENT.fullmatch(name))


def variable_in(name: str) -> str:
    meaning = meaning_of(name)
    return meaning.variable if meaning else ""
