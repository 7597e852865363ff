"""Models as a paper prints them: their names, their equations and their parameters' symbols.

Between $ signs a lone letter is a variable, and _{…} and ^{…} lower and raise, as in LaTeX. One character
needs no braces.
"""

import re
from typing import NamedTuple

from analysis.fitting.result import FitResult
from analysis.models.eos.cubics import CUBICS, Cubic
from analysis.models.vapor_pressure.equations import EQUATIONS

SCRIPT = re.compile(r"([_^])(?:\{([^}]*)\}|(.))")
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")
_LEVELLED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹", "0123456789")


class Notation(NamedTuple):
    name: str
    equations: tuple[str, ...] = ()


_NRTL = "$G^E/(R T) = x_1 x_2 [τ_{21} G_{21}/(x_1 + x_2 G_{21}) + τ_{12} G_{12}/(x_2 + x_1 G_{12})]$"
_UNIQUAC = (
    "$G^E/(R T) = Σ_i x_i [ln(φ_i/x_i) + 5 q_i ln(ϑ_i/φ_i) − q_i ln(Σ_j ϑ_j τ_{ji})]$",
    "$τ_{ij} = exp(−C_{ij}/(R T))$, $τ_{ii} = 1$, $φ_i = x_i r_i/Σ_j x_j r_j$, $ϑ_i = x_i q_i/Σ_j x_j q_j$",
)
LIQUIDS = {
    "margules": Notation("Margules", ("$G^E/(R T) = x_1 x_2 (A_{21} x_1 + A_{12} x_2)$",)),
    "van-laar": Notation("van Laar", ("$G^E/(R T) = A_{12} A_{21} x_1 x_2/(A_{12} x_1 + A_{21} x_2)$",)),
    "wilson": Notation(
        "Wilson",
        (
            "$G^E/(R T) = −x_1 ln(x_1 + Λ_{12} x_2) − x_2 ln(x_2 + Λ_{21} x_1)$",
            "$Λ_{ij} = (V_j/V_i) exp(−C_{ij}/(R T))$",
        ),
    ),
    "nrtl": Notation("NRTL", (_NRTL, "$τ_{ij} = C_{ij}/(R T)$, $G_{ij} = exp(−α τ_{ij})$")),
    "uniquac": Notation("UNIQUAC", _UNIQUAC),
}
CUBIC_NAMES = {
    "pr": "Peng–Robinson",
    "prsv": "Peng–Robinson–Stryjek–Vera",
    "srk": "Soave–Redlich–Kwong",
    "srk-gd": "Soave–Redlich–Kwong (Graboski–Daubert)",
}
_QUADRATIC = "$a = Σ_i Σ_j x_i x_j a_{ij}$, $a_{12} = (a_1 a_2)^{1/2} (1 − k_{12})$"
_HURON_VIDAL = "$a/b = Σ_i x_i a_i/b_i − G^E/<packed>$, $b = Σ_i x_i b_i$"
MIXING = {
    "vdw1": Notation("one-parameter van der Waals", (f"{_QUADRATIC}, $b = Σ_i x_i b_i$",)),
    "vdw2": Notation(
        "two-parameter van der Waals",
        (_QUADRATIC, "$b = Σ_i Σ_j x_i x_j b_{ij}$, $b_{12} = (b_1 + b_2) (1 − l_{12})/2$"),
    ),
    "hv-nrtl": Notation(
        "Huron–Vidal (NRTL)",
        (_HURON_VIDAL, _NRTL, "$τ_{ij} = C_{ij}/(R T)$, $G_{ij} = (b_i/b_j) exp(−α τ_{ij})$"),
    ),
    "hv-uniquac": Notation("Huron–Vidal (UNIQUAC)", (_HURON_VIDAL, *_UNIQUAC)),
    "ws-nrtl": Notation(
        "Wong–Sandler (NRTL)",
        (
            "$a/b = Σ_i x_i a_i/b_i − G^E/<packed>$, $b − a/(R T) = Σ_i Σ_j x_i x_j B_{ij}$",
            "$B_{ii} = b_i − a_i/(R T)$, $B_{12} = (B_{11} + B_{22}) (1 − k_{12})/2$",
            *LIQUIDS["nrtl"].equations,
        ),
    ),
}
_OTHERS = {
    "log-alpha": Notation(
        "relative-volatility line", ("$log_{10} α = m x_1 + b$, where $α = (y_1/y_2)/(x_1/x_2)$",)
    ),
    "redlich-kister": Notation("Redlich–Kister equation", ("$V^E = x_1 x_2 Σ_k A_k (x_1 − x_2)^k$",)),
    "polynomial": Notation("polynomial", ("$y = Σ_k c_k x^k$",)),
}
_SHORT_NAMES = {
    "prsv": "PRSV",
    "srk": "SRK",
    "srk-gd": "SRK (Graboski–Daubert)",
    "vdw1": "van der Waals (k12)",
    "vdw2": "van der Waals (k12, l12)",
    "log-alpha": "Straight line in log α",
}
_VAPOURS = {
    "ideal": ("$y_i p = x_i γ_i p_i^{sat}$",),
    "virial": (
        "$y_i Φ_i p = x_i γ_i p_i^{sat}$",
        "$R T ln Φ_i = (B_{ii} − V_i) (p − p_i^{sat}) + (2 B_{12} − B_{11} − B_{22}) p (1 − y_i)^2$",
    ),
    "dimer": ("$y_i Φ_i p = x_i γ_i p_i^{sat}$, with $Φ_i$ of an ideal gas of monomers and dimers",),
}


def model_name(model: str) -> str:
    """Short, as in a list of choices. `notation_of` gives the name for a sentence."""
    if parts := _cubic_and_rule(model):
        cubic, rule = parts
        names = _SHORT_NAMES.get(cubic, CUBIC_NAMES[cubic]), _SHORT_NAMES.get(rule, MIXING[rule].name)
        return " + ".join(names).replace("–", "-")
    return LIQUIDS[model].name if model in LIQUIDS else _SHORT_NAMES.get(model, model.title())


def _cubic_and_rule(model: str) -> tuple[str, str] | None:
    return next(
        ((cubic, rule) for cubic in CUBIC_NAMES for rule in MIXING if f"{cubic}-{rule}" == model), None
    )


def notation_of(result: FitResult) -> Notation:
    """A model that is not listed here goes by its own name, without an equation."""
    fit = result.fits[0]
    name, equations = _model(fit.model, result.details.get("vapor", "ideal"))
    if result.kind == "density" and fit.model not in _OTHERS:
        equations += ("$V^E = v − x_1 v_1 − x_2 v_2$",)
    for sloped in (own.removesuffix("_T") for own in fit.parameters if own.endswith("_T")):
        own, slope = symbol_of(sloped).strip("$"), symbol_of(f"{sloped}_T").strip("$")
        equations += (f"${own}(T) = {own} + {slope} (T − T_{{ref}})$",)
    return Notation(name, equations)


def _model(model: str, vapour: str) -> Notation:
    if model in LIQUIDS:
        return Notation(f"{LIQUIDS[model].name} model", (*LIQUIDS[model].equations, *_VAPOURS[vapour]))
    if model in EQUATIONS:
        name = "–".join(map(str.capitalize, model.split("-")))
        return Notation(f"{name} equation", (vapour_pressure_equation(EQUATIONS[model].formula),))
    if parts := _cubic_and_rule(model):
        cubic, rule = parts
        packed = f"{float(CUBICS[cubic].cohesion(1.0)):.7f}"
        mixing = (line.replace("<packed>", packed) for line in MIXING[rule].equations)
        name = f"{CUBIC_NAMES[cubic]} equation with the {MIXING[rule].name} mixing rule"
        return Notation(name, (*_cubic(CUBICS[cubic]), *mixing))
    return _OTHERS.get(model, Notation(f"{model} model"))


def _cubic(cubic: Cubic) -> tuple[str, ...]:
    total, product = round(cubic.delta1 + cubic.delta2, 6), round(cubic.delta1 * cubic.delta2, 6)
    slope = _sum(cubic.slope, ["", "ω", *(f"ω^{power}" for power in range(2, len(cubic.slope)))])
    if cubic.uses_kappa1:
        slope += " + κ_1 (1 + T_r^{1/2}) (0.7 − T_r)"
    return (
        f"$p = R T/(v − b) − a/({_sum((1, total, product), ['v^2', 'b v', 'b^2'])})$",
        f"$a_i = {cubic.omega_a:.8f} (R T_c)^2 [1 + κ (1 − T_r^{{1/2}})]^2/p_c$, "
        f"$b_i = {cubic.omega_b:.8f} R T_c/p_c$, $T_r = T/T_c$",
        f"$κ = {slope}$",
    )


def _sum(factors: tuple[float, ...], terms: list[str]) -> str:
    written = (
        f"{'−' if factor < 0 else '+'} " + f"{abs(factor):.10g} {term}".removeprefix("1 ").strip()
        for factor, term in zip(factors, terms, strict=True)
        if factor
    )
    return " ".join(written).removeprefix("+ ")


def vapour_pressure_equation(formula: str) -> str:
    """From a formula as `analysis.models.vapor_pressure` writes it, with the units of its variables."""
    written = re.sub(r"\^([\w.]+)", r"^{\1}", formula).replace("log10", "log_{10}")
    written = re.sub("[⁰¹²³⁴-⁹]+", lambda power: f"^{{{power[0].translate(_LEVELLED)}}}", written)
    written = re.sub(r"\b([Pp]|T)r\b", r"\1_r", written).replace("P", "p")
    if "_r" in written:
        return f"${written}$, with $p_r = p/p_c$ and $T_r = T/T_c$"
    return f"${written}$, with $p$ in Pa and $T$ in K"


def symbol_of(parameter: str) -> str:
    """Gives "k12" as "$k_{12}$"."""
    if parameter.endswith("_T"):
        return symbol_of(parameter[:-2]).removesuffix("}$") + ",T}$"
    if parts := re.fullmatch(r"([A-Za-z])(?:_(\w+)|(\d+))?", parameter):
        lowered = parts[2] or parts[3]
        return f"${parts[1]}_{{{lowered}}}$" if lowered else f"${parts[1]}$"
    return {"alpha": "$α$"}.get(parameter, parameter)


def plain(written: str) -> str:
    """For a terminal or a spreadsheet, with the names that the parameters have there."""

    def levelled(script: re.Match[str]) -> str:
        text = script[2] or script[3]
        if script[1] == "_":
            return f"_{text}" if text == "ref" else text.replace(",", "_")
        if text.isdecimal():
            return text.translate(_RAISED)
        return {"E": "E", "sat": ",sat"}.get(text, f"^({text})" if "/" in text else f"^{text}")

    return re.sub(r"\bp(?=[icr]?\b)", "P", SCRIPT.sub(levelled, written).replace("$", ""))


def equation_text(result: FitResult) -> str:
    """All of the model's equations in one line. Empty for a model that has none."""
    return "; ".join(map(plain, notation_of(result).equations))


def with_equation(result: FitResult) -> FitResult:
    """The same result, with its equation in each fit's details, and so in its JSON."""
    text = equation_text(result)
    for fit in result.fits:
        fit.details["equation"] = text
    return result
