"""What a user can say about a file that does not say it itself."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from analysis.errors import InputError

# Called with the rows or bytes done so far and their total, where that is known.
Progress = Callable[[int, int | None], None]

DATE_ORDERS = ("dmy", "mdy", "ymd")
DECIMAL_MARKS = ("point", "comma")
DELIMITERS = {"tab": "\t", "semicolon": ";", "comma": ",", "bar": "|", "space": " "}


@dataclass(frozen=True)
class ReadOptions:
    """A column is given by name or by number, from 1. Rows are numbered as an editor or Excel shows them."""

    sheet: str | None = None  # name or number, or "all"
    encoding: str | None = None
    delimiter: str | None = None  # a key of DELIMITERS, or one character
    decimal: str | None = None  # one of DECIMAL_MARKS
    header_row: int | None = None  # 0 says that there is none
    rows: str | None = None  # "5-40,45-"
    skip_rows: str | None = None
    where: tuple[str, ...] = ()  # "source=Lee", "flag!=bad", "T=310..315"
    columns: Mapping[str, str] = field(default_factory=dict)  # variable to column: {"T": "bath"}
    units: Mapping[str, str] = field(default_factory=dict)  # variable or column to unit: {"P": "psig"}
    values: Mapping[str, str] = field(default_factory=dict)  # the same for every row: {"T": "25 °C"}
    fill_down: tuple[str, ...] = ()  # columns whose empty cells repeat the cell above
    missing: tuple[str, ...] = ()  # further cell contents that mean "no reading": "-9999"
    ambient: str | None = None  # added to gauge pressures: "99.8 kPa"
    time_column: str | None = None
    interval: float | None = None  # seconds between rows, for a trace without times
    date_order: str | None = None  # one of DATE_ORDERS
    dataset: int | None = None  # which of a file's several sets of points, from 1
    ignore: tuple[str, ...] = ()  # columns that are not read
    meanings: Mapping[str, str] = field(default_factory=dict)  # column to variable, of that column alone
    # The lab's own, as a fit takes them: their molar masses turn mass fractions into mole fractions.
    constants: str | Path | Mapping[str, Any] | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        for option, value, allowed in (
            ("decimal", self.decimal, DECIMAL_MARKS),
            ("date-order", self.date_order, DATE_ORDERS),
        ):
            if value is not None and value not in allowed:
                raise InputError("files.bad-choice", option=option, allowed=allowed, value=value)
        if (
            self.delimiter
            and self.delimiter not in DELIMITERS
            and not re.fullmatch(r'[^"\w\r\n]', self.delimiter)
        ):
            raise InputError("files.bad-delimiter", delimiters=list(DELIMITERS))
        if self.interval is not None and not 0 < self.interval < float("inf"):
            raise InputError("files.bad-interval")
        row_ranges(self.rows)
        row_ranges(self.skip_rows)


def row_ranges(text: str | None) -> list[range]:
    """The rows that a text such as "5-40,45-" names."""
    ranges = []
    for part in text.split(",") if text else []:
        match = re.fullmatch(r"\s*(\d{1,12})\s*(?:([-–:])\s*(\d{0,12}))?\s*", part)
        last = match and int((match[3] or 10**12) if match[2] else match[1])
        if not match or not last or last < int(match[1]):
            raise InputError("files.bad-rows", text=text)
        ranges.append(range(int(match[1]), last + 1))
    return ranges
