"""How a figure is laid out for a journal: its width, its ranges, and what is left out of it."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from analysis.errors import InputError, suggest
from analysis.figures.plots import BAND
from analysis.figures.spec import Axis, Figure
from analysis.quantities import parse_quantity
from analysis.units import FACTORS

Ends = tuple[float | None, float | None]  # None leaves that end to the data
WIDTHS = {1: 0.085, 2: 0.170}  # m, by the number of columns
_FOR_THE_BENCH = ("band", "crosses", "rings", "flags", "stars")
_SPELLED = {"ρ": "rho", "γ": "gamma", "Δ": "d", "log10 α": "log-alpha"}
_RANGE = re.compile(r"\s*([^=]+?)\s*=\s*(\S+)\s*(.*?)\s+to\s+(\S+)\s*(.*?)\s*")


@dataclass(frozen=True)
class PrintStyle:
    columns: int = 1
    monochrome: bool = False
    ranges: Mapping[str, Ends] = field(default_factory=dict)  # in SI, by `axis_name`

    def range_of(self, axis: Axis) -> Ends:
        low, high = self.ranges.get(axis_name(axis), (None, None))
        if axis.quantity == "fraction" and not axis.difference:
            return low or 0.0, 1.0 if high is None else high
        return low, high


def axis_name(axis: Axis) -> str:
    """As a person types it: x1, P, rho, dP."""
    name = unicodedata.normalize("NFKC", axis.label)
    for letter, spelled in _SPELLED.items():
        name = name.replace(letter, spelled)
    return re.split(r"[,\s]", name)[0]


def for_print(figure: Figure) -> Figure:
    """The included points and the model. Its caption is for the paper's text."""
    series = [one for one in figure.series if one.style not in _FOR_THE_BENCH]
    return replace(figure, series=series, caption=" ".join(figure.caption.replace(BAND, "").split()))


def parse_ranges(texts: Sequence[str], figures: Sequence[Figure]) -> dict[str, tuple[float, float]]:
    """From "P=0 to 12 MPa" and "x1=0 to 0.5"."""
    axes = [axis for figure in figures for axis in (figure.x, figure.y)]
    named, ranges = {axis_name(axis): axis for axis in axes}, {}
    for text in texts:
        if not (parts := _RANGE.fullmatch(text)):
            raise InputError("export.bad-range", text=text)
        name, low, low_unit, high, unit = parts.groups()
        if name not in named:
            raise InputError("export.no-such-axis", name=name, suggestion=suggest(name, named))
        ends = [
            _end(f"{low} {low_unit or unit}", named[name], text),
            _end(f"{high} {unit}", named[name], text),
        ]
        ranges[name] = (ends[0], ends[1])
    return ranges


def _end(end: str, axis: Axis, text: str) -> float:
    if axis.quantity in FACTORS:
        return parse_quantity(end.strip(), axis.quantity, difference=axis.difference)
    try:
        return float(end.replace("−", "-").replace("%", "") if "%" in axis.label else end.replace("−", "-"))
    except ValueError:
        raise InputError("export.bad-range", text=text) from None
