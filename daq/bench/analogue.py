"""Analogue transmitters: a signal in volts or amperes that stands for a range of some quantity."""

import math
import re
from dataclasses import dataclass
from typing import Any

from analysis.errors import InputError
from analysis.notices import Notice
from analysis.quantities import parse_quantity
from analysis.units import SIGNALS, unit_named
from daq.bench.rigs import UNITLESS

# As fractions of the span. On a 4-20 mA loop they are 3.8 and 20.5 mA, where transmitters saturate.
_LOWEST, _HIGHEST = -0.0125, 1.03125
_WITH_UNIT = re.compile(r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*(\D+)")


@dataclass(frozen=True)
class Signal:
    quantity: str
    low: float
    high: float

    def _fraction(self, signal: float) -> float:
        return (signal - self.low) / (self.high - self.low)

    def value(self, signal: float, ends: tuple[float, float]) -> float:
        return ends[0] + self._fraction(signal) * (ends[1] - ends[0])

    def beyond(self, signal: float, ends: tuple[float, float]) -> float | None:
        """For a signal with a fault: ± infinity, by the side on which the value has left its range."""
        if self.low > 0 and signal < self.low / 2:
            return None  # a dead loop
        return math.copysign(math.inf, self._fraction(signal) * (ends[1] - ends[0]))

    def fault(self, signal: float) -> Notice | None:
        fraction = round(self._fraction(signal), 9)
        if _LOWEST < fraction < _HIGHEST:
            return None
        unit, shown = ("mA", signal * 1e3) if self.quantity == "current" else ("V", signal)
        return Notice("bench.signal-low" if fraction < 0 else "bench.signal-high", signal=shown, unit=unit)


def two_ends(given: Any) -> list[Any]:
    if not isinstance(given, list | tuple) or len(given) != 2:
        raise InputError("bench.two-ends")
    return list(given)


def parse_signal(given: Any) -> Signal:
    (quantity, low), (other, high) = (_electrical(text, list(SIGNALS)) for text in two_ends(given))
    if quantity != other or low >= high:
        raise InputError("bench.signal-order")
    return Signal(quantity, low, high)


def parse_value(text: Any, quantity: str | None, *, difference: bool = False) -> Any:
    """A value of any channel's quantity, in SI."""
    if quantity is None or quantity in UNITLESS:
        return text
    if quantity in SIGNALS:
        return _electrical(text, [quantity])[1]
    return parse_quantity(text, quantity, difference=difference)


def _electrical(text: Any, quantities: list[str]) -> tuple[str, float]:
    match = _WITH_UNIT.fullmatch(str(text).replace("−", "-"))
    for quantity in quantities:
        if match and (unit := unit_named(match[2], quantity)):
            return quantity, unit.to_si(float(match[1]))
    raise InputError("bench.signal-unit", text=text, units=[u for name in quantities for u in SIGNALS[name]])
