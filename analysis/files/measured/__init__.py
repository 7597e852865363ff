"""From a table's columns to measured points in SI."""
