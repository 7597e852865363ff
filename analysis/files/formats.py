"""Tells a file's format from its first bytes, since names lie: loggers write text and call it .xls."""

from pathlib import Path
from typing import Literal

from analysis.errors import InputError


def is_database(path: str | Path) -> bool:
    try:
        with Path(path).open("rb") as file:
            return file.read(16) == b"SQLite format 3\0"
    except OSError:
        return False


def file_format(path: Path) -> Literal["workbook", "xml", "text"]:
    if path.is_dir():
        raise InputError("files.is-folder", path=path)
    try:
        with path.open("rb") as file:
            start = file.read(1024)
    except FileNotFoundError:
        raise InputError("files.absent", path=path) from None
    except OSError as error:
        raise InputError("files.unreadable", path=path, strerror=error.strerror) from None
    if not start:
        raise InputError("files.empty", file=path.name)
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if start.startswith((b"SQLite format 3", b"%PDF")):
        what = "a PDF document" if start.startswith(b"%") else "a database"
        raise InputError("files.not-a-table", file=path.name, what=what)
    letters = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    return "xml" if letters.startswith((b"<?xml", b"<!", b"<datareport", b"<html")) else "text"
