"""What a kind of data says about itself. Readers, fits, figures, tables and pages all ask it."""

from collections.abc import Callable
from dataclasses import dataclass

from analysis.figures.layers import Layers
from analysis.figures.spec import Figure
from analysis.fitting.result import FitResult

OPTIONS_OF_POINTS = ("components", "model", "objective", "constants", "fix", "uncertainties")


@dataclass(frozen=True, kw_only=True)
class Kind:
    title: str
    figures: Callable[[Layers], list[Figure]]  # the main one first
    fit: Callable[..., FitResult] | None = (
        None  # without one, the points are plotted and exported as they are
    )
    models: tuple[str, ...] = ()
    default_model: str = ""
    options: tuple[str, ...] = ()  # those that `fit` takes by name
    own_objectives: tuple[str, ...] = ()
    statistics: tuple[str, ...] = ()  # the deviations worth a column; the JSON has them all
    ranked_on: str = ""  # the property on which its models are compared
    fits_every_point: bool = True  # if not, a point that the fit passes over is no failure


@dataclass(frozen=True, kw_only=True)
class PointKind(Kind):
    table_title: str  # in a journal
    variables: tuple[str, ...]  # that each point must have
    accepts: tuple[str, ...]  # the kinds of point that can serve for it: itself, then any stand-ins
    composition: str = "x1"  # the column of a binary's mole fraction; z1…zN or w1…wN may stand for it
    is_pure: bool = False
    thermoml_phases: tuple[str, ...] = ("Liquid", "Gas")
    thermoml_properties: tuple[str, ...] = ("y1",)  # besides whichever of T and P was measured
