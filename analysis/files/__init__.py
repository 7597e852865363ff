"""Reads the files that labs have. `analysis.export` writes the ones that journals ask for."""

from analysis.files.columns import read_columns, read_expansion, read_pairs
from analysis.files.options import ReadOptions
from analysis.files.preview import preview
from analysis.files.reading import read_point_sets, read_points
from analysis.files.traces import read_trace

__all__ = [
    "ReadOptions",
    "preview",
    "read_columns",
    "read_expansion",
    "read_pairs",
    "read_point_sets",
    "read_points",
    "read_trace",
]
