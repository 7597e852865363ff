"""What free text claims about the numbers near it: "x is the mass fraction of water", "* dew point"."""

import re
from collections.abc import Collection, Iterator, Sequence

from analysis.components.matching import is_substance, same_substance, spelled_alike
from analysis.files.measured.screening import ADDITIVE
from analysis.files.measured.transitions import kind_meant
from analysis.files.spelling import FileUnit, find_unit
from analysis.files.variables import folded

# A clause with one of these is about what the numbers are not, or about the chemicals and the apparatus.
_ASIDE = re.compile(
    r"(?i)\b(no|not|without|never|near|close to|omit\w*|exclud\w*|remov\w*|left out|conver\w*|corrected"
    r"|original\w*|(?<!of )(?<!for )pure|impure|(im)?purit\w+|grade|suppli\w+|calibrat\w*|bath|coolant"
    r"|rins\w+|clean\w*|wash\w*|(in|see) (table|fig\w*|ref\w*|sheet))\b|[<>≤≥]"
)
_KINDS = {
    "dew": r"\bdew\b|\b[PpTt]_?dew\b",
    "cloud": r"\bcloud\b|\b[PpTt]_?cloud\b|(?<![–-])\bliquid ?[-–+/] ?liquid\b(?![–-])|\bLLE\b",
    "solid": r"\bsolid ?[-–+/] ?liquid\b|\bSLE\b|\b(freezing|solid) points?\b",
}
_OF_ONE_ROW = {"critical": r"\bcritical point\b", "three phases": r"^\W*(VLLE?|LLVE?|LLG|SLV|SLG)\W*$"}
_BOILING = re.compile(r"(?i)\bbubble|\bboiling|\bVLE\b|vapou?r ?[-–+/] ?liquid")
_OTHER_BASIS = re.compile(
    r"(?i)(?<![\d.] )(?<!\d)\b((mass|weight|wt\.?|volume|vol\.?)[ -]?(fraction|percent|%)"
    r"|molalit|mol(e|ar) ratio)"
)
_BY_MOLE = re.compile(r"(?i)\bmol(e|ar)?[ -]?(fraction|frac\b|percent|%)")
_GAUGE = re.compile(
    r"(?i)\bgauge[ -](pressure|value|reading)|\b(are|is|as) gauge\b|^\W*gauge\W*$|\(gauge\)|overpressure"
    r"|(?<!\d )(?<!\d)\b(psi|bar|[km]pa) ?\(?g\b|relative to (the )?(atmospher|ambient)"
)
_AMOUNT = re.compile(
    r"(?i)(?<![\d.,])(?P<number>\d+(?:[.,]\d+)?) ?"
    r"(?:(?P<percent>(?:(?:wt|mass|mole?|vol)\.? ?)?%)|(?-i:[Mm])\b|mol ?/ ?(?:kg|l)\b) ?(?:of )?"
    r"|\b(?:presence of|saturated with|containing) (?!\d)"
)
_NOT_COUNTED = re.compile(r"(?i)([\w\[\]]+)[ -]free (?:basis|(?:liquid )?(?:mol\w*|mass|weight) fraction)")
_OF_A_SOLID = re.compile(
    r"(?i)\bsublimation\b|\bsolid ?[-–+/] ?(vapou?r|gas)\b(?![–-])"
    r"|\bpressures? (of|over|above) (the |pure )*(solid|crystal|ice\b)"
)
_CALCULATED = re.compile(
    r"(?i)\b(?:calculated|computed|predicted|smoothed|simulated|correlated|interpolated)\b"
)
_MODEL = re.compile(
    r"(?i)\b(equations?|eos|model|correlation|nrtl|uni(fac|quac)|wilson|pr|p?srk|peng|soave|saft|cosmo|refprop|aspen)\b"
)
# What a text calls the rows themselves, by the variable that they must then have.
_ROWS = {
    "": r"\b(data|values|points|results|vle|equilibri|iso(therm|bar)|curve)",
    "P": r"\b(bubble|dew|boiling|solubilit)",
    "rho": r"\bdensit",
}
# These are calculated from measurements as a matter of course.
_DERIVED = re.compile(r"(?i)\b(excess|activit|uncertaint|deviation|error|parameter|constant|weigh|period)")
_ADDITIVE_PERCENTS = (1, 90)  # less is an impurity, and more is a purity
_LONGEST_NAME = 3  # words


def clauses(text: str) -> list[str]:
    """Those that may say how to read the numbers."""
    return [clause for clause in re.split(r";|(?<=[a-z)]{3})\. ", text) if not _ASIDE.search(clause)]


def kinds_claimed(text: str, *, of_one_row: bool) -> list[str]:
    """Other than bubble points. A title speaks of critical points for many reasons, so only a row's count."""
    if of_one_row and len(folded(text)) > 1 and (kind := kind_meant(text.strip("*†‡ "))):
        return [kind] if kind in _KINDS or kind in ("critical", "cp") else []
    patterns = _KINDS | _OF_ONE_ROW if of_one_row else _KINDS
    return [kind for kind, pattern in patterns.items() if re.search(pattern, text, re.IGNORECASE)]


def speaks_of_boiling(text: str) -> bool:
    return bool(_BOILING.search(text))


def claims_solid(text: str) -> bool:
    """That the pressures are over a solid. A substance may also have been purified by sublimation."""
    return bool(_OF_A_SOLID.search(text)) and not re.search(r"(?i)\b(by|after) (\w+ )?sublimation", text)


def claims_calculated(text: str, variables: Collection[str]) -> bool:
    """As in "Calculated bubble points" and "Densities predicted by a model", where the rows have those."""
    if not (word := _CALCULATED.search(text)) or _DERIVED.search(text):
        return False
    before = re.sub(r"(?i)^\W*(table \w+\W+)?", "", text[: word.start()])
    subject = before or re.split(r"(?i)\b(?:with|by|from|using)\b", text[word.end() :])[0]
    names = [words for variable, words in _ROWS.items() if variable in ("", *variables)]
    # Beside a mixture's points, vapour pressures are those of its components.
    names += [r"(?<!vapor )(?<!vapour )\bpressures" if "x1" in variables else r"\bpressure"] * (
        "P" in variables
    )
    if re.search("|".join(names), subject, re.IGNORECASE):
        return not before or bool(_MODEL.search(text))
    return not re.search(r"\w", subject) and bool(_MODEL.search(text))


def claims_other_basis(text: str) -> bool:
    """That x and y are not mole fractions. A clause with the symbol w or m is about that column."""
    is_about_another = re.search(r"\b[wmφ]_?\d?\b", text) and not re.search(r"\b[xy]_?\d?\b", text)
    return bool(_OTHER_BASIS.search(text)) and not says_mole(text) and not is_about_another


def says_mole(text: str) -> bool:
    return bool(_BY_MOLE.search(text))


def claims_gauge(text: str) -> bool:
    return bool(_GAUGE.search(text)) and not re.search(r"(?i)\babs", text)


def is_scale(text: str) -> bool:
    return bool(re.fullmatch(r"[(\[]?[×x*·]? ?(10\^?[-−⁻]?[\d⁰¹²³⁴⁵⁶⁷⁸⁹]+|1[eE]-?\d+)[)\]]?", text))


def units_claimed(text: str) -> list[FileUnit]:
    return [unit for word in re.findall(r"\bin (°? ?[\w/²]+)", text) if (unit := find_unit(word))]


def numbered_otherwise(text: str, components: Sequence[str]) -> Iterator[tuple[int, str]]:
    """Each component that the text gives the other one's number, with that number."""
    symbols = {int(number) for number in re.findall(r"\b[xyw]_?([12])\b", text)} or {1}
    share = r"(?i:(?:mole?|molar|mass|weight|wt\.?)[ -]?(?:fraction|percent|%))"
    is_legend = len(symbols) == 1 and len(re.findall(share, text)) == 1
    for number in (1, 2):
        other = components[2 - number]
        names = [_endings(text[: mark.start()]) for mark in re.finditer(rf" ?\({number}\)", text)]
        if is_legend and number in symbols:
            after = re.search(rf"{share}(?: solubility)? (?:of )?(.+)", text)
            before = re.search(rf"(.+) {share}(?! ?of\b)", text)
            names += [_beginnings(after[1])] if after else []
            names += [_endings(before[1])] if before and "+" not in text else []
        if any(_names(candidates, other, components) for candidates in names):
            yield number, other


def further_substance(text: str, components: Sequence[str]) -> str:
    """One that the text says was added to the components, or is left out of their fractions."""
    if not_counted := _NOT_COUNTED.search(text):
        return not_counted[1]
    for amount in _AMOUNT.finditer(text):
        size = float((amount["number"] or "1").replace(",", "."))
        if not size or (amount["percent"] and not _ADDITIVE_PERCENTS[0] <= size < _ADDITIVE_PERCENTS[1]):
            continue
        names = _beginnings(text[amount.end() :])
        name = next((n for n in names if len(n) > 2 and is_substance(n)), "") if components else ""
        name = name or next((n for n in names[-1:] if ADDITIVE.search(n)), "")
        if name and not any(folded(name) in folded(own) or same_substance(name, own) for own in components):
            return name
    return ""


def _names(candidates: list[str], wanted: str, components: Sequence[str]) -> bool:
    """Plain spelling is tried first, since the tables of names load slowly."""
    spelled = next((own for name in candidates for own in components if spelled_alike(name, own)), None)
    return spelled == wanted if spelled else any(same_substance(name, wanted) for name in candidates)


def _beginnings(text: str) -> list[str]:
    """The names that a text may begin with, the longest first."""
    words = re.split(r"[,:.](?: |$)| \(| (?:in|at|and|for|was|is) ", text)[0].split()[:_LONGEST_NAME]
    return [" ".join(words[:count]).strip("()") for count in range(len(words), 0, -1)]


def _endings(text: str) -> list[str]:
    words = re.split(r"[,:.] |[+={]| (?:in|of|the|and|for|is) ", text)[-1].split()[-_LONGEST_NAME:]
    return [" ".join(words[first:]).strip("(#") for first in range(len(words))]
