"""How large a file may be: far above real files, and checked before any parsing."""

from pathlib import Path

from analysis.errors import InputError

MEGABYTE = 1_000_000
TEXT_BYTES = 2000 * MEGABYTE
LINE_CHARACTERS = 100_000
WORKBOOK_BYTES = 200 * MEGABYTE
UNPACKED_WORKBOOK_BYTES = 2000 * MEGABYTE
SHEET_CELLS = 50_000_000
POINT_ROWS = 200_000
XML_BYTES = 50 * MEGABYTE
XML_DEPTH = 50


def check_size(path: Path, size: int, limit: int, what: str) -> None:
    if size > limit:
        raise InputError(
            "files.too-large", file=path.name, size=size / MEGABYTE, what=what, most=limit // MEGABYTE
        )
