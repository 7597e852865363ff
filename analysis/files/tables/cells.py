"""What one cell holds: a number, a date, nothing, or words."""

import re
import unicodedata
from collections import Counter
from collections.abc import Iterable
from functools import lru_cache
from typing import NamedTuple

from analysis.errors import InputError


class Row(NamedTuple):
    number: int  # as an editor or Excel shows it
    cells: list[str]
    line: str = ""  # kept where spaces separate the cells, since names may hold spaces too

    @property
    def text(self) -> str:
        return " ".join(filter(None, self.cells))


_DASHES = str.maketrans(dict.fromkeys("−–—‐‑", "-") | dict.fromkeys("\u200b\ufeff"))
_NUMBER = re.compile(r"[-+]?(?:\d+(?:\.\d*|,\d+)?|[.,]\d+)(?:[eE][-+]?\d{1,3})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?", re.ASCII)
_EITHER_MARK = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")
_MOMENT = re.compile(
    r"\d{1,4}([-/.]) ?(?:\d\d?|[A-Za-z]{3,9})\1 ?\d{1,4}(?!\d)|\d+:\d\d|\d{4}년|\d{8}[T_ ]\d{6}"
    r"|(?:\w+,? +){0,3}\d{1,4},? (?:\d{4},? )?\d\d?:\d\d|오[전후] \d"
)
_UNCERTAIN = re.compile(
    r"\(?(?P<value>[-+]?[\d.,]+)(?P<own>[eE][-+]?\d+)? ?"
    r"(?:\(?(?:±|\+/?-) ?(?P<plus>[\d.,]+(?:[eE][-+]?\d+)?)\)?|\((?P<last>[\d.,]+)\))(?P<power>[eE][-+]?\d+)?"
)
_MISSING = {"", "-", "--", "---", "na", "n/a", "n.a.", "nan", "null", "none", "nd", "n.d.", "#n/a", "..."}


def plain(cell: str) -> str:
    """Without full-width digits, typographic minus signs and the like."""
    if cell.isascii():
        return cell
    # NFKC would turn the footnote mark in "2.11²" into a third decimal.
    kept = (c if unicodedata.category(c) == "No" else unicodedata.normalize("NFKC", c) for c in cell)
    return "".join(kept).translate(_DASHES).strip()


def is_missing(cell: str) -> bool:
    return plain(cell).lower() in _MISSING


def is_number(cell: str) -> bool:
    text = plain(cell)
    return bool(_NUMBER.fullmatch(text) or _GROUPED.fullmatch(text))


def split_uncertainty(cell: str) -> tuple[str, str]:
    """The value and the uncertainty in "2.11 ± 0.05" or "2.11(5)"; any other cell has none."""
    found = ("(" in cell or "+" in cell or "±" in cell) and _UNCERTAIN.fullmatch(plain(cell))
    if not found or (found["own"] and found["power"]):
        return cell, ""
    power, size = found["power"] or "", found["plus"] or found["last"]
    if found["last"] and size.isdecimal():  # in units of the last digit
        decimals = len(re.split(r"[.,]", found["value"] + ".")[1])
        return found["value"] + (power := found["own"] or power), f"{size}e{int(power[1:] or 0) - decimals}"
    return found["value"] + (found["own"] or power), size + power


def is_moment(cell: str) -> bool:
    """Whether the cell starts like a date or a time of day."""
    return bool(_MOMENT.match(plain(cell)))


@lru_cache(maxsize=4096)  # the first rows are asked about many times while the layout is found
def is_value(cell: str) -> bool:
    return is_number(split_uncertainty(cell)[0]) or is_moment(cell)


def resembles_number(cell: str) -> bool:
    """True of a mistyped number too, such as "29B.15"."""
    return "=" not in cell and 2 * sum(c.isdigit() for c in cell) > len(cell)


def decimal_mark(cells: Iterable[str]) -> str | None:
    """The mark that most of these cells prove. "1,234" proves nothing: its comma may group thousands."""
    marks = Counter(
        mark
        for text in (plain(split_uncertainty(cell)[0]) for cell in cells)
        if is_number(text) and not _EITHER_MARK.fullmatch(text)
        for mark in re.findall(r"[.,]", text)[-1:]
        if text.count(mark) == 1
    )
    return max(".,", key=marks.__getitem__) if marks else None


def number_text(cell: str, mark: str, *, grouping: bool) -> str:
    """The number as Python writes it. The error names the cause and the mend."""
    text, other = plain(cell), "," if mark == "." else "."
    if other not in text and _NUMBER.fullmatch(text):
        return text.replace(",", ".")
    grouped = _GROUPED.fullmatch(text)
    if grouped and grouped[1] != mark and (grouping or mark in text):
        digits = text.replace(grouped[1], "")
        if other not in digits:
            return digits.replace(",", ".")
    if _EITHER_MARK.fullmatch(text):
        raise InputError(
            "files.either-mark", cell=cell, small=text.replace(",", "."), large=text.replace(other, "")
        )
    if grouped and not grouping:
        raise InputError("files.grouped", cell=cell)
    if _NUMBER.fullmatch(text):
        names = {".": "point", ",": "comma"}
        raise InputError("files.other-mark", cell=cell, found=names[other], expected=names[mark])
    raise InputError("files.not-a-number", cell=shortened(cell))


def shortened(text: str, length: int = 50) -> str:
    text = " ".join(text.split())
    return text if len(text) <= length else text[: length - 1] + "…"


def name_rows(numbers: list[int]) -> str:
    """As "row 7" or "rows 1-3, 9"."""
    runs: list[list[int]] = []
    for number in sorted(set(numbers)):
        if runs and number == runs[-1][1] + 1:
            runs[-1][1] = number
        else:
            runs.append([number, number])
    listed = ", ".join(str(a) if a == b else f"{a}-{b}" for a, b in runs[:12])
    rest = sum(b - a + 1 for a, b in runs[12:])
    return f"{'rows' if len(set(numbers)) > 1 else 'row'} {listed}" + (f" and {rest} more" if rest else "")
