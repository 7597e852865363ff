"""A paper's text, with italics, subscripts and superscripts.

It is held as HTML with <i>, <sub> and <sup> alone. Whatever else is to be printed goes through `text`.
"""

import re
import unicodedata
from collections.abc import Iterator
from html import escape, unescape
from typing import NamedTuple

from analysis.components.formulas import printed_name
from analysis.models.notation import SCRIPT

_SYMBOLS = {"P": "$p$", "rho": "$ρ$", "VE": "$V^E$", "uc": "$u_c$", "gamma1": "$γ_1$", "gamma2": "$γ_2$"}
_VARIABLE = re.compile(r"(?<![A-Za-z])[A-Za-zα-ωϑΛΦ](?![A-Za-z])")
_INDEX = re.compile(r"(?<![A-Za-z])[ijknT]+(?![A-Za-z])")  # other scripts are labels, and stand upright
# The space between two factors, which print leaves out. That after ln or log stays.
_PRODUCT = re.compile(r"(?<=[\w})\]])(?<![a-z]{2})(?<!g_\{10\}) (?=[(\[]|[^\W\d](?![a-z]))")
_SCRIPTS = {"sub": re.compile("[₀-₉]+"), "sup": re.compile("[⁰¹²³⁴-⁹⁻]+")}
_POWER_OF_TEN = re.compile(r"e([-+]?\d+)")

_NAMES = "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma"
_NAMES += " tau upsilon varphi chi psi omega"
_IN_MATH = {chr(ord("α") + n): rf"\{name}" for n, name in enumerate(_NAMES.split()) if name != "-"}
_IN_MATH |= {"ϑ": r"\theta", "Δ": r"\Delta", "Λ": r"\Lambda", "Σ": r"\Sigma", "Φ": r"\Phi", "Ω": r"\Omega"}
_IN_MATH |= {"°": r"^\circ", "±": r"\pm", "−": "-", "·": r"\cdot", "µ": r"\mu", "′": "'", "×": r"\times"}
_IN_MATH |= {"≥": r"\geq", "≤": r"\leq", "≈": r"\approx", "∞": r"\infty"}
_ESCAPES = {character: f"\\{character}" for character in "#$%&_{}"}
_ESCAPES |= {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_ESCAPES |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "™": r"\texttrademark{}"}
_ESCAPES |= {"\u2007": r"\phantom{0}", "\u2008": r"\phantom{.}"}
_ESCAPES |= {character: f"{{{character}}}" for character in "[]*"}
_ESCAPES |= {character: f"${command}$" for character, command in _IN_MATH.items()}


class Span(NamedTuple):
    words: str
    italic: bool
    script: str  # "sub", "sup" or nothing


def text(words: str) -> str:
    """Anyone's words, to be printed as they are."""
    printable = (" " if unicodedata.category(c) in ("Cc", "Cs", "Cn", "Zl", "Zp") else c for c in words)
    marked = escape("".join(printable), quote=False)
    for tag, digits in _SCRIPTS.items():
        for run in sorted(set(digits.findall(marked)), key=len, reverse=True):
            marked = marked.replace(run, f"<{tag}>{unicodedata.normalize('NFKC', run)}</{tag}>")
    return marked


def substance(name: str) -> str:
    return text(printed_name(name))


def number(digits: str) -> str:
    """As Python or `analysis.fitting.digits` writes it."""
    return _POWER_OF_TEN.sub(lambda power: f" × 10<sup>{int(power[1])}</sup>", digits).replace("-", "−")


def written(words: str) -> str:
    """Tieline's own words, with formulas as in `analysis.models.notation`."""
    return "".join(_formula(part) if n % 2 else text(part) for n, part in enumerate(words.split("$")))


def _formula(source: str) -> str:
    italic, pieces, marked = r"<i>\g<0></i>", SCRIPT.split(_PRODUCT.sub("@", source)), ""
    for n in range(0, len(pieces), 4):
        marked += _VARIABLE.sub(italic, text(pieces[n]))
        if n + 1 < len(pieces):
            tag = "sub" if pieces[n + 1] == "_" else "sup"
            marked += f"<{tag}>{_INDEX.sub(italic, pieces[n + 2] or pieces[n + 3])}</{tag}>"
    return marked.replace("@", "")


def symbol(name: str) -> str:
    """Of a variable, or of "u" or "uc"."""
    return written(_SYMBOLS.get(name) or re.sub(r"(\d+)", r"_{\1}", f"${name}$"))


def spans(marked: str) -> Iterator[Span]:
    italic, script = False, ""
    for piece in filter(None, re.split(r"(</?(?:i|sub|sup)>)", marked)):
        if piece in ("<i>", "</i>"):
            italic = piece == "<i>"
        elif piece.startswith("<"):
            script = "" if piece[1] == "/" else piece[1:-1]
        else:
            yield Span(unescape(piece), italic, script)


def length(marked: str) -> int:
    """In printed characters."""
    return sum(len(span.words) for span in spans(marked))


def latex(marked: str) -> str:
    runs: list[list[str]] = []  # a kind, and its source
    for span in spans(marked):
        kind = span.script or ("math" if span.italic else "text")
        source = _in_math(span) if kind != "text" else "".join(_ESCAPES.get(c, c) for c in span.words)
        if runs and runs[-1][0] == kind:
            runs[-1][1] += source
        else:
            runs.append([kind, source])
    result, in_math = "", False
    for kind, source in runs:
        if kind in ("sub", "sup"):
            source = "_^"[kind == "sup"] + (source if len(source) == 1 else f"{{{source}}}")
        result += ("$" if in_math != (kind != "text") else "") + source
        in_math = kind != "text"
    return result + ("$" if in_math else "")


def _in_math(span: Span) -> str:
    words = span.words if span.italic else re.sub("[A-Za-z]+", r"\\mathrm{\g<0>}", span.words)
    return "".join(_IN_MATH.get(character, character) for character in words)
