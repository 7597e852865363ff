"""Figures of what only the bench has: traces, expansions, calibrations in the making and fluid checks."""

from dataclasses import replace

import numpy as np

from analysis.calibration import PlatinumCurve, PolynomialCurve, TubeCurve
from analysis.figures.spec import Axis, Figure, Series
from daq.bench.channel import Channel
from daq.bench.rigs import channel_title
from daq.procedures.expansions import Expansion
from daq.procedures.fluids import FluidCheck
from daq.store import queries, readings
from daq.store.database import Store
from daq.store.evidence import Observation
from daq.store.records import Basis, Mark
from daq.store.series import set_points

_CLOCK = Axis("", "clock")
_FEW_READINGS = 40


def trace_figure(
    store: Store,
    name: str,
    quantity: str,
    start: float,
    end: float,
    *,
    key: str,
    simulated: bool,
    channel: Channel | None = None,
) -> Figure:
    """Raw readings, with the marks made meanwhile; given the `channel`, also its tolerance and window."""
    times, values = _without_slips(store, name, start, end)
    series = [Series("", times, values, "points" if len(times) < _FEW_READINGS else "line")]
    if name in ("pressure", "temperature"):
        marked = queries.marked_values(store, name, start, end)
        series.append(Series("", marked.times, marked.values, "points", colour=1))
        series += _set_point(store, name, start, end)
    if channel is not None and channel.tolerance is not None and np.isfinite(values).any():
        # It gives the noise a scale: alone, a steady trace would fill the plot.
        last = np.flatnonzero(np.isfinite(values))[-1]
        span = [max(times[0], times[last] - channel.window), times[last]]
        series.append(Series("", span, [values[last]] * 2, "band", 2, half_width=[channel.tolerance] * 2))
    clock = replace(_CLOCK, span=(start, end))
    return Figure(f"{key}-{name}", "", clock, Axis(channel_title(name), quantity), series, simulated)


def _set_point(store: Store, quantity: str, start: float, end: float) -> list[Series]:
    times, values = set_points(store, quantity, start, end)
    if not np.isfinite(values).any():
        return []
    corners = np.repeat(np.append(np.maximum(times, start), end), 2)[1:-1]
    return [Series("set point", corners, np.repeat(values, 2), "dashed", colour=3)]


def _without_slips(store: Store, name: str, start: float, end: float) -> readings.Readings:
    """A struck-out reading may be inside an envelope, so the stretch around it is drawn from the readings."""
    times, values = readings.for_plot(store, name, start, end)
    reach = (end - start) / readings.PLOTTED_BUCKETS
    for struck in queries.struck_times(store, name, start - reach, end + reach):
        first, last = np.searchsorted(times, [struck - reach, struck + reach])
        kept = queries.kept_readings(store, name, max(struck - reach, start), min(struck + reach, end))
        times = np.concatenate([times[:first], kept.times, times[last:]])
        values = np.concatenate([values[:first], kept.values, values[last:]])
    return readings.Readings(times, values)


def expansion_figure(
    expansion: Expansion,
    quantity: str,
    kink: Observation | None,
    mark: Mark | None,
    *,
    key: str,
    simulated: bool,
) -> Figure:
    step = max(1, len(expansion.volume) // 500)
    series = [Series("readings", expansion.volume[::step], expansion.pressure[::step], "points")]
    ends = [expansion.volume[0], expansion.volume[-1]]
    if kink is not None:
        series.append(Series("kink", ends, [kink.value] * 2, "line", colour=1))
    if mark is not None:
        series.append(Series("mark", ends, [mark.pressure.value] * 2, "dashed", colour=2))
    x = Axis("V", "volume") if quantity == "volume" else Axis("piston position")
    return Figure(key, "Pressure against volume", x, Axis("P", "pressure"), series, simulated)


def calibration_figures(
    curve: PolynomialCurve | PlatinumCurve | TubeCurve, basis: Basis, *, key: str, simulated: bool
) -> list[Figure]:
    """The standards with the curve, then the residuals."""
    read = Axis(basis.quantity.replace("_", " "), basis.quantity)
    if isinstance(curve, PlatinumCurve):
        x, y, x_axis, y_axis = basis.given, basis.read, Axis("reference", "temperature"), read
        grid = np.linspace(*curve.range, 60)
        line, residual_quantity = [curve.resistance(T) for T in grid], "temperature"
    elif isinstance(curve, TubeCurve):
        x, y, x_axis, y_axis = basis.read, basis.given, read, Axis("density", "density")
        grid = np.linspace(*curve.range, 60)
        line, residual_quantity = [curve.density(period)[0] for period in grid], "density"
    else:
        x, y, x_axis, y_axis = basis.given, basis.read, Axis("x1", "fraction"), read
        if basis.quantity == "pressure":
            x, y, x_axis, y_axis = (
                basis.read,
                basis.given,
                Axis("gauge", "pressure"),
                Axis("reference", "pressure"),
            )
        grid = np.linspace(*curve.range, 60)
        line, residual_quantity = curve.polynomial(grid).tolist(), basis.quantity
    main = [Series("standards", x, y, "points"), Series("curve", grid, line)]
    residuals = [Series("standards", x, curve.residuals, "points")]
    if isinstance(curve, PolynomialCurve) and curve.scatter is not None:
        main.append(Series("95 % band", grid, line, "band", half_width=curve.band(grid)))
        residuals.append(Series("95 % band", grid, np.zeros_like(grid), "band", half_width=curve.band(grid)))
    residual_axis = Axis("residual", residual_quantity, difference=True)
    return [
        Figure(f"{key}-curve", "Calibration", x_axis, y_axis, main, simulated),
        Figure(f"{key}-residuals", "Residuals", x_axis, residual_axis, residuals, simulated),
    ]


def fluid_check_figure(checks: list[FluidCheck], tolerance: float, *, simulated: bool) -> Figure:
    series = []
    for colour, fluid in enumerate(("water", "air")):
        own = [check for check in checks if check.sample.role == fluid]
        misses = [check.measured - check.reference for check in own]
        series.append(Series(fluid, [check.sample.time for check in own], misses, "points", colour))
    span = [checks[0].sample.time - 600, checks[-1].sample.time + 600]
    series += [Series("tolerance", span, [limit] * 2, "dashed", 2) for limit in (tolerance, -tolerance)]
    y = Axis("measured − reference", "density", difference=True)
    return Figure("fluid-checks", "Water and air checks", _CLOCK, y, series, simulated)
