"""Substances by name, abbreviation or CAS number, and their constants."""

from analysis.components.component import Component, resolve, resolve_pair
from analysis.components.names import split_names

__all__ = ["Component", "resolve", "resolve_pair", "split_names"]
