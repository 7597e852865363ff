"""How a journal table's words, numbers and symbols are written in LaTeX and for Word."""

import re
import unicodedata
from html import escape
from typing import Protocol

_SYMBOLS = {  # in LaTeX and in HTML
    "P": ("p", "<i>p</i>"),
    "rho": (r"\rho", "<i>ρ</i>"),
    "VE": (r"V^{\mathrm{E}}", "<i>V</i><sup>E</sup>"),
    "uc": (r"u_{\mathrm{c}}", "<i>u</i><sub>c</sub>"),
}
_SYMBOLS |= {
    f"{letter}{n}": (f"{letter}_{n}" if n < 10 else f"{letter}_{{{n}}}", f"<i>{letter}</i><sub>{n}</sub>")
    for letter in "xyzw"
    for n in range(1, 100)
}
_POWER_OF_TEN = re.compile(r"e([-+]?\d+)$")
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


class Markup(Protocol):
    template: str

    def text(self, words: str) -> str: ...

    def number(self, digits: str) -> str:
        """As `analysis.units.with_error` writes it."""

    def symbol(self, name: str) -> str:
        """Of a variable, or of "u" or "uc"."""


class Latex:
    template = "journal.tex"

    def text(self, words: str) -> str:
        printable = (" " if unicodedata.category(c) in ("Cc", "Zl", "Zp") else c for c in words)
        return "".join(_ESCAPES.get(character, character) for character in printable)

    def number(self, digits: str) -> str:
        digits = self.text(_POWER_OF_TEN.sub(lambda power: f"e{int(power[1])}", digits))
        mantissa, _, power = digits.replace("-", "$-$").partition("e")
        return rf"{mantissa}$\times10^{{{power.replace('$', '')}}}$" if power else mantissa

    def symbol(self, name: str) -> str:
        return f"${_SYMBOLS.get(name, (name,))[0]}$"


class Word:
    template = "journal.html"

    def text(self, words: str) -> str:
        return escape(words)

    def number(self, digits: str) -> str:
        return _POWER_OF_TEN.sub(lambda power: f" × 10<sup>{int(power[1])}</sup>", digits).replace("-", "−")

    def symbol(self, name: str) -> str:
        return _SYMBOLS.get(name, (name, f"<i>{name}</i>"))[1]
