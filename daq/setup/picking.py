"""From a number picked out of an instrument's reply to the `line` driver's pattern."""

import re
from collections.abc import Collection
from typing import NamedTuple

_TIME_OR_DATE = r"\d+(?::\d+)+(?:[.,]\d+)?|\d+[-/.]\d+[-/.]\d+"


class Number(NamedTuple):
    start: int
    text: str

    @property
    def end(self) -> int:
        return self.start + len(self.text)

    @property
    def is_whole(self) -> bool:
        """Such a number may be a channel's or a status code, and then a line with another is not ours."""
        return self.text.lstrip("+- ").isdecimal()


def _number(decimal: str) -> str:
    mark = re.escape(decimal)
    return rf"(?:[-+] *)?(?:\d+(?:{mark}\d*)?|{mark}\d+)(?:[eE][-+]?\d+)?"


def _pieces(line: str, decimal: str) -> list[re.Match[str]]:
    return list(re.finditer(rf"(?P<time>{_TIME_OR_DATE})|{_number(decimal)}", line, re.ASCII))


def numbers_in(line: str, decimal: str = ".") -> list[Number]:
    return [Number(piece.start(), piece[0]) for piece in _pieces(line, decimal) if not piece["time"]]


def pattern_for(line: str, picked: Number, fixed: Collection[Number] = (), decimal: str = ".") -> str:
    """Fits only lines like this one: another word, unit or `fixed` number gives a gap, and never a value."""
    # Without the look ahead, one number could be split in two where the line has lost a field.
    number = rf"{_number(decimal)}(?![\d{decimal}])"
    pattern, done = "^", 0
    for piece in _pieces(line, decimal):
        pattern += _literal(line[done : piece.start()])
        done, found = piece.end(), Number(piece.start(), piece[0])
        if piece["time"]:
            pattern += rf"(?:{_TIME_OR_DATE})(?!\d)"
        elif found == picked:
            pattern += f"({number})"
        else:
            pattern += rf"{re.escape(found.text)}(?![\d{decimal}])" if found in fixed else number
    return f"{pattern}{_literal(line[done:])}$"


def _literal(text: str) -> str:
    """Blanks come and go as a number changes its width."""
    return r"\s*".join(["", *map(re.escape, text.split()), ""]) if text.strip() else r"\s*"
