"""Tables in the terminal. Nothing in them is read as markup."""

import io
import re
from collections.abc import Mapping, Sequence

from rich.box import Box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_NUMBER = re.compile(r"\(?-?\d[^A-Za-z]*(e[-+]?\d+)?( \(fixed\))?|-|")
_DASHES_UNDER_HEADER = Box("    \n    \n -  \n" + "    \n" * 5, ascii=True)


def printable(text: str) -> str:
    """A name from a file must not be able to move the cursor."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def table_lines(rows: Sequence[Mapping[str, str]]) -> list[str]:
    """Never cut to the terminal's width: a folded number is a wrong number."""
    table = Table(box=_DASHES_UNDER_HEADER, show_edge=False, pad_edge=False, padding=(0, 1, 0, 0))
    for name in rows[0] if rows else ():
        numeric = name not in ("value", "CAS") and all(_NUMBER.fullmatch(row[name]) for row in rows)
        table.add_column(Text(printable(name)), justify="right" if numeric else "left")
    for row in rows:
        table.add_row(*(Text(printable(cell)) for cell in row.values()))
    Console(file=(text := io.StringIO()), width=100_000, color_system=None, legacy_windows=False).print(table)
    return [line.rstrip() for line in text.getvalue().splitlines() if rows]
