"""A platinum probe's resistance: R/R0 = 1 + A·t + B·t² + C·(t − 100)·t³, with the last term only below 0 °C.

t is in °C, a number or an array. Drivers and calibrations both use this, so it imports neither.
"""

from typing import Any

IEC_60751 = 1.0, 3.9083e-3, -5.775e-7, -4.183e-12  # 1, A, B and C
IEC_60751_RANGE = -200.0, 850.0  # °C


def terms(t: Any) -> tuple[Any, ...]:
    """What 1, A, B and C are multiplied by."""
    return t**0, t, t**2, (t - 100) * t**3 * (t < 0)


def slopes(t: Any) -> tuple[Any, ...]:
    """Of the terms, per kelvin."""
    return 0 * t, t**0, 2 * t, (4 * t - 300) * t**2 * (t < 0)
