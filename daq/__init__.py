"""The bench: configuration, polling, the store, procedures, simulated rigs and the command line."""

from pathlib import Path
from typing import TYPE_CHECKING, Any

from analysis.notices import add_catalogue

if TYPE_CHECKING:
    from daq.transfer.sources import load_points

__all__ = ["load_points"]

add_catalogue(Path(__file__).with_name("words"))


def __getattr__(name: str) -> Any:
    # Loaded on first use, to keep `tieline --help` quick.
    if name not in __all__:
        raise AttributeError(f"module 'daq' has no attribute '{name}'")
    from daq.transfer import sources

    return getattr(sources, name)
