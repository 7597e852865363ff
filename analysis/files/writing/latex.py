"""Journal tables as a LaTeX document."""

import re
import unicodedata
from collections.abc import Sequence

from analysis.files.writing.journal import JournalTable

_SYMBOLS = {
    "P": "p",
    "x1": "x_1",
    "y1": "y_1",
    "rho": r"\rho",
    "VE": r"V^{\mathrm{E}}",
    "uc": r"u_{\mathrm{c}}",
}
_GREEK = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi"
_ESCAPES = {character: f"\\{character}" for character in "#$%&_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_ESCAPES |= {
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "[": "{[}",
    "]": "{]}",
    "*": "{*}",
}
_ESCAPES |= {
    "°": r"$^\circ$",
    "±": r"$\pm$",
    "−": "$-$",
    "·": r"$\cdot$",
    "µ": r"$\mu$",
    "′": "$'$",
    "⁻": "$^-$",
}
_ESCAPES |= {chr(ord("α") + place): f"$\\{name}$" for place, name in enumerate(_GREEK.split())}
_ESCAPES |= {mark: f"$^{digit}$" for digit, mark in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")}
_ESCAPES |= {mark: f"$_{digit}$" for digit, mark in enumerate("₀₁₂₃₄₅₆₇₈₉")}
_PREAMBLE = r"""\documentclass{article}
\usepackage[margin=2cm]{geometry}
\usepackage{booktabs,longtable}
\setlength{\LTcapwidth}{\textwidth}
\begin{document}
"""


class Latex:
    def text(self, words: str) -> str:
        printable = (" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in words)
        return "".join(_ESCAPES.get(character, character) for character in printable)

    def number(self, digits: str) -> str:
        if power := re.fullmatch(r"(.+)e([-+]\d+)", digits):
            return rf"${power[1]}\times10^{{{int(power[2])}}}$"
        return digits.replace("-", "$-$")

    def symbol(self, name: str) -> str:
        return f"${_SYMBOLS.get(name, name)}$"

    def document(self, tables: Sequence[JournalTable]) -> str:
        return "\n".join([_PREAMBLE, *map(_table, tables), "\\end{document}\n"])


def _table(table: JournalTable) -> str:
    header = [r"\toprule", " & ".join(table.header) + r" \\", r"\midrule"]
    is_wide = len(table.columns) > 7
    lines = [
        r"\begingroup" + r"\footnotesize\setlength{\tabcolsep}{3pt}" * is_wide,
        rf"\begin{{longtable}}{{{'r' * len(table.columns)}}}",
        rf"\caption{{{table.caption}}} \\",
        *header,
        r"\endfirsthead",
        *header,
        r"\endhead",
        *(" & ".join(row) + r" \\" for row in table.rows),
        r"\bottomrule",
        r"\end{longtable}",
        rf"\noindent{{\footnotesize {table.footnote}\par}}",
        "\\endgroup\n",
    ]
    return "\n".join(lines)
