"""Bytes to readings: links, drivers and their emulators."""

from instruments.drivers import Driver
from instruments.emulators import emulate
from instruments.errors import NoValue
from instruments.instrument import Instrument
from instruments.reading import Reading

__all__ = ["Driver", "Instrument", "NoValue", "Reading", "emulate"]
