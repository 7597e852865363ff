"""Bytes to readings: links, drivers and their emulators."""

from instruments.reading import Reading

__all__ = ["Reading"]
