"""A column's name and unit, from one header cell or two."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from analysis.errors import InputError, suggest
from analysis.files.spelling import find_unit
from analysis.files.variables import variable_in
from analysis.notices import Notice

# Units that no variable of ours has, but that mark a row as one of units.
_OTHER_UNITS = re.compile(r"(?i)[mµ]?[va]|[mk]?w|[km]?hz|[cm]?m|rpm|%rh|no\.?|unit?s?|[(\[].*[)\]]")


@dataclass(frozen=True)
class Heading:
    index: int
    text: str  # as the file has it; empty without a header
    name: str
    unit: str

    @property
    def title(self) -> str:
        return f"column '{self.text}'" if self.text else f"column {self.index + 1}"


def resembles_unit(cell: str) -> bool:
    return bool(find_unit(cell.removeprefix("/").removeprefix("in ")) or _OTHER_UNITS.fullmatch(cell))


def parse_heading(index: int, text: str, unit_below: str = "") -> Heading:
    if not text and variable_in(split_unit(unit_below)[0]):  # a heading of one row, beside those of two
        text, unit_below = unit_below, ""
    text = " ".join(text.split())
    name, unit = split_unit(text)
    below = _unbracketed(unit_below.removeprefix("/").removeprefix("in "))
    own, under = find_unit(unit), find_unit(below)
    is_condition = own and under and own.quantity != under.quantity and name[-1].isdigit()  # "25 °C"
    if below.strip("-–—") and (not own or is_condition):
        name, unit = text, below
    elif own and under and below.strip("-–—") and replace(under, name=own.name) != own:
        unit = f"{unit} or {below}"  # no unit at all, so whoever needs it has to ask
    return Heading(index, text, name, unit)


def split_unit(text: str) -> tuple[str, str]:
    for cut in re.finditer(r"\s*(?:/|\bin\b|[_,]|(?=[(\[%])|\s)\s*", text):
        name, rest = text[: cut.start()], text[cut.end() :]
        if name and name.count("(") == name.count(")") and find_unit(rest):
            return name, _unbracketed(rest)
    if bracket := re.fullmatch(r"(.+?)\s*\(([^()]*)\)", text):
        said, _, unit = bracket[2].rpartition(",")
        if said and find_unit(unit):  # "Density (l, kg/m3)"
            return f"{bracket[1]} {said}", unit.strip()
        if ":" in bracket[2] and find_unit((short := split_unit(bracket[1]))[1]):  # "Temp, °C (LBL: bath)"
            return short
    unknown = re.fullmatch(r"([^/(\[]+(?:[(\[]\w+[)\]])?)\s*/\s*(.+)|(.+?)\s+([(\[].*[)\]])", text)
    if unknown and not re.search(r"\([xyw]_?[12]\)$", text):
        return (unknown[1] or unknown[3]).strip(), _unbracketed(unknown[2] or unknown[4])
    return text, ""


def _unbracketed(unit: str) -> str:
    unit = unit.strip()
    return unit[1:-1].strip() if re.fullmatch(r"\([^()]*\)|\[.*\]", unit) else unit


def matching(headings: Sequence[Heading], wanted: str) -> list[Heading]:
    """The columns that a name or number could mean, taking the most exact reading that finds any."""
    wanted = wanted.strip()
    if wanted.isdecimal() and 1 <= int(wanted) <= len(headings):
        return [headings[int(wanted) - 1]]
    for fold in (str, _loose):
        for part in ("text", "name"):
            if found := [h for h in headings if h.text and fold(getattr(h, part)) == fold(wanted)]:
                return found
    meant = [h for h in headings if variable_in(h.name) == wanted]
    # A logger's long heading, such as "101 <bath> (C)", goes by its channel's number or label.
    return meant or [
        h for h in headings if wanted in re.findall(r"^\d+\b|(?<=<)[^>]+|(?<=LBL: )[^,)]+", h.text)
    ]


def find_heading(headings: Sequence[Heading], wanted: str, file: str) -> Heading:
    found = matching(headings, wanted)
    if len(found) > 1:
        numbers = " or ".join(str(heading.index + 1) for heading in found)
        raise InputError("files.column-name-twice", file=file, wanted=wanted, numbers=numbers)
    if not found:
        names = [heading.text for heading in headings if heading.text]
        mend = suggest(wanted, names) if names else Notice("files.give-number", count=len(headings))
        raise InputError("files.no-such-column", file=file, wanted=wanted, mend=mend)
    return found[0]


def _loose(text: str) -> str:
    return re.sub(r"[\s_]", "", text).casefold()
