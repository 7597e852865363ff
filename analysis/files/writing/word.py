"""Journal tables as a page that Word opens, or takes by copy and paste. Word keeps only inline styles."""

import re
from collections.abc import Sequence
from html import escape

from analysis.files.writing.journal import JournalTable

_SYMBOLS = {
    "P": "<i>p</i>",
    "x1": "<i>x</i><sub>1</sub>",
    "y1": "<i>y</i><sub>1</sub>",
    "rho": "<i>ρ</i>",
    "VE": "<i>V</i><sup>E</sup>",
    "uc": "<i>u</i><sub>c</sub>",
}
_FONT = "font-family:'Times New Roman',serif"
_RULE = "1pt solid black"


class Word:
    def text(self, words: str) -> str:
        return escape(words)

    def number(self, digits: str) -> str:
        return re.sub(r"e([-+]\d+)", lambda power: f" × 10<sup>{int(power[1])}</sup>", digits).replace(
            "-", "−"
        )

    def symbol(self, name: str) -> str:
        return _SYMBOLS.get(name, f"<i>{name}</i>")

    def document(self, tables: Sequence[JournalTable]) -> str:
        head = (
            '<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8"><title>Tables</title></head><body>'
        )
        return "\n".join([head, *(_table(table, n) for n, table in enumerate(tables, 1)), "</body></html>\n"])


def _table(table: JournalTable, number: int) -> str:
    rows, ruled = table.rows, f";font-weight:normal;border-top:{_RULE};border-bottom:{_RULE}"
    lines = [
        f'<p style="{_FONT}"><b>Table {number}.</b> {table.caption}</p>',
        f'<table style="border-collapse:collapse;{_FONT};font-size:10pt">',
        f"<thead>{_row('th', table.header, ruled)}</thead>",
        *(_row("td", row, f";border-bottom:{_RULE}" * (n == len(rows))) for n, row in enumerate(rows, 1)),
        "</table>",
        f'<p style="{_FONT};font-size:9pt">{table.footnote}</p>',
    ]
    return "\n".join(lines)


def _row(tag: str, cells: Sequence[str], style: str) -> str:
    opening = f'<{tag} style="text-align:right;padding:1pt 6pt{style}">'
    return "<tr>" + "".join(f"{opening}{cell}</{tag}>" for cell in cells) + "</tr>"
