"""The industrial platinum thermometer of IEC 60751."""

import math

from instruments.errors import NoValue
from instruments.units import CELSIUS, IEC_60751

_A, _B, _C = IEC_60751


def _ratio(t: float) -> float:
    return 1 + _A * t + _B * t**2 + (_C * (t - 100) * t**3 if t < 0 else 0.0)


# The standard's range, with room for a rounded reading at either end.
_LOWEST, _HIGHEST = _ratio(-200.01), _ratio(850.01)


def resistance_at(temperature: float, r0: float) -> float:
    return r0 * _ratio(CELSIUS.from_si(temperature))


def temperature_at(resistance: float, r0: float) -> float:
    ratio = resistance / r0
    if not _LOWEST <= ratio <= _HIGHEST:
        raise NoValue(
            f"{resistance:g} ohm is outside -200 to 850 °C for a Pt{r0:g}. Check the probe, its wires and r0."
        )
    t = (math.sqrt(_A**2 - 4 * _B * (1 - ratio)) - _A) / (2 * _B)
    if t < 0:
        for _ in range(4):  # Newton's method; the quadratic is at most 2.5 K off
            t -= (_ratio(t) - ratio) / (_A + 2 * _B * t + _C * (4 * t - 300) * t**2)
    return CELSIUS.to_si(t)
