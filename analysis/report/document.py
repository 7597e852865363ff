"""One HTML file that holds everything behind a result, and loads nothing from anywhere."""

import base64
from collections.abc import Iterator, Mapping, Sequence
from datetime import datetime
from html import escape
from importlib.metadata import version
from importlib.resources import files
from pathlib import Path
from typing import Any

from analysis.budget import budget_rows
from analysis.figures import figures_for
from analysis.files.sets import describe
from analysis.files.writing.replacing import replacing
from analysis.fitting.result import FitResult
from analysis.points import Points
from analysis.report import findings, tables
from analysis.report.markup import listed, table, tag
from analysis.units import DisplayUnits

Section = tuple[str, Sequence[Mapping[str, Any]]]

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"


def write_report(
    path: str | Path,
    sets: Sequence[Points],
    results: Sequence[FitResult],
    *,
    units: DisplayUnits,
    sections: Sequence[Section] = (),
    overlay: Sequence[Points] = (),
) -> None:
    """`sections` are further tables, such as the instruments and calibrations: (title, rows)."""
    with replacing(Path(path)) as scratch:
        scratch.write_text("\n".join(_page(sets, results, units, sections, overlay)), encoding="utf-8")


def _page(
    sets: Sequence[Points],
    results: Sequence[FitResult],
    units: DisplayUnits,
    sections: Sequence[Section],
    overlay: Sequence[Points],
) -> Iterator[str]:
    systems = dict.fromkeys(" + ".join(points.components) for points in sets if points.components)
    title = "Tieline report" + f": {'; '.join(systems)}" * bool(systems)
    yield '<!DOCTYPE html>\n<html lang="en">\n<head>\n<meta charset="utf-8">'
    yield f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
    yield '<meta name="viewport" content="width=device-width, initial-scale=1">'
    yield tag("title", title)
    style = files(__package__).joinpath("report.css").read_text(encoding="utf-8")
    yield f"<style>{style}</style>\n</head>\n<body>"
    yield tag("h1", title)
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}"
    yield tag(
        "p", f"Written {made} by Tieline {version('tieline')}, with chemicals {version('chemicals')}.", "note"
    )
    if any(points.simulated for points in sets) or any(result.simulated for result in results):
        yield tag("p", findings.SIMULATED_NOTICE, "alert simulated")
    for result in results:
        yield from _fit(result, _fitted_set(result, sets), units, overlay)
    for points in sets:
        yield from _data(points, results, units)
    for name, rows in sections:
        yield from table(name, rows, "h2")
    yield "</body>\n</html>\n"


def _fitted_set(result: FitResult, sets: Sequence[Points]) -> Points | None:
    """The set that a result came from, known by a point that they share."""
    point = result.fits[0].points[0]
    for points in sets:
        numbers = [name for name in ("T", "P", "x1") if point.get(name) is not None]
        for index, origin in enumerate(points.origins):
            if (
                numbers
                and origin.label == point["label"]
                and all(points[n][index] == point[n] for n in numbers)
            ):
                return points
    return None


def _fit(
    result: FitResult, points: Points | None, units: DisplayUnits, overlay: Sequence[Points]
) -> Iterator[str]:
    from analysis.figures.images import render_image  # Matplotlib takes longer to load than most fits take

    yield tag("h2", findings.title_of(result, points) + " (simulated)" * result.simulated)
    yield tag("p", findings.method_of(result))
    for verdict in findings.verdicts(result, units):
        if verdict.failed:
            yield tag("p", f"{verdict}. {verdict.message}", "alert")
    yield '<div class="figures">'
    for figure in figures_for(result, points, overlay):
        image = base64.b64encode(render_image([figure], units, "svg")).decode("ascii")
        yield f'<img alt="{escape(figure.title)}" src="data:image/svg+xml;base64,{image}">'
    yield "</div>"
    yield from table("Parameters", tables.parameter_rows(result, units))
    yield tag("p", findings.CONVENTIONS, "note")
    yield from (tag("p", text) for text in findings.further_results(result, units))
    yield from listed("Warnings", findings.warnings_of(result, units))
    yield from listed("Unsolved points", findings.unsolved_points(result))
    yield from table("Azeotrope", tables.azeotrope_rows(result, units))
    yield from table("Correlations of the parameters", tables.correlation_rows(result, units))
    yield from table("Checks on the data", tables.check_rows(result, units))
    yield from table("Other data against this fit", tables.literature_rows(result, overlay, units))
    yield from table("Constants used", tables.constant_rows(result, units))
    yield from table("Deviations, measured less calculated", tables.point_rows(result, units))


def _data(points: Points, results: Sequence[FitResult], units: DisplayUnits) -> Iterator[str]:
    yield tag("h2", f"Data: {describe(points)}" + " (simulated)" * points.simulated)
    for text in filter(None, [points.source and f"From {points.source}.", points.citation, *points.notes]):
        yield tag("p", text)
    excluded = [origin.excluded for origin in points.origins]
    yield from table("Points, with standard uncertainties", tables.data_rows(points.included(), units))
    yield from table("Excluded points", tables.data_rows(points.take(excluded), units))
    if budgets := budget_rows(points, results, units):
        yield from table("Uncertainty budgets", budgets)
    else:
        yield tag("p", "These points state no uncertainties, so they have no budgets.", "note")
