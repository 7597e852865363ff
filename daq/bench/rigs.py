"""The kinds of bench, and the channel names that have a meaning on them."""

from typing import Any, ClassVar

from analysis.registry import Registry
from analysis.units import SIGNALS


class RigDescription:
    """What a bench file needs to know of a rig. `daq.procedures.rig.Rig` adds what is done on it."""

    title: ClassVar[str]
    point_kind: ClassVar[str]  # a key of `analysis.kinds.POINT_KINDS`
    required: ClassVar[tuple[str, ...]] = ("pressure", "temperature")  # channels
    must_settle: ClassVar[tuple[str, ...]] = ("pressure", "temperature")  # unless the bench file names others
    sections: ClassVar[dict[str, Any]] = {}  # its own tables in a bench file, each with its `Section`
    # What a series may set, each with the channel that must then come to the set point, if one does.
    followers: ClassVar[dict[str, str | None]] = {"temperature": "temperature"}
    closed: ClassVar[bool] = True  # heating raises its pressure
    pressure_unit: ClassVar[str] = "MPa"  # until the user chooses one
    demo: ClassVar[str] = ""  # the address of its scripted operator, which only the demo loads
    series_demo: ClassVar[str] = ""  # that of one who runs series, unless the first does


# A new rig is one folder, with bench.toml as its template, and one line here.
RIGS: Registry[type[RigDescription]] = Registry(
    {
        "view-cell": "daq.rigs.view_cell.rig:ViewCell",
        "still": "daq.rigs.still.rig:Still",
        "density": "daq.rigs.density.rig:DensityBench",
        "static": "daq.rigs.static.rig:StaticCell",
    }
)

# The quantities a channel of this name may carry; the first is the default.
ROLES = {
    "pressure": ("pressure",),
    "barometer": ("pressure",),
    "temperature": ("temperature",),
    "vapor_temperature": ("temperature",),
    "volume": ("volume",),
    "piston": ("position",),
    "density": ("density", "period", "refractive_index"),
    "mass": ("mass",),
}
UNITLESS = ("position", "refractive_index")
QUANTITIES = (
    "pressure",
    "temperature",
    "resistance",
    "density",
    "mass",
    "volume",
    "period",
    *SIGNALS,
    *UNITLESS,
)


def channel_title(name: str) -> str:
    return "vapour space" if name == "vapor_temperature" else name
