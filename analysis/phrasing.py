"""Quantities inside warnings and errors, in the units of whoever will read them.

Like a locale, the choice is ambient: sentences are made deep in the models, which know only SI.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

import numpy as np

from analysis.units import DisplayUnits

_DEFAULT = DisplayUnits()
_units = ContextVar("units", default=_DEFAULT)


@contextmanager
def phrased_in(units: DisplayUnits) -> Iterator[None]:
    token = _units.set(units)
    try:
        yield
    finally:
        _units.reset(token)


def readers_units() -> DisplayUnits:
    return _units.get()


def amount(value: float, quantity: str, digits: int = 5, *, difference: bool = False) -> str:
    """An SI value as "313.15 K"."""
    return _with_unit(_number(value, quantity, digits, difference), quantity)


def span(low: float, high: float, quantity: str, digits: int = 5) -> str:
    """As "293.15 to 313.15 K", or one value if the ends read alike."""
    ends = dict.fromkeys(_number(end, quantity, digits, False) for end in (low, high))
    return _with_unit(" to ".join(ends), quantity)


def _number(value: float, quantity: str, digits: int, difference: bool) -> str:
    shown = _units.get().from_si(value, quantity, difference=difference)
    if quantity == "temperature":
        # The decimals that so many digits give near 300 K, since a scale's zero is arbitrary.
        return f"{round(shown, digits - 3) + 0.0:.{digits - 3}f}"
    return np.format_float_positional(shown, digits, fractional=False, trim="-")


def _with_unit(number: str, quantity: str) -> str:
    return f"{number} {_units.get().unit(quantity)}".strip()
