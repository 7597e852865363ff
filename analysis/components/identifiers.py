"""Finds one substance in the lists of names that `chemicals` ships.

Its own search first builds an index of every name: seconds, and hundreds of megabytes, with the long list.
"""

from functools import cache
from itertools import islice
from typing import NamedTuple

from analysis.components.tables import path_of, reads_tables

# The first that has a name decides, and within a list the last line.
_SHORT_LISTS = (
    "Inorganic db",
    "Anion db",
    "Cation db",
    "chemical identifiers example user db",
    "chemical identifiers pubchem small",
)
_ALL_LISTS = (*_SHORT_LISTS, "chemical identifiers pubchem large")
_CAS, _INCHI_KEY, _NAMES = slice(1, 2), slice(6, 7), slice(7, None)


class Listed(NamedTuple):
    cas: str
    name: str
    formula: str
    molar_mass: float  # kg/mol
    synonyms: list[str]


def by_cas(cas: str) -> Listed | None:
    cas = cas.lstrip("0")
    if element := _elements().get(cas):
        return element
    return _search(cas, _CAS, _ALL_LISTS)


def by_name(name: str, *, common_only: bool = False) -> Listed | None:
    """`name` is in lower case."""
    element = next((own for own in _elements().values() if own.name == name), None)
    return element or _search(name, _NAMES, _SHORT_LISTS if common_only else _ALL_LISTS)


def by_inchi_key(key: str) -> Listed | None:
    return _search(key.lower(), _INCHI_KEY, _ALL_LISTS)


def _search(text: str, columns: slice, lists: tuple[str, ...]) -> Listed | None:
    wanted = text.encode(errors="replace")
    for name in lists:
        for number, line in _lowered(name):
            if wanted in line and wanted in line.split(b"\t")[columns]:
                return _listed(name, number)
    return None


@cache
@reads_tables
def _lowered(name: str) -> list[tuple[int, bytes]]:
    """The numbered lines, the last one first."""
    with path_of(f"Identifiers/{name}.tsv").open("rb") as file:
        lines = (line.lower() if line.isascii() else line.decode().lower().encode() for line in file)
        return list(enumerate(line.rstrip(b"\r\n") for line in lines))[::-1]


@reads_tables
def _listed(name: str, number: int) -> Listed:
    with path_of(f"Identifiers/{name}.tsv").open("rb") as file:
        cells = next(islice(file, number, None)).decode().rstrip("\r\n").split("\t")
    _, cas, formula, grams, _, _, _, _, common_name = cells[:9]
    return _elements().get(cas) or Listed(cas, common_name, formula, float(grams) / 1e3, cells[_NAMES])


@cache
@reads_tables
def _elements() -> dict[str, Listed]:
    """Not the atoms of those that form molecules: "oxygen" is O2."""
    from chemicals.elements import homonuclear_elements_CASs_set, periodic_table

    return {
        own.CAS: Listed(own.CAS, own.name.lower(), own.symbol, own.MW / 1e3, [])
        for own in periodic_table
        if own.CAS not in homonuclear_elements_CASs_set
    }
