"""The bench: configuration, polling, the store, procedures, simulated rigs and the command line."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from daq.sources import load_points

__all__ = ["load_points"]


def __getattr__(name: str) -> Any:
    # Loaded on first use, to keep `tieline --help` quick.
    if name not in __all__:
        raise AttributeError(f"module 'daq' has no attribute '{name}'")
    from daq import sources

    return getattr(sources, name)
