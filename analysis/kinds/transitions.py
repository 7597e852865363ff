"""What else a view cell shows: dew, critical, cloud and solid points. bubble.py has the bubble points."""

from dataclasses import replace

from analysis.figures.transitions import measured_figures
from analysis.kinds.bubble import BUBBLE
from analysis.kinds.kind import PointKind

DEW = replace(
    BUBBLE,
    title="Dew pressures",
    table_title="Dew points",
    variables=("T", "P", "y1"),
    composition="y1",
    accepts=("dew",),
    thermoml_properties=(),
)


def _not_fitted(name: str, title: str, phases: tuple[str, ...]) -> PointKind:
    return PointKind(
        title=title,
        table_title=title,
        variables=("T", "P", "x1"),
        accepts=(name,),
        figures=measured_figures,
        thermoml_phases=phases,
        thermoml_properties=(),
    )


CRITICAL = _not_fitted("critical", "Critical points", ("Liquid", "Gas"))
CLOUD = _not_fitted("cloud", "Cloud points", ("Liquid mixture 1", "Liquid mixture 2"))
SOLID = _not_fitted("solid", "Solid points", ("Liquid", "Crystal"))
