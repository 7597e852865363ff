"""Constants from the `chemicals` package, each with the table it came from.

Its tables disagree, and some rows are wrong. The normal boiling point is the constant that is measured best,
so the others are tested against it.
"""

import math
from dataclasses import dataclass
from functools import cache

from analysis.components import chemsep
from analysis.components.groups import uniquac_size
from analysis.components.sources import values_of
from analysis.components.tables import reads_tables
from analysis.units import STANDARD_ATMOSPHERE

_GROUP_CONTRIBUTIONS = ("JOBACK", "WILSON_JASPERSON", "FEDORS")
_REFERENCE_EQUATIONS = "HEOS"
_BY_DEFINITION = "ACENTRIC_DEFINITION"  # from the vapour pressure at 0.7 Tc
_CRITICAL = ("Tc", "Pc", "omega")
_SAME_BOILING_POINT = 0.02  # relative; sources further apart do not report the same thing
MISS_AT_BOILING = 0.05  # in ln P: about 1.5 K
_CLOSE = 0.02


@dataclass(frozen=True)
class Constant:
    value: float
    source: str
    estimated: bool = False


@cache
def look_up(cas: str, key: str) -> Constant | None:
    """Tc, Pc and omega form a set. Omega is None where no tabulated one meets the boiling point."""
    if key in ("r", "q"):
        if size := chemsep.number(cas, f"Uniquac{key.upper()}"):
            return Constant(size, f"{chemsep.SOURCE}, in chemicals")
        size = uniquac_size(cas, key)
        return Constant(size, "the sum of its UNIFAC groups, in thermo") if size else None
    if key in _CRITICAL:
        return _critical_set(cas)[_CRITICAL.index(key)]
    if key == "Tb" and (agreed := _agreed_boiling_points(cas)):
        return agreed[0]
    return next(iter(_tabulated(cas, key).values()), None) if key in ("Tb", "Vc") else None


def boiling_points(cas: str) -> list[float]:
    """The measured normal boiling points in K that agree with each other. A solid that sublimes has none."""
    found = [constant.value for constant in _agreed_boiling_points(cas)]
    return found if found and _triple_point(cas) < found[0] else []


@cache
def _triple_point(cas: str) -> float:
    """Or else the melting point."""
    return next(iter((values_of(cas, "Tt") or values_of(cas, "Tm")).values()), 0.0)


def ambrose_walton_omega(Tb: float, Tc: float, Pc: float) -> float:
    """Jung & Lee (2011), Eqs. 6 to 10."""
    f0, f1 = _ambrose_walton_terms(Tb / Tc)
    return -(math.log(Pc / STANDARD_ATMOSPHERE) + f0) / f1


def _ambrose_walton_terms(Tr: float) -> tuple[float, float]:
    """Of ln Pr = f0 + ω·f1."""
    tau = 1 - Tr
    f0 = (-5.97616 * tau + 1.29874 * tau**1.5 - 0.60394 * tau**2.5 - 1.06841 * tau**5) / Tr
    f1 = (-5.03365 * tau + 1.11505 * tau**1.5 - 5.41217 * tau**2.5 - 7.46628 * tau**5) / Tr
    return f0, f1


@cache
@reads_tables
def _tabulated(cas: str, key: str) -> dict[str, Constant]:
    """By table, the best first."""
    import chemicals

    return {
        table: Constant(value, f"chemicals {chemicals.__version__} ({table})", table in _GROUP_CONTRIBUTIONS)
        for table, value in values_of(cas, key).items()
    }


def _agreed_boiling_points(cas: str) -> list[Constant]:
    """The best value that another table confirms, and those that do. Some were taken under a vacuum."""
    measured = [constant for constant in _tabulated(cas, "Tb").values() if not constant.estimated]
    for best in measured:
        others = [
            c for c in measured if c is not best and abs(c.value / best.value - 1) < _SAME_BOILING_POINT
        ]
        if others:
            return [best, *others]
    return measured[:1]


@cache
def _critical_set(cas: str) -> tuple[Constant | None, ...]:
    """The best Tc and Pc with the first omega that suits them; else one table's own three; else no omega."""
    tables = [_tabulated(cas, key) for key in _CRITICAL]
    best = Tc, Pc, _ = tuple(next(iter(table.values()), None) for table in tables)
    if not (Tc and Pc) or all(_REFERENCE_EQUATIONS in table for table in tables):
        return best
    sets = [(Tc, Pc, omega) for omega in tables[2].values()]
    sets += [
        (tables[0][n], tables[1][n], tables[2][n]) for n in tables[2] if n in tables[0] and n in tables[1]
    ]
    boiling = [Tb for Tb in boiling_points(cas) if Tb < Tc.value]
    if not boiling:
        return best
    suited = next((own for own in sets if min(_miss(Tb, *own) for Tb in boiling) <= MISS_AT_BOILING), None)
    if suited is None:
        return Tc, Pc, None
    # One that only just passes gives way to one that is nearer both to Tb and to omega's definition.
    defined = tables[2].get(_BY_DEFINITION)
    if defined and suited[:2] == (Tc, Pc) and _miss(boiling[0], *suited) > _CLOSE:
        for omega in tables[2].values():
            nearer = abs(omega.value - defined.value) < abs(suited[2].value - defined.value)
            if nearer and _miss(boiling[0], Tc, Pc, omega) <= _CLOSE:
                return Tc, Pc, omega
    return suited


def _miss(Tb: float, Tc: Constant, Pc: Constant, omega: Constant) -> float:
    """In ln P, of the vapour pressure that these constants give at the boiling point."""
    if Tb >= Tc.value:
        return math.inf
    f0, f1 = _ambrose_walton_terms(Tb / Tc.value)
    return abs(math.log(Pc.value / STANDARD_ATMOSPHERE) + f0 + omega.value * f1)
