"""The tables of `chemicals` and `thermo`.

`chemicals` reads whole tables through pandas, which takes longer than a fit. A fit needs two rows of each.
"""

import math
from collections.abc import Callable
from functools import cache, wraps
from importlib.util import find_spec
from pathlib import Path
from threading import RLock
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")

HEOS = "Misc/heos_constants.tsv"
CRC_ORGANIC = "Misc/Physical Constants of Organic Compounds.csv"

_LOCK = RLock()


def reads_tables(function: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
    """Lets one thread at a time into such functions, since a second could see a library's table half made.

    Not for a generator, which runs after it is called.
    """

    @wraps(function)
    def locked(*arguments: Arguments.args, **named: Arguments.kwargs) -> Found:
        with _LOCK:
            return function(*arguments, **named)

    return locked


def path_of(table: str) -> Path:
    """Of a file in the `chemicals` package."""
    package = find_spec("chemicals")
    if not (package and package.origin):
        raise ModuleNotFoundError("No module named 'chemicals'")
    return Path(package.origin).parent / table


@cache
def row_of(table: str, cas: str | None) -> dict[str, float]:
    """A substance's numbers by column, NaN where a cell has none. Empty if the table lacks the substance."""
    if not cas:
        return {}
    content = _content(table)
    header_end = content.index(b"\n")
    has_dashes = b"-" in content[header_end : content.index(b"\t", header_end)]
    start = content.find(f"\n{cas if has_dashes else cas.replace('-', '')}\t".encode())
    if start < 0:
        return {}
    end = content.find(b"\n", start + 1)
    cells = content[start + 1 : end if end > 0 else None].split(b"\t")
    return dict(zip(content[:header_end].decode().strip().split("\t"), map(_number, cells), strict=True))


def column_of(table: str, name: str) -> dict[str, str]:
    """As text, by CAS number."""
    header, *rows = (line.split("\t") for line in _content(table).decode().splitlines())
    return {row[0]: row[header.index(name)] for row in rows}


@cache
@reads_tables
def _content(table: str) -> bytes:
    return path_of(table).read_bytes()


def _number(cell: bytes) -> float:
    try:
        return float(cell)
    except ValueError:
        return math.nan
