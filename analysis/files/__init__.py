"""Reads the files that labs have, and writes the ones that journals ask for."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from analysis.files.columns import read_columns, read_expansion
from analysis.files.options import ReadOptions
from analysis.files.preview import preview
from analysis.files.reading import read_point_sets, read_points
from analysis.files.traces import read_trace

if TYPE_CHECKING:
    from analysis.files.writing.export import write_points, write_readings

__all__ = [
    "ReadOptions",
    "preview",
    "read_columns",
    "read_expansion",
    "read_point_sets",
    "read_points",
    "read_trace",
    "write_points",
    "write_readings",
]


def __getattr__(name: str) -> Any:
    """The writers load SciPy, which a command that only reads should not wait for."""
    if name not in __all__:
        raise AttributeError(f"module 'analysis.files' has no attribute '{name}'")
    return getattr(import_module("analysis.files.writing.export"), name)
