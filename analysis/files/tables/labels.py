"""What a line of words says about the numbers under it: "Ethanol (1) + water (2) at 101.3 kPa"."""

import re
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from analysis.components.matching import is_substance
from analysis.files.spelling import FileUnit, find_unit
from analysis.files.tables.cells import Row, decimal_mark, number_text, plain

_NAME = (
    r"(?P<name>temp(?:erature)?|pressure|[tp]|[xwz]_?[12₁₂])"
    r"(?: ?/ ?(?P<over>[^\s=]+)| ?[(\[](?P<within>[^\d)\]]+)[)\]])?"
)
_CONDITION = re.compile(
    rf"(?i)(?:(?<![\w(]){_NAME} ?[=:] ?|(?<![\w.,^/-])|(?<=_))"
    r"(?P<number>-?\d+(?:[.,]\d+)?(?:e[-+]?\d\d?)?) ?(?P<after>°? ?(?!at\b)[A-Za-z]+(?:/cm2| ?Hg)?)?"
)
_NUMBER = r"\d+(?:[.,]\d+)?"
# A list, a range or a bound is no one condition: "101.3 and 50 kPa", "25, 35 °C", "± 0.1 kPa".
# A number that has its own meaning begins none: "run 2, 313 K".
_SEVERAL = re.compile(
    rf"(?i)(?:\b(?:table|run|series|set|part|sheet|sample|no\.?)|\b[xwz]_?[12] ?=) ?{_NUMBER}"
    rf"|(?P<numbers>(?<![\w.,:/-]){_NUMBER}(?:(?:,? (?:and|or|to|&|-) |[,;] | ?~ ?){_NUMBER})+"
    rf"|[±<>≤≥] ?{_NUMBER})"
)
_IN_CELLS = re.compile(rf"(?i)^{_NAME} (?=-?\d[\d.,]*(?: \S+)?$)")
_HELD = {"temperature": "T", "pressure": "P"}
# Words that only count or date the rows. "Table 2" and "System 2" are not among them.
_COUNTING = re.compile(
    r"(?i)\b(?:(?:table \w+\W+)?cont(?:inued|d)?|page|run|series|set|sheet|tabelle|feuil|hoja|day|trial|part"
    r"|repeat|replicate|first|second|third|iso(?:therm|bar|pleth)(?:s|al|ic)?|data|results?|values?|points?"
    r"|(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?|no|[a-z])?\d*\b"
)
# Words that add nothing beside a system or a condition.
_FILLING = re.compile(
    r"(?i)\b(?:table(?: \w+)?|at|for|of|the|and|systems?|binary|mixtures?|vle|vapou?r\W+liquid"
    r"|equilibri(?:um|a)|held|constant|temperature|pressure|densit(?:y|ies))\b"
)
_CALCULATED = re.compile(r"(?i)\b(?:calc?d?|calculated|computed|predicted|model|fit(?:ted)?|smoothed)\b")
_MEASURED = re.compile(r"(?i)\b(?:exp(?:tl?|erimental)?|measured|observed|this work)\b")
_SEEN = re.compile(r"(?i)\b(bubble|dew|cloud|critical)[ -]points?\b")
_BEFORE_NAMES = re.compile(r"(?i)^.*(?:\b(?:for|of|the|systems?|mixtures?|binary|data|vle)\b|[:;.] |\{)")
_AFTER_NAMES = re.compile(
    r"(?i)(?:\b(?:at|with|in|systems?|mixtures?|binary|data|vle)\b|[,:;.](?: |$)|\}| \((?!\d\))).*$"
)


class Condition(NamedTuple):
    variable: str  # T, P, or a composition such as x1
    number: str
    unit: FileUnit

    def __str__(self) -> str:
        return f"{self.variable} = {self.number} {self.unit.name}".strip()


@dataclass(frozen=True)
class Label:
    conditions: tuple[Condition, ...] = ()
    system: tuple[str, ...] = ()
    is_numbered: bool = False  # the names have (1) and (2)
    kind: str = ""
    calculated: bool | None = None
    rest: str = ""  # the words that were not understood


def find_conditions(text: str, unit: str = "") -> tuple[list[Condition], str]:
    """Those in a text such as "P/MPa at 298.15 K", and the rest of the text. `unit` is for a bare number."""
    found = []

    def take(match: re.Match[str]) -> str:
        name = plain(match["name"] or "").lower().translate(str.maketrans("₁₂", "12", "_"))
        known = find_unit(match["over"] or match["within"] or match["after"] or unit)
        variable = _HELD.get(known.quantity, "") if known else ""
        if name[:1] in ("x", "w", "z") and not match["after"]:
            variable, known = name, known or FileUnit("", "fraction")
        if not known or not variable or not variable.lower().startswith(name[:1]):
            return match[0]
        if any(match.start("number") in range(*other.span("numbers")) for other in _SEVERAL.finditer(text)):
            return match[0]
        try:
            number = number_text(match["number"], decimal_mark([match["number"]]) or ".", grouping=False)
        except ValueError:
            return match[0]
        found.append(Condition(variable, number, known))
        return ""

    text = re.sub(r"\(?(\d[\d.,]*) ?± ?[\d.,]+\)?", r"\1", plain(text))
    rest = re.sub(r"\(\s*\)|\[\s*\]|\bat\b|@", "", _CONDITION.sub(take, text))
    return found, rest.strip(" ,;:_#")


def only_conditions(text: str) -> bool:
    conditions, rest = find_conditions(_tidy(text))
    return bool(conditions) and not rest


@lru_cache(maxsize=1024)
def read_label(text: str) -> Label:
    conditions, rest = find_conditions(_tidy(text))
    seen, calculated, measured = (words.search(rest) for words in (_SEEN, _CALCULATED, _MEASURED))
    for words in (_SEEN, _CALCULATED, _MEASURED):
        rest = words.sub("", rest)
    is_numbered = "(1)" in rest and "(2)" in rest
    system, rest = _find_system(rest)
    rest = _COUNTING.sub("", (_FILLING.sub("", rest) if system or conditions else rest).replace("_", " "))
    if len({condition.variable for condition in conditions}) < len(conditions):
        conditions, rest = [], text
    return Label(
        tuple(conditions),
        system,
        is_numbered,
        seen[1].lower() if seen else "",
        None if bool(calculated) == bool(measured) else bool(calculated),
        rest.strip() if re.search(r"[^\W\d]|[%=]", rest) else "",
    )


def says_measured(text: str) -> bool:
    return bool(_MEASURED.search(text))


def is_label(row: Row) -> bool:
    """Whether it says something about the rows below."""
    label = read_label(row.text)
    return bool(
        label.system
        or label.kind
        or label.calculated is not None
        or find_conditions(row.text)[0]
        or label.conditions
    )


def has_several_captions(row: Row) -> bool:
    """Whether it may say one thing of the left half of a table, and another of the right."""
    is_pair = len(row.cells) == 2 and all(map(str.isalpha, row.cells))
    return is_pair or row.text.count("+") > 1 or len(find_conditions(row.text)[0]) > 1


def _tidy(text: str) -> str:
    """A name, a number and a unit in cells of their own are a condition too."""
    return _IN_CELLS.sub(r"\g<0>= ", " ".join(text.lstrip("#%!/ ").split()))


def _find_system(text: str) -> tuple[tuple[str, ...], str]:
    """Any names may stand around a plus sign; around other marks they have to be known substances."""
    pieces = re.split(r"(?<!\()\+(?![)/-])|(?<=\(\d\)) ?(?:[-/&]|and)(?=.*\(\d\))", text)
    if len(pieces) == 1:
        bare = _FILLING.sub(lambda word: word[0] if word[0] == "and" else "", text).strip(" .,:;")
        cuts = re.finditer(r"[-/&_]| and ", bare) if len(bare.split()) <= 5 else ()
        pairs = ((bare[: cut.start()].strip(), bare[cut.end() :].strip()) for cut in cuts)
        pair = next((p for p in pairs if all(len(name) > 2 and is_substance(name) for name in p)), ())
        return pair, "" if pair else text
    before, after = _BEFORE_NAMES.search(pieces[0]), _AFTER_NAMES.search(pieces[-1])
    pieces[0], pieces[-1] = _BEFORE_NAMES.sub("", pieces[0]), _AFTER_NAMES.sub("", pieces[-1])
    numbers = [re.findall(r"\((\d)\)", piece)[-1:] for piece in pieces]
    names = [re.sub(r"\(\d\)", "", piece).strip() for piece in pieces]
    if names[0].count("(") > names[0].count(")"):  # "(ethanol + water)"
        names[0], names[-1] = names[0].partition("(")[2], names[-1].rpartition(")")[0].strip() or names[-1]
    if not all(re.search(r"[^\W\d]", name) for name in names):
        return (), text
    if all(numbers):
        names = [name for _, name in sorted(zip(numbers, names, strict=True))]
    return tuple(names), " ".join(found[0] for found in (before, after) if found)
