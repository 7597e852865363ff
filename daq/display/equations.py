"""A calibration's curve written out, so that it can be checked or used without Tieline."""

import numpy as np

from analysis.calibration import PlatinumCurve, PolynomialCurve, TubeCurve
from analysis.units import DisplayUnits
from daq.store.records import Basis

_POWERS = "⁰¹²³⁴⁵⁶⁷⁸⁹"


def equation_of(curve: PolynomialCurve | PlatinumCurve | TubeCurve, basis: Basis, units: DisplayUnits) -> str:
    if isinstance(curve, PlatinumCurve):
        return ", ".join(
            f"{name} = {value:.8g} {unit}"
            for (name, value), unit in zip(
                curve.coefficients.items(), ("ohm", "/°C", "/°C²", "/°C⁴"), strict=False
            )
        )
    if isinstance(curve, TubeCurve):
        A, B = (units.from_si(curve.coefficients[name], "density") for name in "AB")
        return f"ρ = {_polynomial([-B, 0.0, A * 1e-12], 'τ')}, with ρ in {units.density} and τ in µs"
    coefficients, unit = units.from_si(curve.coefficients, basis.quantity), units.unit(basis.quantity)
    if basis.quantity == "pressure":
        coefficients = coefficients * units.to_si(1.0, "pressure") ** np.arange(len(coefficients))
        return (
            f"P = {_polynomial(coefficients.tolist(), 'reading')}, in {unit}{' gauge' if basis.gauge else ''}"
        )
    name = basis.quantity.replace("_", " ")
    return f"{name} = {_polynomial(coefficients.tolist(), 'x1')}" + (f", in {unit}" if unit else "")


def _polynomial(coefficients: list[float], variable: str) -> str:
    text = f"{coefficients[0]:.8g}"
    for power, value in enumerate(coefficients[1:], 1):
        if value:
            exponent = "".join(_POWERS[int(digit)] for digit in str(power)) if power > 1 else ""
            text += f" {'−' if value < 0 else '+'} {abs(value):.8g}·{variable}{exponent}"
    return text
