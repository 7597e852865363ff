"""One HTML file that holds everything behind a result, and loads nothing from anywhere."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from importlib.metadata import version
from pathlib import Path
from typing import Any, Literal, NamedTuple

from analysis.budget import budget_rows
from analysis.export.replacing import replacing
from analysis.fitting.result import FitResult
from analysis.kinds.fitting import figures_for, unfitted
from analysis.notices import Voice
from analysis.points import Points
from analysis.points.sets import by_family, describe, leading_kind, with_kinds
from analysis.report import findings, tables
from analysis.report.blocks import Block, detail_blocks, result_blocks
from analysis.report.verdict import verdict_of
from analysis.templates import render
from analysis.units import DisplayUnits

Appendix = tuple[str, Sequence[Mapping[str, Any]]]


class _Part(NamedTuple):
    lead: list[Block]
    images: list[tuple[str, str]]  # title, and SVG in base 64
    blocks: list[Block]


def write_report(
    path: str | Path,
    sets: Sequence[Points],
    results: Sequence[FitResult],
    *,
    units: DisplayUnits,
    sections: Sequence[Appendix] = (),
    overlay: Sequence[Points] = (),
) -> None:
    """`sections` are further tables, such as the instruments and calibrations: (title, rows)."""
    systems = dict.fromkeys(" + ".join(points.components) for points in sets if points.components)
    simulated = any(points.simulated for points in sets) or any(result.simulated for result in results)
    blocks = [block for points in sets for block in _data(points, results, units)]
    page = render(
        "report.html",
        Voice(units),
        title=f"Tieline report: {'; '.join(systems)}" if systems else "Tieline report",
        written=f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}",
        version=version,
        simulated=findings.SIMULATED_NOTICE if simulated else "",
        parts=[*(_fit(result, units, overlay) for result in results), *_unfitted(sets, results, units)],
        blocks=blocks + [Block(name, tables.squared(rows), level=2) for name, rows in sections],
    )
    with replacing(Path(path)) as scratch:
        scratch.write_text(page, encoding="utf-8")


def _fit(result: FitResult, units: DisplayUnits, overlay: Sequence[Points]) -> _Part:
    title = _stamped(findings.title_of(result), result.simulated)
    lead = [Block(title, paragraphs=[findings.method_of(result)], level=2)]
    if verdict := verdict_of(result):
        style: Literal["alert", ""] = "alert" if verdict.word == "suspect" else ""
        lead += [
            Block(verdict.title, paragraphs=[*verdict.summary, *verdict.in_view], style=style),
            Block(items=verdict.further),
        ]
    blocks = [
        *result_blocks(result, overlay, units, "Parameters"),
        Block("Warnings", items=findings.warnings_of(result, units)),
        Block("Unsolved points", items=findings.unsolved_points(result)),
    ]
    return _Part(lead, _images(result, units, overlay), blocks + detail_blocks(result, units))


def unfitted_results(sets: Sequence[Points], results: Sequence[FitResult]) -> Iterator[FitResult]:
    """The points that no fit draws, in the shape that figures take."""
    drawn = {origin.key for result in results if result.points for origin in result.points.origins}
    for points in by_family([with_kinds(points) for points in sets]):
        if len(points := points.take([origin.key not in drawn for origin in points.origins])):
            yield unfitted(leading_kind(points), points)


def _unfitted(sets: Sequence[Points], results: Sequence[FitResult], units: DisplayUnits) -> Iterator[_Part]:
    for bare in unfitted_results(sets, results):
        if images := _images(bare, units):
            yield _Part([Block(_stamped(findings.title_of(bare), bare.simulated), level=2)], images, [])


def _images(result: FitResult, units: DisplayUnits, overlay: Sequence[Points] = ()) -> list[tuple[str, str]]:
    from analysis.figures.images import render_image  # Matplotlib takes longer to load than most fits take

    return [
        (figure.title, base64.b64encode(render_image([figure], units, "svg")).decode("ascii"))
        for figure in figures_for(result, result.points, overlay)
        if figure.series
    ]


def _data(points: Points, results: Sequence[FitResult], units: DisplayUnits) -> list[Block]:
    about = [points.source and f"From {points.source}.", points.citation, *points.notes]
    excluded = points.take([origin.excluded for origin in points.origins])
    budgets = tables.squared(budget_rows(points, results, units))
    return [
        Block(_stamped(f"Data: {describe(points)}", points.simulated), paragraphs=about, level=2),
        Block("Points, with standard uncertainties", tables.data_rows(points.included(), units)),
        Block("Excluded points", tables.data_rows(excluded, units)),
        Block("Uncertainty budgets", budgets)
        if budgets
        else Block(
            paragraphs=["These points state no uncertainties, so they have no budgets."], style="note"
        ),
    ]


def _stamped(title: str, simulated: bool) -> str:
    return f"{title} (simulated)" if simulated else title
