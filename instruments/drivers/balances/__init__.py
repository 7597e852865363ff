"""Balances. They give a value only when it is stable."""
