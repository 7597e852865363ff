"""What can go wrong. Every message names the cause, and the mend where there is one."""

from collections.abc import Iterable
from difflib import get_close_matches


class SettingsError(ValueError):
    """A driver, address or option that cannot work."""


class UnitMissing(SettingsError):
    """The instrument does not report its unit, and the options do not give it."""


class OutOfLimits(SettingsError):
    """A set point outside its limits. Nothing was written."""


class InstrumentError(Exception):
    """No value could be had."""


class NoValue(InstrumentError):
    """The instrument answered properly, but not with a usable value: overload, not stable, another unit."""


class Refused(NoValue):
    """The instrument did not do what it was told."""


class NotSent(Refused):
    """The driver did not send it, because the instrument would take it for another value."""


class LinkError(InstrumentError):
    """The port would not open, or went away."""


class NoReply(InstrumentError):
    """No whole reply came in time. It may still come."""


class Garbled(InstrumentError):
    """Something came that is not the reply asked for."""


class WrongInstrument(InstrumentError):
    """The instrument on the port is not the one first seen there."""


def offer(word: str, known: Iterable[str]) -> str:
    """A sentence listing what is known, led by the likeliest meaning of a mistyped word."""
    names = list(known)
    guess = "".join(f"Did you mean '{name}'? " for name in get_close_matches(word, names, n=1))
    return f"{guess}Known: {', '.join(names)}."
