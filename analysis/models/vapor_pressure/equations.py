"""The vapour-pressure equations reviewed by Kim & Chung (2000), and Wagner's. P is in Pa and T in K."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from scipy.special import lambertw

from analysis.errors import InputError, suggest
from analysis.points import Array

Values = Mapping[str, Any]  # each a number, or an array with one entry per row
LN10 = math.log(10)


@dataclass(frozen=True)
class NonlinearParameter:
    """The one parameter that ln P is not linear in."""

    name: str
    trials: tuple[float, ...]
    scale: float
    bounds: tuple[float, float] = (-math.inf, math.inf)


@dataclass(frozen=True)
class Equation:
    formula: str
    units: Mapping[str, str]  # by parameter
    ln_pressure: Callable[[Array, Values], Array]  # ln P of T, or, if `reduced`, ln Pr of Tr
    # Typical of a liquid, and used while there are too few points to fit them; the rest are then zero.
    usual: Mapping[str, float] = field(default_factory=dict)
    reduced: bool = False
    search: NonlinearParameter | None = None
    derived: Mapping[str, Callable[[Values], float]] = field(default_factory=dict)

    def ln_pressure_at(self, T: Array, values: Values, critical: tuple[float, float] | None) -> Array:
        """`critical` is (Tc, Pc), for a reduced equation."""
        Tc, Pc = critical or (1.0, 1.0)
        with np.errstate(all="ignore"):
            return math.log(Pc) + self.ln_pressure(T / Tc, values)

    def pressure(self, T: Array, values: Values, critical: tuple[float, float] | None = None) -> Array:
        return np.exp(self.ln_pressure_at(T, values, critical))


def _antoine(T: Array, p: Values) -> Array:
    return np.where(T + p["C"] > 0, p["A"] - p["B"] / (T + p["C"]), np.nan)


def _kirchhoff(T: Array, p: Values) -> Array:
    return p["A"] + p["B"] / T + p["C"] * np.log(T)


def _frost_kalkwarf(T: Array, p: Values) -> Array:
    """P stands on both sides of this equation; Lambert's W solves it exactly."""
    explicit = _kirchhoff(T, p)
    w = lambertw(np.where(p["D"] == 0, 0.0, -p["D"] * np.exp(explicit) / T**2), tol=1e-14)
    return np.where(w.imag == 0, explicit - w.real, np.nan)


def _zia_thodos_b(p: Values) -> float:
    """Unless given: Riedel's α is stationary at the critical point."""
    return p.get("B", -4 * p["C"] - p["D"] * p["n"] ** 2)


def _zia_thodos_a(p: Values) -> float:
    """Unless given: Pr is 1 at the critical point."""
    return p.get("A", -_zia_thodos_b(p) - p["C"] - p["D"])


def _zia_thodos(Tr: Array, p: Values) -> Array:
    return LN10 * (_zia_thodos_a(p) + _zia_thodos_b(p) / Tr + p["C"] / Tr**2 + p["D"] * Tr ** p["n"])


def wagner(Tr: Array, p: Values, powers: tuple[float, float] = (2.5, 5)) -> Array:
    """Above the critical point only the first term goes on: ln P stays straight in 1/T."""
    tau = np.maximum(1 - Tr, 0)
    return (
        p["A"] * (1 - Tr) + p["B"] * tau**1.5 + p["C"] * tau ** powers[0] + p["D"] * tau ** powers[1]
    ) / Tr


EQUATIONS = {
    "clausius-clapeyron": Equation(
        "ln P = A − B/T", {"A": "", "B": "K"}, lambda T, p: p["A"] - p["B"] / T, {"B": 4000}
    ),
    "antoine": Equation(
        "ln P = A − B/(T + C)",
        {"A": "", "B": "K", "C": "K"},
        _antoine,
        {"B": 4000},
        search=NonlinearParameter("C", (0, -10, -25, -50, -80), scale=50),
    ),
    "rankine-kirchhoff": Equation(
        "ln P = A + B/T + C ln T", {"A": "", "B": "K", "C": ""}, _kirchhoff, {"B": -4000}
    ),
    "riedel": Equation(
        "ln P = A + B/T + C ln T + D T⁶",
        {"A": "", "B": "K", "C": "", "D": "1/K⁶"},
        lambda T, p: _kirchhoff(T, p) + p["D"] * T**6,
        {"B": -4000},
    ),
    "frost-kalkwarf": Equation(
        "ln P = A + B/T + C ln T + D P/T²",
        {"A": "", "B": "K", "C": "", "D": "K²/Pa"},
        _frost_kalkwarf,
        {"B": -4000},
        search=NonlinearParameter("D", (0,), scale=0.05),
    ),
    "miller": Equation(
        "ln P = A + B/T + C T + D T³",
        {"A": "", "B": "K", "C": "1/K", "D": "1/K³"},
        lambda T, p: p["A"] + p["B"] / T + p["C"] * T + p["D"] * T**3,
        {"B": -4000},
    ),
    "thodos": Equation(
        "log10 P = A + B/T + C/T²",
        {"A": "", "B": "K", "C": "K²"},
        lambda T, p: LN10 * (p["A"] + p["B"] / T + p["C"] / T**2),
        {"B": -1750},
    ),
    "zia-thodos": Equation(
        "log10 Pr = A + B/Tr + C/Tr² + D Tr^n",
        dict.fromkeys("ABCDn", ""),
        _zia_thodos,
        {"D": 0.03, "n": 10},
        reduced=True,
        search=NonlinearParameter("n", tuple(np.arange(1.5, 40.1, 0.5).tolist()), scale=5, bounds=(1, 50)),
        derived={"A": _zia_thodos_a, "B": _zia_thodos_b},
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
        raise InputError("models.unknown-equation", name=name, suggestion=suggest(name, EQUATIONS))
    return EQUATIONS[name]
