"""One observation through one stored curve: its value, its budget, and the errors that it shares."""

import math

from analysis.calibration import Corrected, OutOfRange, PlatinumCurve, PolynomialCurve, TubeCurve
from analysis.errors import InputError
from analysis.notices import Amount, Notice
from daq.store.evidence import Observation
from daq.store.records import Basis, Calibration

SAME_SAMPLE_TEMPERATURE = 0.05  # K; about 0.05 kg/m³ in an organic liquid


def through_curve(raw: Observation, calibration: Calibration) -> Corrected:
    if calibration.kind == "rtd":
        ohms = PlatinumCurve.standard(calibration.basis.nominal_r0).resistance(raw.value)
        return PlatinumCurve.from_dict(calibration.curve).correct(ohms)
    if calibration.basis.gauge and raw.ambient is None:
        raise OutOfRange("sensors.no-ambient")
    ambient = raw.ambient.value if raw.ambient and calibration.basis.gauge else 0.0
    corrected = PolynomialCurve.from_dict(calibration.curve).correct(raw.value - ambient)
    return corrected._replace(value=corrected.value + ambient)


def period_of(raw: Observation) -> float | None:
    return raw.value if raw.quantity == "period" else raw.period


def through_tube(raw: Observation, tube: Calibration | None) -> Observation:
    if tube is None or (period := period_of(raw)) is None:
        if raw.quantity == "period":
            raise InputError("procedures.no-tube-calibration", measured=temperature_of(raw))
        return raw
    curve = TubeCurve.from_dict(tube.curve)
    slope = 2 * curve.coefficients["A"] * period if raw.quantity == "period" else 1.0
    parts, shared = ({name: part * slope for name, part in own.items()} for own in (raw.parts, raw.shared))
    as_density = raw.model_copy(update={"quantity": "density", "parts": parts, "shared": shared})
    return with_curves_errors(as_density, tube, curve.correct(period))


def temperature_of(measured: Observation | Basis) -> Amount | Notice:
    if measured.temperature is None:
        return Notice("procedures.no-temperature")
    return Amount(measured.temperature, "temperature")


def same_temperature(calibration: Calibration, raw: Observation) -> bool:
    held, measured = calibration.basis.temperature, raw.temperature
    return (
        held is not None and measured is not None and abs(held - measured) <= SAME_SAMPLE_TEMPERATURE + 1e-9
    )


def with_curves_errors(raw: Observation, calibration: Calibration, corrected: Corrected) -> Observation:
    """The curve's uncertainty replaces the bench file's, which stands only if the curve has none."""
    parts = dict(raw.parts)
    errors = {"reference": calibration.basis.reference_uncertainty * corrected.leverage}
    if corrected.scatter is None:
        errors["stated"] = parts.get("calibration", 0.0) * corrected.leverage
    else:
        errors |= {str(term): float(error) for term, error in enumerate(corrected.errors)}
        parts["repeatability"] = math.hypot(parts.get("repeatability", 0.0), corrected.scatter)
    parts["calibration"] = math.hypot(*errors.values())
    shared = {f"calibration {calibration.id}: {name}": error for name, error in errors.items() if error}
    return raw.model_copy(update={"value": corrected.value, "parts": parts, "shared": shared})
