"""Spreadsheets and journal tables."""
