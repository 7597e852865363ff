"""Parameters as text, with enough digits that the printed values give the fitted curve."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from analysis.fitting.point_table import PointTable
from analysis.fitting.result import Fit, Parameter
from analysis.notices import Notice
from analysis.units import DisplayUnits, decimals_for, format_value

_MOST_DIGITS = 15
_PLAIN_POWERS = range(-4, 9)


def parameter_texts(fit: Fit, units: DisplayUnits) -> dict[str, str]:
    """As "0.0242 ± 0.0045" or "(8.12345 ± 0.94)e-18", in the units of `Parameter.shown_in`."""
    steps, texts = _steps(fit), {}
    free = sum(not parameter.fixed for parameter in fit.parameters.values())
    for name, parameter in fit.parameters.items():
        shown = parameter.shown_in(units)
        if name in steps:
            step = Parameter(steps[name], unit=parameter.unit).shown_in(units).value
            texts[name] = _text(shown.value, shown.stderr or 0.0, step)
        else:  # nothing says how far it may be rounded
            texts[name] = f"{shown.value:.{12 if shown.fixed else min(max(6, 3 * free), _MOST_DIGITS)}g}"
            texts[name] += f" ± {format_value(shown.stderr, shown.stderr)}" if shown.stderr else ""
    return texts


def common_point_texts(joint: Mapping[str, Any]) -> tuple[str, str]:
    """H and L, of a result's "common_point"."""
    pair, r = {name: Parameter(**joint[name]) for name in "HL"}, joint["correlation"]
    correlation = {} if r is None else {"H": {"H": 1.0, "L": r}, "L": {"H": r, "L": 1.0}}
    texts = parameter_texts(Fit("", {}, pair, {}, PointTable(), correlation=correlation), DisplayUnits())
    return texts["H"], texts["L"]


def _steps(fit: Fit) -> dict[str, float]:
    """How far each parameter can move alone before the curve moves by the scatter of its points.

    That is its standard error with the others held. A standard error proper lets the others make up for it,
    which rounding does not, and among correlated parameters it can be a million times larger.
    """
    free = {name: own for name, own in fit.parameters.items() if not own.fixed}
    errors = {name: own.stderr for name, own in free.items() if own.stderr and math.isfinite(own.stderr)}
    if any(Notice.of(warning).code == "fits.blocked" for warning in fit.warnings):
        return {}  # a small step may leave a point unsolved
    if not (names := [name for name in fit.correlation if name in errors]):
        return errors
    if len(errors) < len(free):
        return {}
    sizes, directions = np.linalg.eigh([[fit.correlation[a][b] for b in names] for a in names])
    inflation = directions**2 @ (1 / np.where(sizes > 1e-14, sizes, 1e-18))
    steps = errors | {name: errors[name] / math.sqrt(f) for name, f in zip(names, inflation, strict=True)}
    if len(names) < len(errors):  # some follow from the others, but are read as numbers of their own
        steps = dict.fromkeys(steps, min(steps.values()) / 10)
    # Errors that come from stated uncertainties, or from hardly any spare points, overstate the deviations.
    share = min(1.0, fit.statistics.get("reduced_chi_square", 1.0))
    share *= min(1.0, fit.details.get("degrees_of_freedom", math.inf) / len(steps) ** 2)
    return {name: step * math.sqrt(share) for name, step in steps.items()} if share > 0 else {}


def _text(value: float, error: float, step: float) -> str:
    """The error has two digits, or three if it then ends where the value does."""
    if step > 10 * abs(value):  # the data hardly see it here, but may well see it at zero
        return f"{value:.3g} ± {format_value(error, error)}"
    floor = 10.0 ** (1 - _MOST_DIGITS) * abs(value)
    error, step = max(error, floor), max(min(step, abs(value)), floor)
    power = math.floor(math.log10(max(abs(value), error)))
    if power not in _PLAIN_POWERS:
        return f"({_text(*(number / 10.0**power for number in (value, error, step)))})e{power}"
    # Rounding moves the value by a sixteenth of the step at most.
    places = max(decimals_for(error), math.ceil(-math.log10(step / 8)))
    of_error = places if places == decimals_for(error) + 1 else decimals_for(error)
    return " ± ".join(f"{round(x, n) + 0.0:.{max(n, 0)}f}" for x, n in ((value, places), (error, of_error)))
