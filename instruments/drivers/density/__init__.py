"""Densitometers that measure on request."""
