"""Chemical formulas with their subscripts."""

import re

_SUBSCRIPTS = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_COUNT = r"(?:[2-9]|[1-9]\d)?"
_ATOM = rf"(?:Cl|Br|Si|Na|Li|Ca|Mg|Xe|[CHDNOSFIPBK]){_COUNT}"
_FORMULA = re.compile(rf"[HDNOF]2|Cl2|Br2|(?:(?:{_ATOM}|\((?:{_ATOM})+\){_COUNT})){{2,}}")
_REFRIGERANT = re.compile(r"(?:H?C?F[CO]|PFC)\d")


def lowered(formula: str) -> str:
    """Every digit as a subscript."""
    return formula.translate(_SUBSCRIPTS)


def printed_name(name: str) -> str:
    """CO2 as CO₂. A name that is not a formula, such as R32 or a sample's code, stays as it is."""
    return lowered(name) if _FORMULA.fullmatch(name) and not _REFRIGERANT.match(name) else name
