"""The vapour-pressure equations reviewed by Kim & Chung (2000), and Wagner's. P is in Pa and T in K."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy.special import lambertw

from analysis.errors import InputError, suggest
from analysis.points import Array

Values = Mapping[str, float]
LN10 = math.log(10)


@dataclass(frozen=True)
class Equation:
    formula: str
    units: Mapping[str, str]  # by parameter
    ln_pressure: Callable[[Array, Values], Array]  # ln P of T, or, if `reduced`, ln Pr of Tr
    reduced: bool = False
    # The parameter that ln P is not linear in, if any, with the values that a fit tries first.
    trials: Mapping[str, tuple[float, ...]] = field(default_factory=dict)

    def pressure(self, T: Array, values: Values, critical: tuple[float, float] | None = None) -> Array:
        """`critical` is (Tc, Pc), for a reduced equation."""
        Tc, Pc = critical if self.reduced and critical else (1.0, 1.0)
        with np.errstate(all="ignore"):
            return Pc * np.exp(self.ln_pressure(T / Tc, values))


def _antoine(T: Array, p: Values) -> Array:
    return np.where(T + p["C"] > 0, p["A"] - p["B"] / (T + p["C"]), np.nan)


def _kirchhoff(T: Array, p: Values) -> Array:
    return p["A"] + p["B"] / T + p["C"] * np.log(T)


def _frost_kalkwarf(T: Array, p: Values) -> Array:
    """P stands on both sides of this equation; Lambert's W solves it exactly."""
    explicit = _kirchhoff(T, p)
    if p["D"] == 0:
        return explicit
    w = lambertw(-p["D"] * np.exp(explicit) / T**2)
    return np.where(w.imag == 0, explicit - w.real, np.nan)


def zia_thodos_constants(p: Values) -> dict[str, float]:
    """All five constants. A and B, unless given, follow from the two conditions at the critical point."""
    B = p.get("B", -4 * p["C"] - p["D"] * p["n"] ** 2)
    return {"A": p.get("A", -B - p["C"] - p["D"]), "B": B, "C": p["C"], "D": p["D"], "n": p["n"]}


def _zia_thodos(Tr: Array, given: Values) -> Array:
    p = zia_thodos_constants(given)
    return LN10 * (p["A"] + p["B"] / Tr + p["C"] / Tr**2 + p["D"] * Tr ** p["n"])


def wagner(Tr: Array, p: Values, powers: tuple[float, float] = (2.5, 5)) -> Array:
    """Above the critical point only the first term goes on: ln P stays straight in 1/T."""
    tau = np.maximum(1 - Tr, 0)
    return (
        p["A"] * (1 - Tr) + p["B"] * tau**1.5 + p["C"] * tau ** powers[0] + p["D"] * tau ** powers[1]
    ) / Tr


EQUATIONS = {
    "clausius-clapeyron": Equation("ln P = A − B/T", {"A": "", "B": "K"}, lambda T, p: p["A"] - p["B"] / T),
    "antoine": Equation(
        "ln P = A − B/(T + C)", {"A": "", "B": "K", "C": "K"}, _antoine, trials={"C": (0, -10, -25, -50, -80)}
    ),
    "rankine-kirchhoff": Equation("ln P = A + B/T + C ln T", {"A": "", "B": "K", "C": ""}, _kirchhoff),
    "riedel": Equation(
        "ln P = A + B/T + C ln T + D T⁶",
        {"A": "", "B": "K", "C": "", "D": "1/K⁶"},
        lambda T, p: _kirchhoff(T, p) + p["D"] * T**6,
    ),
    "frost-kalkwarf": Equation(
        "ln P = A + B/T + C ln T + D P/T²",
        {"A": "", "B": "K", "C": "", "D": "K²/Pa"},
        _frost_kalkwarf,
        trials={"D": (0,)},
    ),
    "miller": Equation(
        "ln P = A + B/T + C T + D T³",
        {"A": "", "B": "K", "C": "1/K", "D": "1/K³"},
        lambda T, p: p["A"] + p["B"] / T + p["C"] * T + p["D"] * T**3,
    ),
    "thodos": Equation(
        "log10 P = A + B/T + C/T²",
        {"A": "", "B": "K", "C": "K²"},
        lambda T, p: LN10 * (p["A"] + p["B"] / T + p["C"] / T**2),
    ),
    "zia-thodos": Equation(
        "log10 Pr = A + B/Tr + C/Tr² + D Tr^n",
        dict.fromkeys("ABCDn", ""),
        _zia_thodos,
        reduced=True,
        trials={"n": tuple(np.arange(1.5, 40.1, 0.5).tolist())},
    ),
    "wagner": Equation(
        "ln Pr = (A τ + B τ^1.5 + C τ^2.5 + D τ^5)/Tr, τ = 1 − Tr",
        dict.fromkeys("ABCD", ""),
        wagner,
        reduced=True,
    ),
}


def equation_named(name: str) -> Equation:
    if name not in EQUATIONS:
        raise InputError(f"'{name}' is not a vapour-pressure equation. {suggest(name, EQUATIONS)}")
    return EQUATIONS[name]
