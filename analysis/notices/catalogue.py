"""The words of each notice. The code "files.empty" is the key `empty` in words/files.toml.

A file has one table for each severity. In a text:

    {name}          a value; a number takes Python's formats, as in {x1:.3f}
    {T:5}           an Amount in the reader's unit, with so many digits; {T:bare} leaves the unit off
    {names: or }    a list, joined by what follows the colon; "and" gives "a, b and c", shortened if long
    {n:row|rows}    the singular or the plural, to go with a number
    [[rows 1-5]]    an option with its argument: a flag in the terminal, a box on a page
"""

import re
import tomllib
from functools import cache
from pathlib import Path
from typing import Literal, NamedTuple

Severity = Literal["note", "warning", "refusal", "alarm"]

_folders = [Path(__file__).with_name("words")]


class Wording(NamedTuple):
    severity: Severity
    template: str


def add_catalogue(folder: Path) -> None:
    """For a package whose notices are its own."""
    _folders.append(folder)
    _area.cache_clear()


def wording_of(code: str) -> Wording | None:
    match = re.fullmatch(r"([a-z-]+)\.([a-z\d-]+)", code)
    return _area(match[1]).get(match[2]) if match else None


@cache
def _area(name: str) -> dict[str, Wording]:
    files = [path for folder in _folders if (path := folder / f"{name}.toml").is_file()]
    tables = [table for path in files for table in tomllib.loads(path.read_text(encoding="utf-8")).items()]
    return {key: Wording(severity, text) for severity, texts in tables for key, text in texts.items()}  # type: ignore[arg-type]
