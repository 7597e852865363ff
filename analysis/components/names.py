"""From what a person typed to one substance, or a clear refusal."""

import re
from dataclasses import dataclass
from difflib import get_close_matches
from functools import cache

from analysis.components.aliases import ALIASES, AMBIGUOUS
from analysis.components.identifiers import by_cas, by_name
from analysis.components.materials import material_listed, material_of
from analysis.components.tables import HEOS, column_of, reads_tables
from analysis.errors import InputError
from analysis.notices import Notice

_CAS = r"\d{2,7}-\d\d-\d"
_REFRIGERANT = r"(?:R|HFC|HCFC|CFC|HFO|HCFO)[- ]?(C?\d{2,4}[a-z]{0,3}(?:\(?[EZ]\)?)?)"
_LOCANT = r"(?:\d{1,2}[a-zEZRS]?|[NOSPnomp]|alpha|beta|α|β)['′]*"
_FORMULA = r"(?:\(?[A-Z][a-z]?\d*\)?\d*)+"
_LONGEST_ABBREVIATION = 4


@dataclass(frozen=True)
class Identity:
    cas: str  # empty for a substance of the lab's own that has none
    name: str
    formula: str | None = None
    molar_mass: float | None = None


def split_names(text: str) -> list[str]:
    """The names in "CO2 + N,N-dimethylformamide" or "CO2,N,N-dimethylformamide"."""
    names = re.split(r"(?<!\()\+(?!\))|;", text)
    if len(names) == 1:
        names = []
        for piece in text.split(","):
            if names and _joins_locants(names[-1].strip(), piece):
                names[-1] += "," + piece.strip()
            else:
                names.append(piece)
    return [name.strip() for name in names if name.strip()]


def is_cas_number(text: str) -> bool:
    """By its shape; `identify` tests the check digit."""
    return re.fullmatch(_CAS, text) is not None


def _joins_locants(before: str, after: str) -> bool:
    if re.fullmatch(f"{_CAS}|{_REFRIGERANT}", before, re.IGNORECASE) or re.fullmatch(_CAS, after.strip()):
        return False
    return bool(
        re.search(rf"(?:^|[-,(\[\s]){_LOCANT}$", before) and re.match(rf"\s*{_LOCANT}(?:[-)]|$)", after)
    )


@cache
@reads_tables
def identify(name: str) -> Identity:
    """The substance of this name, abbreviation or CAS number."""
    from chemicals.identifiers import check_CAS

    folded = " ".join(name.casefold().replace("₂", "2").split())
    if refrigerant := re.fullmatch(_REFRIGERANT, folded, re.IGNORECASE):
        folded = "r" + re.sub(r"[()]", "", refrigerant[1])
    if folded in AMBIGUOUS:
        raise InputError("components.ambiguous", name=name, meanings=AMBIGUOUS[folded])
    cas = ALIASES.get(folded) or (_refrigerants().get(folded) if refrigerant else None)
    if re.fullmatch(_CAS, folded):
        if not check_CAS(folded):
            raise InputError("components.check-digit", name=name)
        cas = folded
    if cas:
        found = by_cas(cas)
        if not found or material_listed(cas, found.name.casefold()):
            return Identity(cas, name)
        return Identity(cas, found.name, found.formula, found.molar_mass)
    if (material := material_of(folded, folded)) is not None:
        raise InputError("substances.not-pure", name=name, material=material)

    # The database's synonyms hold trade codes, and it takes a formula for any one of its isomers.
    coded = re.fullmatch(_FORMULA, name) and (
        re.search(r"\d", name) or len(name) <= _LONGEST_ABBREVIATION + 1
    )
    short = bool(refrigerant or coded or len(folded) <= _LONGEST_ABBREVIATION)
    found = by_name(folded, common_only=short)
    listed_as, synonyms = (found.name.casefold(), found.synonyms) if found else ("", ())
    if (material := material_of(folded, listed_as, synonyms)) is not None:
        raise InputError("substances.not-pure", name=name, material=material)
    if not found or (short and listed_as != folded):
        raise InputError(_unknown(name, folded, short))
    if material := material_listed(found.cas, listed_as):
        raise InputError("substances.not-pure", name=name, material=material)
    # A trivial name, such as cinnamic acid, means the natural form; "2-butene" means neither.
    geometry = "|cis|trans" if folded[0].isdigit() else ""
    if re.fullmatch(rf"(?:[\d,]+|[omp]{geometry})-{re.escape(folded)}", listed_as):
        raise InputError("components.which-isomer", name=name, common_name=found.name)
    return Identity(found.cas, found.name, found.formula, found.molar_mass)


@cache
def _refrigerants() -> dict[str, str]:
    return {code.casefold(): cas for cas, code in column_of(HEOS, "ID").items()}


def _unknown(name: str, folded: str, short: bool) -> Notice:
    common = [*ALIASES, *_refrigerants(), *(known.casefold() for known in column_of(HEOS, "name").values())]
    close = [] if short else get_close_matches(folded, common, n=1, cutoff=0.8)
    return Notice("components.unknown-but-close" if close else "components.unknown", name=name, close=close)
