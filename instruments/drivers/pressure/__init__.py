"""Pressure gauges and controllers. Controllers are only read."""
