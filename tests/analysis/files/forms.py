"""A clean table, saved again in the forms that labs have. Each form takes rows of text and gives bytes."""

import io
import re

import xlsxwriter
import xlwt

_SNAKE = {"°C": "degC", "g/cm3": "g_per_cm3", "": "molfrac"}
_TYPESET = {"T/°C": "t / °C", "T/K": "T / K", "x1": "x₁", "y1": "y₁", "rho/(g/cm3)": "ρ / g·cm⁻³"}


def text(rows, separator=",", end="\n", encoding="utf-8"):
    return "".join(separator.join(row) + end for row in rows).encode(encoding)


def _split(rows):
    return [(name, unit.strip("()")) for name, _, unit in (cell.partition("/") for cell in rows[0])]


def _headed(rows, pattern):
    return [[pattern.format(name, unit) if unit else name for name, unit in _split(rows)], *rows[1:]]


def _units_below(rows, none=""):
    names, units = zip(*_split(rows), strict=True)
    return [list(names), [unit or none for unit in units], *rows[1:]]


def _commas(rows):
    return [rows[0], *([cell.replace(".", ",") for cell in row] for row in rows[1:])]


def _framed(rows):
    """With titles, comments, empty rows and columns, and a footnote."""
    body = [["", *row[:1], "", *row[1:], ""] for row in rows]
    titles = [
        ["Table 1. Measured by J. Kim", " 2011"],
        ["Interval", "60"],
        [],
        ["# copied from the notebook"],
    ]
    footnote = [[], ["", "a Standard uncertainties are u(T) = 0.1 K and u(x) = 0.001."]]
    return [*titles, *body[:4], [""] * len(body[0]), ["# second day"], *body[4:], *footnote]


def _cell(cell):
    return float(cell) if re.fullmatch(r"[\d.]+", cell) else cell


def xlsx(rows, *, as_text=False, sheets=None):
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        for name, lines in (sheets or {"data": rows}).items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(lines):
                sheet.write_row(number, 0, row if as_text else map(_cell, row))
    return content.getvalue()


def xls(rows):
    book, content = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("data")
    for number, row in enumerate(rows):
        for column, cell in enumerate(row):
            sheet.write(number, column, _cell(cell))
    book.save(content)
    return content.getvalue()


def _korean(rows):
    rows = [[cell.replace("°C", "℃").replace("cm3", "㎤") for cell in row] for row in rows]
    return text([["측정 결과"], *rows], end="\r\n", encoding="cp949")


FORMS = {
    "byte-order mark": lambda rows: text(rows, encoding="utf-8-sig"),
    "UTF-16 with tabs": lambda rows: text(rows, "\t", "\r\n", "utf-16"),
    "UTF-16 without a mark": lambda rows: text(rows, encoding="utf-16-le"),
    "Windows-1252": lambda rows: text([["Données mesurées"], *rows], encoding="cp1252"),
    "CP949": _korean,
    "CR": lambda rows: text(rows, end="\r"),
    "CR CR LF": lambda rows: text(rows, end="\r\r\n"),
    "spaces": lambda rows: text(rows, " "),
    "aligned": lambda rows: text([[cell.rjust(16) for cell in row] for row in _headed(rows, "{} ({})")], ""),
    "spaces, with units apart": lambda rows: text(_headed(rows, "{} / {}"), " "),
    "spaces, with units below": lambda rows: text(_units_below(rows, "-"), " "),
    "spaces, framed": lambda rows: text(_framed(rows), " "),
    "spaces and decimal commas": lambda rows: text(_commas(rows), " "),
    "header as a comment": lambda rows: b"# " + text(rows, " "),
    "semicolons and decimal commas": lambda rows: text(_commas(rows), ";"),
    "tabs and decimal commas": lambda rows: text(_commas(rows), "\t"),
    "quoted decimal commas": lambda rows: text([[f'"{cell}"' for cell in row] for row in _commas(rows)]),
    "Markdown": lambda rows: text(
        [["", *r, ""] for r in (rows[0], ["---"] * len(rows[0]), *rows[1:])], " | "
    ),
    "framed": lambda rows: text(_framed(rows)),
    "round brackets": lambda rows: text(_headed(rows, "{} ({})")),
    "square brackets": lambda rows: text(_headed(rows, "{} [{}]")),
    "underscores": lambda rows: text([[f"{n}_{_SNAKE.get(u, u)}" for n, u in _split(rows)], *rows[1:]]),
    "typeset": lambda rows: text([[_TYPESET.get(cell, cell) for cell in rows[0]], *rows[1:]]),
    "units below": lambda rows: text(_units_below(rows)),
    "capitals": lambda rows: text(rows).upper(),
    "small letters": lambda rows: text(rows).lower(),
    "stray spaces": lambda rows: text([[f" {cell}\u00a0 " for cell in row] for row in rows]),
    "Unicode minus": lambda rows: text(
        [rows[0], *([f"{cell}0e−0" if "." in cell else cell for cell in row] for row in rows[1:])]
    ),
    "xlsx": xlsx,
    "xlsx, framed": lambda rows: xlsx(_framed(_units_below(rows))),
    "xlsx of text": lambda rows: xlsx(_commas(rows), as_text=True),
    "xls": xls,
    "xls, framed": lambda rows: xls(_framed(rows)),
}
