"""A fit as titled blocks of tables and sentences, which the terminal, a page and a report each lay out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Literal

from analysis.figures.display import conditions_text
from analysis.fitting.result import FitResult
from analysis.kinds import KINDS
from analysis.kinds.compare import Comparison
from analysis.points import Points
from analysis.report import findings, tables
from analysis.units import DisplayUnits

_SIMULATORS = {"aspen": "For Aspen Plus (T in K)", "dwsim": "For DWSIM (cal/mol)"}


@dataclass(frozen=True)
class Block:
    """One with nothing in it is not shown, nor is its title."""

    title: str = ""
    rows: Sequence[Mapping[str, str]] = ()
    items: Sequence[str] = ()
    paragraphs: Sequence[str] = ()
    style: Literal["", "note", "alert"] = ""  # of the paragraphs
    level: int = 3  # of the title


def result_blocks(
    result: FitResult, overlay: Sequence[Points], units: DisplayUnits, title: str
) -> list[Block]:
    """What the fit found. `title` heads its parameters."""
    return [
        Block(title, tables.parameter_rows(result, units), paragraphs=[findings.CONVENTIONS], style="note"),
        Block(paragraphs=findings.further_results(result, units)),
        *_part_blocks(result, units),
        *(Block(title, _simulator_rows(result, name, units)) for name, title in _SIMULATORS.items()),
        Block("Azeotrope", tables.azeotrope_rows(result, units)),
        Block("Other data against this fit", tables.literature_rows(result.by_isobar, overlay, units)),
    ]


def _part_blocks(result: FitResult, units: DisplayUnits) -> list[Block]:
    """How one fit across isobars or isotherms meets each of them."""
    parts = [replace(part, parameters={}) for fit in result.fits for part in fit.parts]
    return (
        [Block("Deviations by group", tables.parameter_rows(replace(result, fits=parts), units))]
        if parts[1:]
        else []
    )


def _simulator_rows(result: FitResult, program: str, units: DisplayUnits) -> tables.Rows:
    rows = []
    for fit in result.fits:
        if values := fit.details.get("conventions", {}).get(program):
            place = {"at": conditions_text(fit.group, units)} if len(result.fits) > 1 else {}
            rows.append(place | {name: f"{value:.7g}" for name, value in values.items()})
    return tables.squared(rows)


def detail_blocks(result: FitResult, units: DisplayUnits) -> list[Block]:
    return [
        Block("Checks on the data", tables.check_rows(result, units)),
        Block("Points and deviations (measured less calculated)", tables.point_rows(result, units)),
        Block("Correlations of the parameters", tables.correlation_rows(result, units)),
        Block("Constants used", tables.constant_rows(result, units)),
    ]


def comparison_blocks(comparison: Comparison, units: DisplayUnits) -> list[Block]:
    kind, rows = KINDS[comparison.kind], tables.comparison_rows(comparison, units)
    return [
        Block(paragraphs=[findings.SIMULATED_NOTICE] if comparison.simulated else [], style="alert"),
        Block(
            f"{kind.title}: models ranked on {kind.ranked_on}",
            rows,
            paragraphs=[findings.RANKING],
            style="note",
        ),
        Block("Not ranked", items=findings.unranked(comparison)),
        Block("Warnings", items=comparison.warnings),
    ]
