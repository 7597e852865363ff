"""The three kinds of bench, and the channel names that have a meaning on them."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Rig:
    title: str
    point_kind: str
    required: tuple[str, ...]
    must_settle: tuple[str, ...]  # unless the bench file names others


RIGS = {
    "view-cell": Rig("View cell", "bubble", ("pressure", "temperature"), ("temperature",)),
    "still": Rig(
        "Still", "vle", ("pressure", "temperature", "vapor_temperature"), ("pressure", "temperature")
    ),
    "density": Rig("Densitometer", "density", ("density",), ()),
}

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
QUANTITIES = ("pressure", "temperature", "resistance", "density", "mass", "volume", "period", *UNITLESS)
