"""Thermometer read-outs."""
