"""Tells a file's format from its first bytes, since names lie: loggers write text and call it .xls."""

from pathlib import Path
from typing import Literal

from analysis.errors import InputError


def file_format(path: Path) -> Literal["workbook", "xml", "text"]:
    if path.is_dir():
        raise InputError(f"{path} is a folder. Name a file in it.")
    try:
        with path.open("rb") as file:
            start = file.read(1024)
    except FileNotFoundError:
        raise InputError(f"There is no file {path}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{path} cannot be read ({error.strerror}). Is it open in another program?"
        ) from None
    if not start:
        raise InputError(f"{path.name} is empty. Save or export it again.")
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if start.startswith((b"SQLite format 3", b"%PDF")):
        what = "a PDF document" if start.startswith(b"%") else "a database"
        raise InputError(f"{path.name} is {what}, not a table. Give a CSV, text, Excel or ThermoML file.")
    letters = start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe \t\r\n").lower()
    return "xml" if letters.startswith((b"<?xml", b"<!", b"<datareport", b"<html")) else "text"
