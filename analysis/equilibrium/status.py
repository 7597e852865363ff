"""A detector's verdict, and its wording."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal

from analysis.errors import InputError

State = Literal["no-data", "collecting", "drifting", "noisy", "oscillating", "leaking", "holding", "steady"]


@dataclass(frozen=True)
class Status:
    """In the units of the readings, with times in seconds on their clock."""

    state: State
    since: float | None = None  # when this state began
    rate: float | None = None  # per second, over the last window
    noise: float | None = None  # standard deviation about that trend
    time_left: float | None = None  # until "steady", where it can be foreseen
    mean: float | None = None  # of the last window
    uncertainty: float | None = None  # of that mean
    stuck: bool = False  # "no-data" because a restless sensor now repeats one value
    next_reading: float | None = None  # typed readings only: seconds until one is wanted

    @property
    def steady(self) -> bool:
        return self.state == "steady"


def check_settings(tolerance: float, window: float, hold: float) -> None:
    for name, value in (("tolerance", tolerance), ("window", window)):
        if not (math.isfinite(value) and value > 0):
            raise InputError("equilibrium.setting-not-positive", name=name, value=value)
    if not (math.isfinite(hold) and hold >= 0):
        raise InputError("equilibrium.hold-negative", hold=hold)


def duration(seconds: float) -> str:
    if seconds < 90:
        return f"{max(seconds, 1):.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 5400 else f"{seconds / 3600:.1f} h"


def describe(status: Status, difference: Callable[[float], str]) -> str:
    """One line for the person at the bench. `difference` words an amount with its unit, as in "0.012 K"."""
    text = _reason(status, difference)
    if status.time_left is not None and not status.steady:
        text += f", about {duration(status.time_left)} left"
    if status.next_reading is not None and status.next_reading <= 0:
        text += "; type a reading now"
    elif status.next_reading is not None:
        text += f"; type the next reading in {duration(status.next_reading)}"
    return text


def _reason(status: Status, difference: Callable[[float], str]) -> str:
    rate, noise = status.rate or 0.0, status.noise or 0.0
    match status.state:
        case "no-data":
            return "Stuck on one value: check the sensor" if status.stuck else "No data"
        case "drifting" if rate:
            return f"Drifting {'up' if rate > 0 else 'down'} at {difference(abs(rate) * 60)}/min"
        case "leaking":
            return f"Falling at {difference(abs(rate) * 60)}/min without slowing"
        case "noisy":
            return f"Noisier than the tolerance (scatter {difference(noise)})"
        case "oscillating":
            return "Oscillating by more than the tolerance"
        case "collecting":
            return "Collecting readings"
        case "holding":
            return "Settled and holding"
    return status.state.capitalize()
