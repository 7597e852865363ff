"""A vapour-pressure equation fitted to one pure component."""

import json
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from analysis.components import Component, resolve, split_names
from analysis.components.component import Constants
from analysis.errors import InputError
from analysis.fitting.engine import fit_groups
from analysis.fitting.model import Columns, Model, Unknown
from analysis.fitting.result import Fit, FitResult, Parameter
from analysis.fitting.solution import Solution
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.models.vapor_pressure.equations import EQUATIONS, Equation, Values, equation_named
from analysis.notices import Amount, Notice
from analysis.points import Array, Points
from analysis.points.groups import usable_points
from analysis.points.sets import for_fit
from analysis.units import STANDARD_ATMOSPHERE

POINT_KINDS = ("vapor-pressure", "bubble", "vle")  # of the last two, only a pure component's
MODELS = tuple(EQUATIONS)
DEFAULT_MODEL = "antoine"
DEFAULT_OBJECTIVE = "relative"

Critical = tuple[float, float] | None
_FAR = 1.2  # times the published vapour pressure
_WELL_KNOWN_FROM = 1e3  # Pa; below it, published correlations differ by as much
_BEYOND = 30.0  # K outside the data, up to which the normal boiling point is still given


def fit_vapor_pressure(
    points: Points,
    components: str | Sequence[str] | None = None,
    model: str = DEFAULT_MODEL,
    objective: str = DEFAULT_OBJECTIVE,
    constants: Constants = None,
    fix: Mapping[str, float] | None = None,
    *,
    uncertainties: Mapping[str, float] | None = None,
) -> FitResult:
    """Only `wagner` and `zia-thodos` need the component, for its Tc and Pc."""
    equation = equation_named(model)
    points = for_fit(points, components, POINT_KINDS)
    usable, warnings = usable_points(points, ["T", "P"])
    name = _pure_name(usable, components or points.components)
    result = FitResult("vapor-pressure", [], simulated=points.simulated, warnings=warnings, points=points)
    critical = None
    if name and (equation.reduced or components):
        (component,) = resolve([name], constants or points.constants)
        keys = ("Tc", "Pc") if equation.reduced else ()
        result.components = [component.to_dict(keys)]
        result.warnings += component.estimates(keys)
        result.warnings += _far_from_published(component, usable)
        critical = _critical_point(component, usable) if keys else None
    elif equation.reduced:
        raise InputError("fits.needs-critical-point", model=model)
    engine_model = _model(model, equation, usable, critical, fix or {})
    (solution,) = fit_groups(engine_model, [({}, usable)], objective, fix=fix, uncertainties=uncertainties)
    fit = solution.to_fit()
    fit.parameters = _all_parameters(equation, solution)
    low, high = float(usable["T"].min()), float(usable["T"].max())
    margin = max(10 - (high - low) / 2, 0)  # a first point or two still get a curve to be seen on
    fit.curve = partial(solution.curve, {"T": np.linspace(low - margin, high + margin, 101)})
    fit.details |= {"equation": f"{equation.formula}; P in Pa, T in K", "range": [low, high]}
    fit.details["normal_boiling_point"] = _boiling_point(solution, low - _BEYOND, high + _BEYOND)
    fit.details["constants_table"] = _constants_table(name or "NAME", fit, critical)
    result.fits.append(fit)
    return result


def _pure_name(points: Points, given: str | Sequence[str]) -> str | None:
    names = split_names(given) if isinstance(given, str) else list(given)
    x1 = np.unique(points["x1"][np.isfinite(points["x1"])]).tolist()
    if x1 not in ([], [0], [1]):
        raise InputError("fits.not-pure")
    if len(names) > 1 and not x1:
        raise InputError("fits.one-component-only", count=len(names))
    return names[-1 if x1 == [0] else 0] if names else None


def _far_from_published(component: Component, points: Points) -> list[str]:
    """Any smooth curve fits well, also with a wrong name, a wrong unit or a gauge pressure."""
    try:
        known = vapor_pressure_of(component, points["T"])
    except InputError:
        return []
    trusted = np.array([known.warning(T) is None for T in points["T"]]) & (points["P"] > _WELL_KNOWN_FROM)
    ratios = (points["P"] / known(points["T"]))[trusted]
    if not len(ratios) or 1 / _FAR <= (ratio := float(np.median(ratios))) <= _FAR:
        return []
    return [Notice("fits.far-from-published", name=component.name, ratio=ratio, source=known.name)]


def _critical_point(component: Component, points: Points) -> Critical:
    Tc = component.require("Tc")
    if (above := points["T"] > Tc).any():
        hotter = points.origins[above.argmax()].label
        raise InputError(
            "fits.above-critical",
            component=component.name,
            temperature=Amount(Tc, "temperature"),
            hotter=hotter,
        )
    return Tc, component.require("Pc")


def _model(
    name: str, equation: Equation, points: Points, critical: Critical, fix: Mapping[str, float]
) -> Model:
    """ln P is linear in all parameters but one, so each trial value of that one starts the rest."""
    T, search = points["T"], equation.search
    names = [own for own in equation.units if own in fix or own not in equation.derived]
    usual = {own: equation.usual.get(own, 0.0) for own in names}
    moving = [own for own in names if own not in fix][: len(np.unique(T))]
    linear = [own for own in moving if not search or own != search.name]

    def linearised(values: Mapping[str, float]) -> tuple[Array, Array]:
        base = {**values, **dict.fromkeys(linear, 0.0)}
        offset = equation.ln_pressure_at(T, base, critical)
        columns = [equation.ln_pressure_at(T, base | {own: 1.0}, critical) - offset for own in linear]
        return offset, np.reshape(columns, (-1, len(T))).T

    # A change that matters moves ln P by about 1.
    sizes = np.abs(linearised(usual)[1]).max(axis=0)
    scales = {own: 1 / size if size > 0 else 1.0 for own, size in zip(linear, sizes, strict=True)}
    starts = []
    for trial in (
        [{search.name: value} for value in search.trials] if search and search.name in moving else [{}]
    ):
        start = {**usual, **fix, **trial}
        offset, columns = linearised(start)
        if np.isfinite(columns).all() and np.isfinite(offset).all():
            steps = np.linalg.lstsq(columns * list(scales.values()), np.log(points["P"]) - offset)[0]
            starts.append(start | {own: step * scales[own] for own, step in zip(linear, steps, strict=True)})
    unknowns = [
        Unknown(own, usual[own], search.scale, equation.units[own], search.bounds)
        if search and own == search.name
        else Unknown(own, usual[own], scales.get(own, 1.0), equation.units[own])
        for own in names
    ]

    def predict(values: Columns, rows: Columns) -> Columns:
        return {"P": equation.pressure(rows["T"], values, critical)}

    reasons = (Notice("models.no-value"),)
    return Model(name, unknowns, predict, inputs=("T",), starts=lambda _: starts, searches=2, reasons=reasons)


def _all_parameters(equation: Equation, solution: Solution) -> dict[str, Parameter]:
    """The fitted ones, and those that follow from them."""
    derived = {name: _derived(formula, solution) for name, formula in equation.derived.items()}
    return {name: (derived | solution.parameters)[name] for name in equation.units}


def _derived(formula: Callable[[Values], float], solution: Solution) -> Parameter:
    free, values = solution.free_names, solution.values
    slopes = (
        np.array([formula(values | {name: values[name] + 1e-7}) - formula(values) for name in free]) / 1e-7
    )
    variance = np.nan if solution.unresolved.any() else slopes @ solution.covariance @ slopes
    return Parameter(formula(values), float(np.sqrt(variance)) if variance > 0 else None, fixed=not free)


def _boiling_point(solution: Solution, low: float, high: float) -> float | None:
    T = np.linspace(max(low, 1.0), high, 2001)
    P = solution.predict({"T": T})["P"]
    rising = np.flatnonzero((P[:-1] <= STANDARD_ATMOSPHERE) & (P[1:] > STANDARD_ATMOSPHERE))
    if len(rising) != 1 or solution.held.any():
        return None
    around = slice(rising[0], rising[0] + 2)
    return float(np.interp(np.log(STANDARD_ATMOSPHERE), np.log(P[around]), T[around]))


def _constants_table(name: str, fit: Fit, critical: Critical) -> str:
    """The fit as a table to paste into a constants file."""
    low, high = fit.details["range"]
    lines = [f"[{json.dumps(name, ensure_ascii=False)}.vapor_pressure]", f'model = "{fit.model}"']
    lines += [f"{own} = {float(parameter.value)!r}" for own, parameter in fit.parameters.items()]
    lines += [f'Tc = "{critical[0]!r} K"', f'Pc = "{critical[1]!r} Pa"'] if critical else []
    return "\n".join([*lines, f'T_min = "{low:.10g} K"', f'T_max = "{high:.10g} K"', ""])
