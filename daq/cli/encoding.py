"""Windows gives a file or a pipe the old code page, which lacks α, ρ and more. They are spelled out."""

import codecs
import unicodedata
from typing import TextIO

_PLAIN = {"−": "-", "–": "-", "—": "-", "⁻": "-", "≤": "<=", "≥": ">=", "≈": "~", "→": "->", "∞": "inf"}
_PLAIN |= {"Δ": "d", "µ": "u", "·": "*", "×": "x", "±": "+/-", "°": "deg ", "′": "'", "“": '"', "”": '"'}
_PLAIN |= {"✔": "+", "✕": "x", "■": "#", "⚠": "!"} | dict.fromkeys("○●◔◕✎", "*")


def _spelled(letter: str) -> str:
    name, form = unicodedata.name(letter, ""), unicodedata.decomposition(letter)
    if letter in _PLAIN:
        return _PLAIN[letter]
    if name.startswith("GREEK") and not form:
        word = name.rpartition(" ")[2].replace("LAMDA", "LAMBDA")
        return word.lower() if letter.islower() else word.capitalize()
    # Without its accent, or off its raised or lowered line. A letter with no such form keeps its number.
    base = unicodedata.normalize("NFKD", letter).encode("ascii", "ignore").decode()
    return (f"^{base}" if form.startswith("<super>") else base) or letter.encode("unicode_escape").decode()


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    return "".join(map(_spelled, error.object[error.start : error.end])), error.end


def spell_out_missing_letters(*streams: TextIO) -> None:
    codecs.register_error("spell-out", _spell_out)
    for stream in streams:
        if hasattr(stream, "reconfigure"):
            stream.reconfigure(errors="spell-out")
