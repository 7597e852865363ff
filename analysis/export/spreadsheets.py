"""Sheets into CSV and xlsx files, one row at a time."""

from collections.abc import Iterator, Sequence
from datetime import datetime
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from analysis.errors import InputError
from analysis.export.sheets import Cell, Number, Sheet
from analysis.files.options import Progress
from analysis.files.tables.text import guarded
from analysis.notices import Notice

SHEET_ROWS = 1_048_576
_CELL_CHARACTERS = 32_767
_MOMENT = "yyyy-mm-dd hh:mm:ss.000"


def write_csv(sheet: Sheet, path: Path, progress: Progress | None) -> None:
    # Without the byte-order mark Excel misreads ° and ³.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        file.write(
            ",".join(_csv_cell(name) if set(name) & set(',"\n') else name for name in sheet.header) + "\r\n"
        )
        for row in _counted(sheet, progress):
            file.write(",".join(map(_csv_cell, row)) + "\r\n")


def _csv_cell(cell: Cell) -> str:
    """Text is always quoted, so that no reader takes a tab or semicolon in it for the separator."""
    if isinstance(cell, Number):
        return cell.text
    if isinstance(cell, datetime):
        return cell.isoformat(timespec="milliseconds").replace("+00:00", "Z")
    return '"' + guarded(cell).replace('"', '""') + '"' if cell else ""


def write_xlsx(sheets: Sequence[Sheet], path: Path, progress: Progress | None) -> list[str]:
    """Rows past Excel's limit go on in "readings 2" and so on; the notes say so."""
    import xlsxwriter
    from xlsxwriter.exceptions import FileCreateError

    settings = {"constant_memory": True, "use_zip64": True, "remove_timezone": True}
    with TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        book = xlsxwriter.Workbook(str(path), {**settings, "default_date_format": _MOMENT, "tmpdir": scratch})
        try:
            counts = {sheet.name: _fill(book, sheet, progress) for sheet in sheets}
        finally:
            try:
                book.close()
            except FileCreateError as error:
                raise error.args[0] from None
    return [
        Notice("export.several-sheets", name=name, count=count, sheet_rows=SHEET_ROWS)
        for name, count in counts.items()
        if count > 1
    ]


def _fill(book: Any, sheet: Sheet, progress: Progress | None) -> int:
    count, line, page = 1, 0, _new_page(book, sheet.name, sheet.header)
    for row in _counted(sheet, progress):
        line += 1
        if line == SHEET_ROWS:
            count += 1
            line, page = 1, _new_page(book, f"{sheet.name} {count}", sheet.header)
        for column, cell in enumerate(row):
            if isinstance(cell, Number):
                page.write_number(line, column, float(cell.text))
            elif isinstance(cell, datetime):
                page.write_datetime(line, column, cell)
            elif cell:
                _write_text(page, line, column, cell)
    return count


def _new_page(book: Any, name: str, header: Sequence[str]) -> Any:
    page, bold = book.add_worksheet(name), book.add_format({"bold": True})
    page.freeze_panes(1, 0)
    for column, title in enumerate(header):
        page.set_column(column, column, 24 if title.startswith("time") else max(len(title) + 2, 11))
        page.write_string(0, column, title, bold)
    return page


def _write_text(page: Any, line: int, column: int, text: str) -> None:
    if len(text) > _CELL_CHARACTERS:
        raise InputError("export.text-too-long", count=len(text))
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would take it for its own markup
        page.write_rich_string(line, column, text[0], text[1], text[2:])
    else:
        page.write_string(line, column, text)


def _counted(sheet: Sheet, progress: Progress | None) -> Iterator[Sequence[Cell]]:
    count = 0
    for count, row in enumerate(sheet.rows, 1):
        yield row
        if progress and count % 5000 == 0:
            progress(count, None)
    if progress:
        progress(count, None)
