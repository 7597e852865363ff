"""Each figure is defined once, for the dashboard and for files."""

from analysis.figures.diagrams import figures_for

__all__ = ["figures_for"]
