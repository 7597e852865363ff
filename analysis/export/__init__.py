"""Spreadsheets, journal tables and ThermoML."""
