"""Numbers to results. The public API is loaded on first use, to keep commands quick."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from analysis.equilibrium import Detector
    from analysis.errors import InputError
    from analysis.files import ReadOptions, read_points
    from analysis.fits.bubble import fit_bubble
    from analysis.fits.calibration import fit_calibration
    from analysis.fits.density import fit_density
    from analysis.fits.expansion import fit_expansion
    from analysis.fits.vapor_pressure import fit_vapor_pressure
    from analysis.fits.vle import fit_vle
    from analysis.points import Points

__all__ = [
    "Detector",
    "InputError",
    "Points",
    "ReadOptions",
    "fit_bubble",
    "fit_calibration",
    "fit_density",
    "fit_expansion",
    "fit_vapor_pressure",
    "fit_vle",
    "read_points",
]

_MODULES = {
    "Detector": "equilibrium",
    "InputError": "errors",
    "Points": "points",
    "ReadOptions": "files",
    "read_points": "files",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'analysis' has no attribute '{name}'")
    return getattr(import_module(f"analysis.{_MODULES.get(name, name.replace('fit_', 'fits.'))}"), name)
