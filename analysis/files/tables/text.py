"""Rows from a text file, whatever its encoding, line ends and separator."""

import codecs
import csv
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from pathlib import Path

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.options import DELIMITERS, Progress, ReadOptions
from analysis.files.spelling import find_unit
from analysis.files.tables.cells import Row, is_value
from analysis.files.tables.headings import split_unit
from analysis.files.variables import meaning_of
from analysis.notices import Notice

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_SAMPLE_LINES = 300
_QUOTED = re.compile(r'"[^"]*"?')
_SPACED_CELL = re.compile(r'"([^"]*)"|(\(?[-+−]?[\d.,]+(?:\s*\(?(?:±|\+/?-)\s*\S+| \([\d.,]+\))|\S+)')
_LEGACY_ENCODINGS = {
    "cp1252": "Windows-1252",
    "cp949": "CP949 (Korean)",
    "cp1251": "Windows-1251 (Cyrillic)",
    "gbk": "GBK (Chinese)",
    "cp932": "CP932 (Japanese)",
    "cp950": "Big5 (Chinese)",
}
_FORMULA = re.compile(r"'*\s*[=+@-]")
# What a wrong separator leaves in one cell: two numbers with the right one between them.
_UNSPLIT = re.compile(r"[-+\d.,eE]*\d(?:[\s;|]+[-+\d.,eE]+)+")


class TextFile:
    def __init__(self, path: Path, options: ReadOptions, progress: Progress | None = None) -> None:
        self.path, self._progress = path, progress
        self._size = path.stat().st_size
        limits.check_size(path, self._size, limits.TEXT_BYTES, "a text file")
        self.notes: list[str] = []
        self.sheet = ""
        self.encoding = options.encoding or self._find_encoding()
        given = options.delimiter
        self.delimiter = DELIMITERS.get(given, given) if given else self._find_delimiter()

    def rows(self) -> Iterator[Row]:
        if self.delimiter == " ":
            for number, line in enumerate(self._lines(), 1):
                yield Row(number, _split_at_spaces(line), line)
            return
        reader = csv.reader(self._lines(), delimiter=self.delimiter, skipinitialspace=True)
        number = width = 1
        try:
            for cells in reader:
                if reader.line_num > number and self._swallows_rows(cells, width):
                    raise csv.Error
                yield Row(number, [cell.strip() for cell in cells])
                number, width = reader.line_num + 1, len(cells)
        except csv.Error:
            raise InputError("files.open-quote", file=self.path.name, number=number) from None

    def _swallows_rows(self, cells: list[str], width: int) -> bool:
        inside = (line.split(self.delimiter) for cell in cells for line in cell.splitlines())
        return any(len(parts) >= width and sum(map(is_value, parts)) >= 2 for parts in inside)

    def _lines(self) -> Iterator[str]:
        try:
            with self.path.open(encoding=self.encoding, newline="") as file:
                previous, count, done = "", 0, 0
                while line := file.readline(limits.LINE_CHARACTERS):
                    count, done = count + 1, done + len(line)
                    if len(line) == limits.LINE_CHARACTERS:
                        raise InputError(
                            "files.line-too-long",
                            file=self.path.name,
                            count=count,
                            most=limits.LINE_CHARACTERS,
                        )
                    if not (line == "\r\n" and previous.endswith("\r")):  # CR CR LF is one line end
                        yield line.lstrip("\ufeff")
                    previous = line
                    if self._progress and count % 5000 == 0:
                        self._progress(done, self._size)
        except LookupError:
            raise InputError("files.unknown-encoding", encoding=self.encoding) from None
        except UnicodeError:
            raise InputError("files.wrong-encoding", file=self.path.name, encoding=self.encoding) from None

    def _find_encoding(self) -> str:
        with self.path.open("rb") as file:
            start = file.read(65536)
        for mark, name in _BYTE_ORDER_MARKS.items():
            if start.startswith(mark):
                return name
        for name, high_bytes in (("utf-16-le", start[1:512:2]), ("utf-16-be", start[0:512:2])):
            if 2 * high_bytes.count(0) > len(high_bytes):
                return name
        if b"\0" in start[:512].rstrip(b"\0"):
            raise InputError("files.not-text", file=self.path.name)
        if self._decodes("utf-8"):
            return "utf-8"
        # "°C" in Windows-1252 is also a rare Korean syllable; common Korean has two high bytes a letter.
        runs = re.findall(rb"[\x80-\xff]+", start)
        korean = 2 * sum(len(run) % 2 == 0 for run in runs) > len(runs) and self._decodes("cp949")
        # The one in which most headings make sense; the likelier one wins a tie.
        names = sorted(_LEGACY_ENCODINGS, key=lambda name: name != ("cp949" if korean else "cp1252"))
        names.sort(key=lambda name: -_headings_understood(start[:4096].decode(name, "replace")))
        name = next(filter(self._decodes, names), "cp1252")
        self.notes.append(Notice("files.encoding-guessed", title=_LEGACY_ENCODINGS[name]))
        return name

    def _decodes(self, encoding: str) -> bool:
        try:
            with self.path.open(encoding=encoding, newline="") as file:
                while file.read(65536):
                    pass
        except UnicodeError:
            return False
        return True

    def _find_delimiter(self) -> str:
        lines = list(islice(self._lines(), _SAMPLE_LINES))
        if lines and (declared := re.fullmatch(r'"?sep=([^\w"\r\n])"?\s*', lines[0])):
            return declared[1]
        for least in (2, 1):
            counts = {mark: _rows_of_values(lines, mark, least) for mark in DELIMITERS.values()}
            if best := max(counts.values()):
                # The earlier separators win a near tie: commas and spaces also occur inside values.
                return next(mark for mark, count in counts.items() if 2 * count > best)
        return ","


def _headings_understood(text: str) -> int:
    cells = {cell.strip(' "') for cell in re.split(r"[,;\t|\r\n]|  ", text) if not cell.isascii()}
    parts = {part for cell in cells for word in (cell, *cell.split()) for part in split_unit(word)}
    return sum(bool(find_unit(part) or meaning_of(part)) for part in parts if not part.isascii())


def _split_at_spaces(line: str) -> list[str]:
    if not re.search(r'["±(+]', line):
        return line.split()
    return [quoted or bare for quoted, bare in _SPACED_CELL.findall(line)]


def _rows_of_values(lines: Iterable[str], mark: str, least: int) -> int:
    count = 0
    for line in lines:
        line = _QUOTED.sub(lambda text: text[0] if is_value(text[0].strip('"')) else "text", line)
        if mark == " ":
            cells = _split_at_spaces(line)
        else:
            cells = next(csv.reader([line], delimiter=mark, skipinitialspace=True)) if mark in line else []
        cells = [cell.strip() for cell in cells]
        others = [cell for cell in cells if not is_value(cell)]
        unsplit = any(_UNSPLIT.fullmatch(cell) for cell in others) or (mark == "," and "\t" in line.strip())
        count += len(cells) - len(others) >= least and not unsplit
    return count


def guarded(text: str) -> str:
    """With an apostrophe before text that a spreadsheet would run as a formula."""
    return f"'{text}" if _FORMULA.match(text) else text


def unguarded(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell
