"""Rows from a sheet of an xlsx or xls workbook, as the text a CSV file would hold."""

import re
import zipfile
import zlib
from collections.abc import Iterator
from datetime import timedelta
from itertools import islice
from pathlib import Path

from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from analysis.errors import InputError, suggest
from analysis.files import limits
from analysis.files.options import Progress, ReadOptions
from analysis.files.tables.cells import Row, is_value
from analysis.notices import Notice


class Workbook:
    def __init__(self, path: Path, options: ReadOptions, progress: Progress | None = None) -> None:
        self.path, self._progress = path, progress
        self.notes: list[str] = []
        limits.check_size(path, path.stat().st_size, limits.WORKBOOK_BYTES, "a workbook")
        try:
            _check_unpacked_size(path)
            # From a file object the format is told by content, not by the name's ending.
            with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
                self.sheets = book.sheet_names
                wanted = None if self.is_all(options.sheet) else options.sheet
                self._sheet = self._named(book, wanted) if wanted else self._first_table(book)
        except (CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
            raise InputError("files.not-a-workbook", file=path.name, error=error) from None
        self.sheet = self._sheet.name

    def is_all(self, wanted: str | None) -> bool:
        return wanted == "all" and "all" not in map(str.casefold, self.sheets)

    def rows(self) -> Iterator[Row]:
        return _rows(self._sheet, self._progress)

    def _named(self, book: CalamineWorkbook, wanted: str) -> CalamineSheet:
        for number, name in enumerate(self.sheets):
            if name.strip().casefold() == wanted.strip().casefold():
                return book.get_sheet_by_index(number)
        if wanted.isdecimal() and 1 <= int(wanted) <= len(self.sheets):
            return book.get_sheet_by_index(int(wanted) - 1)
        raise InputError(
            "files.no-such-sheet", file=self.path.name, wanted=wanted, suggestion=suggest(wanted, self.sheets)
        )

    def _first_table(self, book: CalamineWorkbook) -> CalamineSheet:
        for name in self.sheets:
            sheet = book.get_sheet_by_name(name)
            if any(sum(map(is_value, row.cells)) > 1 for row in islice(_rows(sheet), 300)):
                break
        else:
            sheet = book.get_sheet_by_index(0)
        others = [name for name in self.sheets if name != sheet.name]
        if others and sheet.name != "points":  # our own exports keep their points there
            self.notes.append(Notice("files.sheet-chosen", sheets=[sheet.name], others=others))
        return sheet


def _rows(sheet: CalamineSheet, progress: Progress | None = None) -> Iterator[Row]:
    if sheet.start is None or sheet.end is None:
        return
    width = sheet.end[1] + 1
    for number, values in enumerate(sheet.iter_rows(), 1):
        yield Row(number, [""] * (width - len(values)) + [_text(value) for value in values])
        if progress and number % 5000 == 0:
            progress(number, sheet.end[0] + 1)


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value).removesuffix(".0")
        # A stored number is never ambiguous, so 1.234 must not look like a thousand and more.
        return text + "0" if text[-4:-3] == "." and "e" not in text else text
    if isinstance(value, timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}"
    return str(value).strip()


def _check_unpacked_size(path: Path) -> None:
    if not zipfile.is_zipfile(path):
        return
    with zipfile.ZipFile(path) as archive:
        unpacked = sum(member.file_size for member in archive.infolist())
        limits.check_size(path, unpacked, limits.UNPACKED_WORKBOOK_BYTES, "a workbook once unpacked")
        for name in archive.namelist():
            if not name.startswith("xl/worksheets/"):
                continue
            with archive.open(name) as member:
                corner = re.search(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"', member.read(4096))
            # The whole rectangle is held in memory, however empty it is.
            if corner and int(corner[2]) * _column_number(corner[1]) > limits.SHEET_CELLS:
                raise InputError(
                    "files.sheet-too-large",
                    file=path.name,
                    corner=(corner[1] + corner[2]).decode(),
                    most=limits.SHEET_CELLS,
                )


def _column_number(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**place for place, letter in enumerate(reversed(letters)))
