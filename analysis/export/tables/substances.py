"""The tables about the substances: the samples, their measured pure properties, and the constants used."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from analysis.components.component import as_far_as_known
from analysis.components.constants_file import SAMPLE_KEYS
from analysis.components.formulas import lowered
from analysis.errors import InputError
from analysis.export.markup import number, substance, symbol, text, written
from analysis.export.tables.table import (
    Column,
    JournalTable,
    Remarks,
    across,
    heading,
    rounded,
    sentence,
    stamped,
    value_column,
)
from analysis.figures.display import conditions_text
from analysis.fitting.result import FitResult
from analysis.kinds import POINT_KINDS
from analysis.models.liquid_volume import tabulated_density
from analysis.models.notation import symbol_of, vapour_pressure_equation
from analysis.models.vapor_pressure import vapor_pressure_of
from analysis.notices import Notice, Voice
from analysis.points import Points, quantity_of
from analysis.units import DisplayUnits, decimals_for, over

_SYMBOLS = {"Tc": "$T_c$", "Pc": "$p_c$", "omega": "$ω$", "Tb": "$T_b$", "Vc": "$V_c$", "kappa1": "$κ_1$"}
_SYMBOLS |= {"molar_mass": "$M$", "r": "$r$", "q": "$q$", "V": "$V$"}
_QUANTITIES = {"Tc": "temperature", "Tb": "temperature", "Pc": "pressure"}
_QUANTITIES |= {"Vc": "molar_volume", "V": "molar_volume"}
_UNCOMPRESSED = 5e5  # Pa; a liquid's density is then that of the tables


def sample_tables(sets: Sequence[Points], notes: list[str]) -> list[JournalTable]:
    found = (own for points in sets for own in as_far_as_known(points.components, points.constants))
    samples = list({own.name: own for own in found}.values())
    if not samples:
        return []
    cells = {
        "substance": [substance(own.name) for own in samples],
        "formula": [text(lowered(own.formula or "")) for own in samples],
        "CAS number": [text(own.cas or "") for own in samples],
    } | {key.replace("_", " "): [text(own.extras.get(key, "")) for own in samples] for key in SAMPLE_KEYS}
    asked = ("CAS number", "supplier", "purity")
    columns = [
        Column(title, [cell or "–" for cell in own], is_text=True)
        for title, own in cells.items()
        if any(own) or title in asked
    ]
    if lacking := [own.name for own in samples if not {"supplier", "purity"} <= own.extras.keys()]:
        notes.append(Notice("export.samples-unknown", names=lacking))
    footnote = "A dash marks what was not recorded." if any("–" in own.cells for own in columns) else ""
    return [JournalTable(stamped("The samples.", *sets), columns, footnote)]


class _Pure(NamedTuple):
    name: str
    point: Points
    value: float
    source: str


def pure_tables(sets: Sequence[Points], units: DisplayUnits) -> list[JournalTable]:
    """Measured vapour pressures and densities of the pure components, against published correlations."""
    tables = []
    for variable, title in (("P", "Vapour pressures"), ("rho", "Densities")):
        found = [pure for points in sets for pure in _pure_points(points.included(), variable)]
        if not found:
            continue
        names = ("T", "u_T", variable, f"u_{variable}")
        own = Points({name: np.concatenate([pure.point[name] for pure in found]) for name in names})
        theirs, remarks = np.array([pure.value for pure in found]), Remarks()
        measured = value_column(own, variable, units)
        shown = units.from_si(theirs, quantity_of(variable))
        places = [  # five digits at most: a correlation has no more
            min(len(cell.partition(".")[2]), decimals_for(value) + 3)
            for cell, value in zip(measured.cells, shown, strict=True)
        ]
        columns = [
            Column("substance", [substance(pure.name) for pure in found], is_text=True),
            value_column(own, "T", units),
            measured,
            Column(
                heading(f"{symbol(variable)}<sub>lit</sub>", variable, units),
                list(map(rounded, shown, places)),
            ),
            Column("deviation/%", [rounded(miss, 2) for miss in 100 * (own[variable] / theirs - 1)]),
            Column("source", [remarks.mark([text(pure.source)]) for pure in found], is_text=True),
        ]
        caption = f"{title} of the pure components, measured and from published correlations."
        tables.append(
            JournalTable(
                stamped(caption, *sets), columns, f"The deviation is measured less published. {remarks}"
            )
        )
    return tables


def _pure_points(points: Points, variable: str) -> Iterator[_Pure]:
    """The lab's own correlations are no literature, and nor is an estimate or an extrapolation."""
    if not len(points) or len(points.components) > 2 or points.has("rho") != (variable == "rho"):
        return
    alone = len(points.components) == 1 and not points.has("x1")
    boiling = points.of_kind("bubble", "vle", *(name for name, kind in POINT_KINDS.items() if kind.is_pure))
    usable = np.isfinite(points["T"] + points[variable])
    usable &= boiling if variable == "P" else ~(points["P"] > _UNCOMPRESSED)
    for place, component in enumerate(as_far_as_known(points.components, points.constants)):
        pure = points.take(usable & (alone | (points["x1"] == 1 - place)))
        published = replace(component, given={}, extras={})
        for row in np.argsort(pure["T"], kind="stable") if not component.extras.get("own") else ():
            with suppress(InputError):
                T = float(pure["T"][row])
                if variable == "rho":
                    found = tabulated_density(published, T)
                else:
                    correlation = vapor_pressure_of(published, T)
                    found = None if correlation.warning(T) else (float(correlation(T)), correlation.name)
                if found:
                    yield _Pure(component.name, pure.take([row]), *found)


def constant_tables(result: FitResult, units: DisplayUnits) -> list[JournalTable]:
    return [*_constants(result, units), *_vapour_pressures(result, units)]


def _constants(result: FitResult, units: DisplayUnits) -> list[JournalTable]:
    used = [dict(component.get("constants", {})) for component in result.components]
    for own, volume in zip(used, result.details.get("liquid_volumes", ()), strict=False):
        own["V"] = {"value": volume, "source": "Molar volume of the liquid, taken as constant"}
    remarks, columns = Remarks(), []
    for key in dict.fromkeys(key for own in used for key in own):
        quantity, cells = _QUANTITIES.get(key, ""), []
        for own in used:
            if key not in own:
                cells.append("")
                continue
            value = (
                1e3 * own[key]["value"] if key == "molar_mass" else units.from_si(own[key]["value"], quantity)
            )
            cells.append(f"{number(f'{value:.7g}')}<sup>{remarks.mark([text(own[key]['source'])])}</sup>")
        unit = "g/mol" if key == "molar_mass" else units.unit(quantity)
        columns.append(Column(written(_SYMBOLS.get(key, key)) + text(over(unit)), cells))
    if not columns:
        return []
    footnote = [str(remarks)]
    if any(Notice.of(warning).code == "fits.no-kappa1" for warning in result.warnings):
        footnote.append(written("$κ_1$ is zero where none is given."))
    for fit in result.fits:
        at = text(conditions_text(fit.group, units))
        for kappa in (own for own in fit.details.get("kappa1", ()) if own["source"] != "given"):
            footnote.append(
                f"{written('$κ_1$')} of {substance(kappa['component'])} at {at}"
                f" is {rounded(kappa['value'], 6)}, {text(kappa['source'])}."
            )
    lead = [Column("substance", [substance(name) for name in result.names], is_text=True)]
    return across(
        stamped("Constants of the pure components in the fit", result), lead, columns, " ".join(footnote)
    )


def _vapour_pressures(result: FitResult, units: DisplayUnits) -> list[JournalTable]:
    """And the vapour's own constants, so that an activity model's curve can be worked out again."""
    if not (used := result.details.get("vapor_pressures")):
        return []
    keys = dict.fromkeys(key for own in used for key in own.get("coefficients", ()))
    titles = {"Tc": written("$T_c$/K"), "Pc": written("$p_c$/Pa")}
    columns = [
        Column(
            "",
            [
                "source",
                "range/" + text(units.temperature),
                *(titles.get(key) or written(symbol_of(key)) for key in keys),
            ],
            True,
        )
    ]
    equations = []
    for own in used:
        ends = [rounded(units.from_si(T, "temperature"), 2) for T in own["range"]]
        values = own.get("coefficients", {})
        cells = [
            text(own["name"]),
            " to ".join(ends) if own["range"][0] and math.isfinite(own["range"][1]) else "",
        ]
        cells += [number(f"{values[key]:.10g}") if key in values else "" for key in keys]
        columns.append(Column(substance(own["component"]), cells, is_text=True))
        if formula := own.get("equation"):
            equations.append(f"{substance(own['component'])}: {written(vapour_pressure_equation(formula))}")
    footnote = [sentence(Voice(units).say(note)) for note in result.findings if note.code == "fits.pure-used"]
    for name, B in result.details.get("virial", {}).items():
        size = number(f"{units.from_si(B['value'], 'molar_volume'):.4g}")
        at = conditions_text({"T": B["T"]}, units)
        footnote.append(
            f"{written(symbol_of(name))} = {size} " + text(f"{units.molar_volume} at {at}; {B['source']}.")
        )
    for K in result.details.get("dimerization", ()):
        at, size = conditions_text({"T": K["T"]}, units), number(f"{1e3 * K['value']:.4g}")
        footnote.append(
            f"The dimerisation constant of {substance(K['component'])} is {size}"
            + text(f"/kPa at {at}; {K['source']}.")
        )
    caption = stamped("Vapour pressures of the pure components in the fit.", result)
    return [JournalTable(caption, columns, " ".join(footnote), equations)]
