"""The ChemSep table, which `chemicals` ships but has no function to read."""

import re
from functools import cache

from analysis.components.tables import path_of

SOURCE = "ChemSep 8.32 (Kooijman and Taylor)"


def number(cas: str, tag: str) -> float | None:
    found = re.search(rf'<{tag} [^>]*value="([^"]+)"', _entry(cas))
    return float(found[1]) if found else None


def equation(cas: str, tag: str) -> dict[str, float]:
    """`eqno`, the coefficients `A` to `E`, `Tmin` and `Tmax`; empty if the table has none."""
    found = re.search(rf"<{tag} .*?</{tag}>", _entry(cas), re.DOTALL)
    return {
        key: float(text)
        for key, text in re.findall(r'<(\w+) [^>]*value="([^"]+)"', found[0] if found else "")
    }


@cache
def _entry(cas: str) -> str:
    table = path_of("Misc/ChemSep8.32.xml")
    text = table.read_text(encoding="latin-1") if table.is_file() else ""
    found = re.search(rf'<CAS [^>]*value="{re.escape(cas)}"', text)
    if not found:
        return ""
    return text[text.rfind("<compound>", 0, found.start()) : text.find("</compound>", found.end())]
