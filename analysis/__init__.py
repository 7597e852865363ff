"""Numbers to results. The public API is loaded on first use, to keep commands quick."""

from typing import TYPE_CHECKING, Any

from analysis.registry import Registry

if TYPE_CHECKING:
    from analysis.equilibrium import Detector as Detector
    from analysis.errors import InputError as InputError
    from analysis.files import ReadOptions as ReadOptions
    from analysis.files import read_points as read_points
    from analysis.fits.bubble import fit_bubble as fit_bubble
    from analysis.fits.calibration import fit_calibration as fit_calibration
    from analysis.fits.density import fit_density as fit_density
    from analysis.fits.expansion import fit_expansion as fit_expansion
    from analysis.fits.vapor_pressure import fit_vapor_pressure as fit_vapor_pressure
    from analysis.fits.vle import fit_vle as fit_vle
    from analysis.points import Points as Points

_MODULES = {"Detector": "equilibrium", "InputError": "errors", "Points": "points"}
_MODULES |= {"ReadOptions": "files", "read_points": "files"}
_MODULES |= {
    f"fit_{kind}": f"fits.{kind}"
    for kind in ("bubble", "calibration", "density", "expansion", "vapor_pressure", "vle")
}
_PUBLIC = Registry[Any]({name: f"analysis.{module}:{name}" for name, module in _MODULES.items()})
__all__ = list(_PUBLIC)


def __getattr__(name: str) -> Any:
    if name not in _PUBLIC:
        raise AttributeError(f"module 'analysis' has no attribute '{name}'")
    return _PUBLIC[name]
