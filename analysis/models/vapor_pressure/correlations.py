"""The vapour pressure used for a component: the lab's own, else a published one, else an estimate."""

import math
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from chemicals import vapor_pressure as tables
from chemicals.iapws import iapws92_Psat, iapws95_Tc
from numpy.typing import ArrayLike

from analysis.components import Component, chemsep
from analysis.components.library import MISS_AT_BOILING, ambrose_walton_omega
from analysis.components.tables import row_of
from analysis.errors import InputError, suggest
from analysis.fitting.details import CorrelationUsed
from analysis.models.vapor_pressure.equations import LN10, equation_named, wagner
from analysis.notices import Amount, Notice
from analysis.points import Array
from analysis.quantities import parse_quantity
from analysis.units import STANDARD_ATMOSPHERE

_WATER = "7732-18-5"
_ANTOINE_REACH = 30.0  # K above its range; further up, corresponding states do better
_TABLE_QUANTITIES = {"Tc": "temperature", "Pc": "pressure", "T_min": "temperature", "T_max": "temperature"}


@dataclass(frozen=True)
class VaporPressure:
    """P in Pa of T in K, for a number or an array. It extrapolates: see `warning`."""

    component: str
    name: str
    range: tuple[float, float]
    function: Callable[[Array], Array]
    estimated: bool = False
    missed_boiling_point: float | None = None  # K; set where the tables contradict each other
    formula: str = ""  # as an `Equation` writes it
    coefficients: Mapping[str, float] = field(default_factory=dict, compare=False)

    def __call__(self, T: ArrayLike) -> Any:
        with np.errstate(all="ignore"):
            return self.function(np.asarray(T, dtype=float))[()]

    def covers(self, T: ArrayLike) -> bool:
        low, high = self.range
        return not np.any((np.asarray(T) < low - 0.01) | (np.asarray(T) > high + 0.01))

    def boils_at(self, temperatures: ArrayLike) -> bool:
        """Whether it gives one atmosphere at any of these."""
        return bool(np.any(np.abs(self(temperatures) / STANDARD_ATMOSPHERE - 1) <= MISS_AT_BOILING))

    def warning(self, T: ArrayLike) -> Notice | None:
        """Why values at these temperatures deserve doubt, if they do."""
        if self.estimated:
            return Notice("models.vapour-pressure-estimated", component=self.component, name=self.name)
        if Tb := self.missed_boiling_point:
            return Notice(
                "models.vapour-pressure-contradicted",
                component=self.component,
                name=self.name,
                pressure=Amount(float(self(Tb)), "pressure"),
                temperature=Amount(Tb, "temperature"),
            )
        if self.covers(T):
            return None
        held, used = (
            Amount(self.range[0], "temperature", self.range[1]),
            Amount(np.nanmin(T), "temperature", np.nanmax(T)),
        )
        return Notice(
            "models.vapour-pressure-stretched", component=self.component, name=self.name, held=held, used=used
        )

    def to_dict(self) -> CorrelationUsed:
        used: CorrelationUsed = {"component": self.component, "name": self.name, "range": list(self.range)}
        if self.formula:
            used["equation"], used["coefficients"] = self.formula, dict(self.coefficients)
        return used


def vapor_pressure_of(component: Component, T: ArrayLike = ()) -> VaporPressure:
    """The best correlation that meets the boiling point; with temperatures, the best that covers them."""
    if "vapor_pressure" in component.extras:
        return _own(component, component.extras["vapor_pressure"])
    boiling, sound, others = component.boiling_points, [], []
    for candidate in _candidates(component):
        if boiling and not candidate.boils_at(boiling):
            others.append(candidate)
        elif candidate.covers(T):
            return candidate
        else:
            sound.append(candidate)
    # One that was measured far from the boiling point need not reach it.
    for candidate in others:
        if np.size(T) and candidate.covers(T) and not candidate.covers(boiling[0]):
            return candidate
    hottest = np.nanmax(np.asarray(T, dtype=float), initial=0.0)
    for candidate in sound:
        if not candidate.name.startswith("Antoine") or hottest <= candidate.range[1] + _ANTOINE_REACH:
            return candidate
    measured = all(component.get(key) and not component.is_estimated(key) for key in ("Tc", "Pc"))
    if sound and not (measured and boiling):
        return sound[0]
    # A boiling point that only one table has may itself be what is wrong.
    if others and not sound and (len(boiling) < 2 or not component.get("Tc") or not component.get("Pc")):
        chosen = next((candidate for candidate in others if candidate.covers(T)), others[0])
        return replace(chosen, missed_boiling_point=boiling[0])
    return _ambrose_walton(component)


def _candidates(component: Component) -> Iterator[VaporPressure]:
    """ChemSep's table is slow to read, so it is opened only when the others will not do."""
    yield from published(component.name, component.cas)
    row = chemsep.equation(component.cas, "VaporPressure") if component.cas else {}
    if row.get("eqno") == 101:
        terms = {f"C{k}": row.get(letter, 0.0) for k, letter in enumerate("ABCDE", 1)}
        name, limits = f"DIPPR 101, {chemsep.SOURCE}", (row["Tmin"], row["Tmax"])
        found = VaporPressure(component.name, name, limits, partial(_dippr, terms))
        yield from filter(_is_possible, [_written_out(found, _DIPPR, terms)])


def _is_possible(correlation: VaporPressure) -> bool:
    """A corrupt row gives no number, or a pressure that does not rise, or one above any critical pressure."""
    P = correlation(np.linspace(*correlation.range, 5))
    return bool(np.all(np.diff(P) > 0) and P[-1] < 2e8)


def _own(component: Component, table: Any) -> VaporPressure:
    where = Notice("models.table", component=component.name, table="vapor_pressure")
    if not isinstance(table, Mapping) or "model" not in table:
        raise InputError("models.table-needs-model", where=where)
    equation = equation_named(str(table["model"]))
    nested = table.get("parameters", {})
    given = {key: value for key, value in table.items() if key not in ("model", "parameters")}
    given |= nested if isinstance(nested, Mapping) else {}
    values = {}
    for key, entry in given.items():
        if key in _TABLE_QUANTITIES:
            try:
                values[key] = parse_quantity(entry, _TABLE_QUANTITIES[key])
            except InputError as error:
                raise InputError("models.bad-table-value", key=key, where=where, error=error) from None
        elif key in equation.units:
            number = entry.get("value") if isinstance(entry, Mapping) else entry
            if isinstance(number, bool) or not isinstance(number, int | float) or not math.isfinite(number):
                raise InputError("models.table-needs-number", key=key, where=where)
            values[key] = float(number)
        else:
            raise InputError(
                "models.table-unknown-key",
                where=where,
                key=key,
                suggestion=suggest(key, [*equation.units, *_TABLE_QUANTITIES]),
            )
    if missing := [name for name in equation.units if name not in values]:
        raise InputError("models.table-lacks", where=where, missing=missing, formula=equation.formula)
    critical = None
    if equation.reduced:
        critical = values.get("Tc") or component.require("Tc"), values.get("Pc") or component.require("Pc")
    limits = values.get("T_min", 0.0), values.get("T_max", critical[0] if critical else math.inf)
    name = f"{table['model']}, from the constants file"
    found = VaporPressure(component.name, name, limits, lambda T: equation.pressure(T, values, critical))
    return _written_out(
        found, equation.formula, values | dict(zip(("Tc", "Pc"), critical or (), strict=False))
    )


def _written_out(correlation: VaporPressure, formula: str, row: Mapping[str, Any]) -> VaporPressure:
    """With its formula, and those numbers of a table's row that the formula needs."""
    row = {**row, **{letter: row[f"C{k}"] for k, letter in enumerate("ABCDE", 1) if f"C{k}" in row}}
    names = [*sorted(set(re.findall(r"\b[A-En]\b", formula))), *(("Tc", "Pc") if "Tr" in formula else ())]
    return replace(correlation, formula=formula, coefficients={name: float(row[name]) for name in names})


def _wagner(row: Mapping[str, float], T: Array, powers: tuple[float, float] = (2.5, 5)) -> Array:
    return row["Pc"] * np.exp(wagner(T / row["Tc"], row, powers))


def _dippr(row: Mapping[str, float], T: Array) -> Array:
    return np.exp(row["C1"] + row["C2"] / T + row["C3"] * np.log(T) + row["C4"] * T ** row["C5"])


def _antoine(row: Mapping[str, float], T: Array, ln_base: float = 1.0) -> Array:
    return equation_named("antoine").pressure(T, row) ** ln_base


_DIPPR = "ln P = A + B/T + C ln T + D T^E"
_WAGNER, _ANTOINE = equation_named("wagner").formula, equation_named("antoine").formula
_WAGNER_3_6 = _WAGNER.replace("^2.5", "^3").replace("^5", "^6")


class _Source(NamedTuple):
    table: str  # of the `chemicals` package
    formula: str
    function: Callable[[Any, Array], Array]
    limits: tuple[str, str] = ("Tmin", "Tmax")  # the columns of its range


_SOURCES = {  # the best first
    "Wagner, Poling et al. 2001": _Source("Wagner Collection Poling", _WAGNER, _wagner),
    "Wagner, McGarry 1983": _Source(
        "Wagner Original McGarry", _WAGNER_3_6, partial(_wagner, powers=(3, 6)), ("Tmin", "Tc")
    ),
    "Wagner, VDI Heat Atlas": _Source(
        "VDI PPDS Boiling temperatures at different pressures", _WAGNER, _wagner, ("Tm", "Tc")
    ),
    "DIPPR 101, Perry's Handbook": _Source(
        "Table 2-8 Vapor Pressure of Inorganic and Organic Liquids", _DIPPR, _dippr
    ),
    "Antoine, Poling et al. 2001": _Source(
        "Antoine Collection Poling", _ANTOINE.replace("ln", "log10"), partial(_antoine, ln_base=LN10)
    ),
    "Antoine, Landolt-Börnstein": _Source("Landolt_antoine_V20", _ANTOINE, _antoine),
}


@cache
def published(component: str, cas: str | None) -> tuple[VaporPressure, ...]:
    return tuple(filter(_is_possible, _look_up(component, cas)))


def _look_up(component: str, cas: str | None) -> Iterator[VaporPressure]:
    if cas == _WATER:
        yield VaporPressure(
            component, "IAPWS 1992", (273.15, iapws95_Tc), _over_arrays(iapws92_Psat, iapws95_Tc)
        )
    for name, (table, formula, function, (low, high)) in _SOURCES.items():
        row = row_of(f"Vapor Pressure/{table}.tsv", cas)
        if row and math.isfinite(row[low] + row[high]):
            found = VaporPressure(component, name, (row[low], row[high]), partial(function, row))
            yield _written_out(found, formula, row)


def _over_arrays(function: Callable[[float], float], Tc: float) -> Callable[[Array], Array]:
    """For a function of one number. The engine stacks many copies of each T, so each is worked out once."""

    def pressure(T: Array) -> Array:
        distinct, places = np.unique(T, return_inverse=True)
        return np.array([function(t) if 0 < t <= Tc else np.nan for t in distinct.tolist()])[places]

    return pressure


def _ambrose_walton(component: Component) -> VaporPressure:
    Tc, Pc, omega = (component.get(name) for name in ("Tc", "Pc", "omega"))
    if Tc is None or Pc is None or omega is None:
        raise InputError("models.no-vapour-pressure", component=component.name)
    # A tabulated omega may still miss the boiling point by a few per cent.
    Tb = Tc if "omega" in component.given else next(iter(component.boiling_points), Tc)
    if Tb < Tc and abs(tables.Ambrose_Walton(Tb, Tc, Pc, omega) / STANDARD_ATMOSPHERE - 1) > 0.01:
        omega = ambrose_walton_omega(Tb, Tc, Pc)
    estimate = _over_arrays(partial(tables.Ambrose_Walton, Tc=Tc, Pc=Pc, omega=omega), Tc)
    return VaporPressure(
        component.name, "Ambrose-Walton, from Tc, Pc and omega", (0.3 * Tc, Tc), estimate, True
    )
