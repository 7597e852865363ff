"""Bytes to readings: links, drivers and their emulators."""
