"""The kinds of fit, and one way to call any of them. A kind's module is loaded only when it is used."""

import inspect
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from importlib import import_module
from typing import Any

from analysis.errors import InputError, suggest
from analysis.fits.pairs import Pairs
from analysis.fitting.result import FitResult
from analysis.points import Points


@dataclass(frozen=True)
class Kind:
    """The module `analysis.fits.NAME`, which has `fit_NAME`, `MODELS` and `DEFAULT_MODEL`."""

    name: str
    title: str
    takes_pairs: bool = False
    more_options: tuple[str, ...] = ()  # served by `fit` below, not by the kind's own function

    @property
    def module(self) -> Any:
        return import_module(f"analysis.fits.{self.name.replace('-', '_')}")

    @property
    def function(self) -> Callable[..., FitResult]:
        function: Callable[..., FitResult] = getattr(self.module, f"fit_{self.name.replace('-', '_')}")
        return function

    @property
    def models(self) -> tuple[str, ...]:
        return tuple(self.module.MODELS)

    @property
    def default_model(self) -> str:
        return str(self.module.DEFAULT_MODEL)

    @property
    def options(self) -> tuple[str, ...]:
        parameters = inspect.signature(self.function).parameters.values()
        optional = [one.name for one in parameters if one.default is not one.empty and one.name != "labels"]
        return (*optional, *self.more_options)


KINDS = {
    kind.name: kind
    for kind in (
        Kind("bubble", "Bubble pressures"),
        Kind("vle", "Vapour-liquid equilibrium"),
        Kind("density", "Densities and excess volumes"),
        Kind("vapor-pressure", "Vapour pressure"),
        Kind("calibration", "Calibration", takes_pairs=True, more_options=("model", "readings")),
        Kind("expansion", "Expansion", takes_pairs=True, more_options=("model",)),
    )
}


def kind_named(name: str) -> Kind:
    if name not in KINDS:
        raise InputError(f"'{name}' is not a kind of fit. {suggest(name, KINDS)}")
    return KINDS[name]


def check_options(kind: str, options: Iterable[str], spell: Callable[[str], str] = repr) -> None:
    """Refuses an option that this kind would otherwise ignore."""
    for option in options:
        if option not in kind_named(kind).options:
            others = ", ".join(name for name, other in KINDS.items() if option in other.options)
            mend = f"It is for {others}; leave it out." if others else suggest(option, KINDS[kind].options)
            raise InputError(f"{spell(option)} does not apply to {kind} fits. {mend}")


def fit(kind: str, points: Points | Pairs, **options: Any) -> FitResult:
    """Options that are None take their defaults. A curve is computed once, when first asked for."""
    chosen = kind_named(kind)
    options = {name: value for name, value in options.items() if value is not None}
    check_options(kind, options)
    if chosen.takes_pairs != isinstance(points, Pairs):
        raise InputError(f"A {kind} fit takes {'two columns' if chosen.takes_pairs else 'points'}.")
    if isinstance(points, Pairs):
        result = _fit_pairs(chosen, points, **options)
    else:
        result = chosen.function(points, **options)
    for one in result.fits:
        one.curve = one.curve and cache(one.curve)
    return result


def _fit_pairs(
    kind: Kind, pairs: Pairs, model: str | None = None, readings: Sequence[float] = (), **options: Any
) -> FitResult:
    if model not in (None, *kind.models):
        raise InputError(f"'{model}' is not a model for {kind.name}. {suggest(str(model), kind.models)}")
    result = kind.function(pairs.x, pairs.y, labels=pairs.labels, **options)
    result.simulated = pairs.simulated
    result.warnings[:0] = pairs.notes
    result.details["columns"] = dict(zip("xy", pairs.titles, strict=True))
    if readings:
        result.fits[0].details["inverse"] = _read_backwards(
            pairs, len(result.fits[0].parameters) - 1, readings, options
        )
    return result


def _read_backwards(
    pairs: Pairs, degree: int, readings: Sequence[float], options: dict[str, Any]
) -> list[dict[str, Any]]:
    from analysis.calibration import PolynomialCurve

    if options.get("fix") or options.get("objective", "absolute") != "absolute":
        raise InputError("A reading is taken off the plain least-squares curve. Drop --fix and --objective.")
    curve, u_y = PolynomialCurve.fit(pairs.x, pairs.y, degree), options.get("uncertainties", {}).get("y")
    return [{"y": y, "roots": [root._asdict() for root in curve.invert(y, u_y)]} for y in readings]
