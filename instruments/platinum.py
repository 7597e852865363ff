"""The industrial platinum thermometer of IEC 60751."""

from operator import mul

from analysis.callendar_van_dusen import IEC_60751, IEC_60751_RANGE, slopes, terms
from instruments.errors import NoValue
from instruments.units import CELSIUS

_ROUNDING = 0.01  # K, by which a reading at either end of the range may lie outside it


def _ratio(t: float) -> float:
    return float(sum(map(mul, IEC_60751, terms(t))))


def resistance_at(temperature: float, r0: float) -> float:
    return r0 * _ratio(CELSIUS.from_si(temperature))


def temperature_at(resistance: float, r0: float) -> float:
    ratio, (low, high) = resistance / r0, IEC_60751_RANGE
    if not _ratio(low - _ROUNDING) <= ratio <= _ratio(high + _ROUNDING):
        raise NoValue(
            f"{resistance:g} ohm is outside {low:g} to {high:g} °C for a Pt{r0:g}. "
            "Check the probe, its wires and r0."
        )
    t = 0.0
    for _ in range(6):  # Newton's method; the curve is so nearly straight that five steps reach every digit
        t -= (_ratio(t) - ratio) / sum(map(mul, IEC_60751, slopes(t)))
    return CELSIUS.to_si(t)
