"""One table of a paper, and its columns of numbers. Every text is marked up as in `markup`."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_lowercase

import numpy as np

from analysis.export.markup import length, number, substance, symbol, text
from analysis.fitting.result import FitResult
from analysis.points import VARIABLES, Array, Points, quantity_of
from analysis.units import DisplayUnits, decimals_for

# Uncertainties that differ by less than this factor share one footnote, which gives the largest.
ALIKE = 1.25
LINE = 100  # characters across a page, in a table's type
_GAP = 3  # characters between two columns


@dataclass(frozen=True)
class Column:
    heading: str
    cells: Sequence[str]
    is_text: bool = False  # stands to the left, and may wrap

    @property
    def aligned(self) -> Sequence[str]:
        """Plain numbers padded with spaces as wide as a digit or a point, so that the points line up."""
        if self.is_text or not all(re.fullmatch(r"−?[\d.]*", cell) for cell in self.cells):
            return self.cells
        decimals = [len(cell.partition(".")[2]) for cell in self.cells]
        most = max(decimals, default=0)
        return [
            cell + ("\u2008" if own == 0 < most else "") + "\u2007" * (most - own) if cell else ""
            for cell, own in zip(self.cells, decimals, strict=True)
        ]

    @property
    def width(self) -> int:
        """In characters, with its gap."""
        return max(map(length, [self.heading, *self.aligned])) + _GAP


@dataclass(frozen=True)
class JournalTable:
    caption: str
    columns: Sequence[Column]
    footnote: str = ""
    equations: Sequence[str] = ()  # a line each, under the table
    breaks: Sequence[int] = ()  # the rows that begin a new series, and get some space above them

    @property
    def rows(self) -> list[tuple[str, ...]]:
        return list(zip(*(column.aligned for column in self.columns), strict=True))

    @property
    def widths(self) -> list[int]:
        """Of the columns. The widest texts wrap until the table fits a page, as far as that can help."""
        widths = [column.width for column in self.columns]
        while sum(widths) > LINE:
            wrapping = [n for n, column in enumerate(self.columns) if column.is_text and widths[n] > 16]
            if not wrapping:
                break
            widths[max(wrapping, key=widths.__getitem__)] -= 1
        return widths


@dataclass(frozen=True)
class Picture:
    stem: str  # of its files, from the folder of the tables
    caption: str
    png: bytes
    width: float  # in m


@dataclass
class Remarks:
    """Footnotes by letter: a, b, … in the order in which they are first needed."""

    letters: dict[str, str] = field(default_factory=dict)

    def mark(self, remarks: Iterable[str]) -> str:
        for remark in (remarks := list(remarks)):
            turn, place = divmod(len(self.letters), len(ascii_lowercase))
            self.letters.setdefault(remark, ascii_lowercase[place] * (turn + 1))
        return ",".join(dict.fromkeys(self.letters[remark] for remark in remarks))

    def __str__(self) -> str:
        return " ".join(f"<sup>{letter}</sup>{words.rstrip('.')}." for words, letter in self.letters.items())


def across(
    caption: str, lead: Sequence[Column], columns: Sequence[Column], footnote: str
) -> list[JournalTable]:
    """As many tables as it takes to fit these columns on a page. Each begins with `lead`."""
    parts: list[list[Column]] = [[*lead]]
    for column in columns:
        if len(parts[-1]) > len(lead) and sum(own.width for own in (*parts[-1], column)) > LINE:
            parts.append([*lead])
        parts[-1].append(column)
    if len(parts) > 1 and len(columns[0].cells) == 1:  # one long row reads better as a column
        names, cells = zip(*((own.heading, own.cells[0]) for own in (*lead, *columns)), strict=True)
        parts = [[Column("quantity", names, is_text=True), Column("value", cells, is_text=True)]]
    return [
        JournalTable(caption + (", continued." if n else "."), part, footnote if part is parts[-1] else "")
        for n, part in enumerate(parts)
    ]


def heading(title: str, name: str, units: DisplayUnits) -> str:
    """With the unit of the variable `name`."""
    return title + text(units.divisor(quantity_of(name)))


def value_column(points: Points, name: str, units: DisplayUnits) -> Column:
    """With the digits that the uncertainties support."""
    values = units.from_si(points[name], quantity_of(name))
    u = units.from_si(points[f"u_{name}"], quantity_of(name), difference=True)
    known = u[u > 0]
    usual = decimals_for(known.max()) if len(known) else decimals_as_given(values)
    alike = len(known) and known.max() <= ALIKE * known.min()
    places = [decimals_for(own) if own > 0 and not alike else usual for own in u]
    return Column(heading(symbol(name), name, units), list(map(rounded, values, places)))


def size_column(title: str, values: Iterable[float | None], name: str, units: DisplayUnits) -> Column:
    """Of uncertainties or deviations in the variable `name`, to two digits."""
    cells = ["" if u is None or math.isnan(u) else number(units.size(u, quantity_of(name))) for u in values]
    return Column(heading(title, name, units), cells)


def group_columns(groups: Sequence[Mapping[str, float]], units: DisplayUnits) -> list[Column]:
    """The temperatures of isotherms, or the pressures of isobars."""
    columns = []
    for name in dict.fromkeys(name for group in groups for name in group if name in VARIABLES):
        shown = units.from_si(np.array([group.get(name, np.nan) for group in groups]), quantity_of(name))
        places = 2 if name == "T" else decimals_as_given(shown, 5)
        columns.append(Column(heading(symbol(name), name, units), [rounded(v, places) for v in shown]))
    return columns


def rounded(value: float, places: int) -> str:
    return number(f"{round(float(value), places) + 0.0:.{max(places, 0)}f}") if math.isfinite(value) else ""


def decimals_as_given(values: Array, digits: int = 6) -> int:
    """Without an uncertainty: the decimals that the numbers have, to so many significant digits."""
    finite = values[np.isfinite(values)]
    texts = (np.format_float_positional(v, digits, fractional=False, trim="-") for v in finite)
    return max((len(own.partition(".")[2]) for own in texts), default=0)


def system(names: Sequence[str]) -> str:
    if len(names) > 1:
        return " + ".join(f"{substance(name)} ({n})" for n, name in enumerate(names, 1))
    return substance(names[0]) if names else "the sample"


def stamped(title: str, *data: Points | FitResult) -> str:
    return f"SIMULATED DATA, not measurements. {title}" if any(one.simulated for one in data) else title


def sentence(words: str) -> str:
    """A remark in plain words, as a footnote begins."""
    return text(words[:1].upper() + words[1:] if words.partition(" ")[0].isalpha() else words)
