"""Each kind of data, in a file of its own. A new kind of point is one file and one line here."""

from collections import ChainMap
from collections.abc import Mapping
from typing import TYPE_CHECKING

from analysis.registry import Registry

if TYPE_CHECKING:
    from analysis.kinds.kind import Kind, PointKind

POINT_KINDS: Registry["PointKind"] = Registry(
    {
        "bubble": "analysis.kinds.bubble:BUBBLE",
        "dew": "analysis.kinds.transitions:DEW",
        "critical": "analysis.kinds.transitions:CRITICAL",
        "cloud": "analysis.kinds.transitions:CLOUD",
        "solid": "analysis.kinds.transitions:SOLID",
        "vle": "analysis.kinds.vle:VLE",
        "density": "analysis.kinds.density:DENSITY",
        "vapor-pressure": "analysis.kinds.vapor_pressure:VAPOR_PRESSURE",
    }
)
# These are two plain columns, and are never stored as points.
PAIR_KINDS: Registry["Kind"] = Registry(
    {
        "calibration": "analysis.kinds.calibration:CALIBRATION",
        "expansion": "analysis.kinds.expansion:EXPANSION",
    }
)
KINDS: Mapping[str, "Kind"] = ChainMap(PAIR_KINDS, POINT_KINDS)  # type: ignore[arg-type]
