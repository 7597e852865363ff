"""Constants from the `chemicals` package, each with the table it came from."""

import re
from dataclasses import dataclass
from functools import cache
from importlib.resources import files

_GROUP_CONTRIBUTIONS = ("JOBACK", "WILSON_JASPERSON", "FEDORS")


@dataclass(frozen=True)
class Constant:
    value: float
    source: str
    estimated: bool = False


@cache
def look_up(cas: str, key: str) -> Constant | None:
    import chemicals

    if key in ("r", "q"):
        size = _uniquac_sizes().get((cas, key))
        return None if size is None else Constant(size, "ChemSep 8.32 (Kooijman and Taylor), in chemicals")
    if key not in ("Tc", "Pc", "omega", "Tb", "Vc"):
        return None
    methods = getattr(chemicals, f"{key}_methods")(cas)
    if not methods:
        return None
    value = float(getattr(chemicals, key)(cas, method=methods[0]))
    source = f"chemicals {chemicals.__version__} ({methods[0]})"
    return Constant(value, source, estimated=methods[0] in _GROUP_CONTRIBUTIONS)


@cache
def _uniquac_sizes() -> dict[tuple[str, str], float]:
    """`chemicals` ships the ChemSep table but has no function that reads r and q from it."""
    table = files("chemicals") / "Misc" / "ChemSep8.32.xml"
    sizes = {}
    for compound in table.read_text(encoding="latin-1").split("<compound>") if table.is_file() else ():
        found = dict(re.findall(r'<(CAS|UniquacR|UniquacQ) [^>]*value="([^"]+)"', compound))
        if len(found) == 3:
            sizes[found["CAS"], "r"] = float(found["UniquacR"])
            sizes[found["CAS"], "q"] = float(found["UniquacQ"])
    return sizes
