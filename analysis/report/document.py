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
from analysis.units import DisplayUnits

Section = tuple[str, Sequence[Mapping[str, Any]]]

_POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
_SHORT_CELL = 30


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
    yield _tag("title", title)
    yield f"<style>{files(__package__).joinpath('report.css').read_text(encoding='utf-8')}</style>\n</head>\n<body>"
    yield _tag("h1", title)
    made = f"{datetime.now().astimezone():%Y-%m-%d %H:%M %z}"
    yield _tag(
        "p", f"Written {made} by Tieline {version('tieline')}, with chemicals {version('chemicals')}.", "note"
    )
    if any(points.simulated for points in sets) or any(result.simulated for result in results):
        yield _tag("p", findings.SIMULATED_NOTICE, "alert simulated")
    for result in results:
        yield from _fit(result, _fitted_set(result, sets), units, overlay)
    for points in sets:
        yield from _data(points, results, units)
    for name, rows in sections:
        yield from _titled(name, rows, "h2")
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

    yield _tag("h2", findings.title_of(result, points) + " (simulated)" * result.simulated)
    yield _tag("p", findings.method_of(result))
    for verdict in findings.verdicts(result, units):
        if verdict.failed:
            yield _tag("p", f"{verdict}. {verdict.message}", "alert")
    yield '<div class="figures">'
    for figure in figures_for(result, points, overlay):
        image = base64.b64encode(render_image([figure], units, "svg")).decode("ascii")
        yield f'<img alt="{escape(figure.title)}" src="data:image/svg+xml;base64,{image}">'
    yield "</div>"
    yield from _titled("Parameters", tables.parameter_rows(result, units))
    yield _tag("p", findings.CONVENTIONS, "note")
    yield from (_tag("p", text) for text in findings.further_results(result, units))
    yield from _listed("Warnings", findings.warnings_of(result, units))
    yield from _listed("Unsolved points", findings.unsolved_points(result))
    yield from _titled("Azeotrope", tables.azeotrope_rows(result, units))
    yield from _titled("Correlations of the parameters", tables.correlation_rows(result, units))
    yield from _titled("Checks on the data", tables.check_rows(result, units))
    yield from _titled("Other data against this fit", tables.literature_rows(result, overlay, units))
    yield from _titled("Constants used", tables.constant_rows(result, units))
    yield from _titled("Deviations, measured less calculated", tables.point_rows(result, units))


def _data(points: Points, results: Sequence[FitResult], units: DisplayUnits) -> Iterator[str]:
    yield _tag("h2", f"Data: {describe(points)}" + " (simulated)" * points.simulated)
    for text in filter(None, [points.source and f"From {points.source}.", points.citation, *points.notes]):
        yield _tag("p", text)
    excluded = [origin.excluded for origin in points.origins]
    yield from _titled("Points, with standard uncertainties", tables.data_rows(points.included(), units))
    yield from _titled("Excluded points", tables.data_rows(points.take(excluded), units))
    if budgets := budget_rows(points, results, units):
        yield from _titled("Uncertainty budgets", budgets)
    else:
        yield _tag("p", "These points state no uncertainties, so they have no budgets.", "note")


def _tag(name: str, text: object, classes: str = "") -> str:
    opening = f'{name} class="{classes}"' if classes else name
    return f"<{opening}>{escape(str(text))}</{name}>"


def _listed(title: str, texts: Sequence[str]) -> Iterator[str]:
    if texts:
        yield f"{_tag('h3', title)}<ul>{''.join(_tag('li', text) for text in texts)}</ul>"


def _titled(title: str, rows: Sequence[Mapping[str, Any]], level: str = "h3") -> Iterator[str]:
    if table := tables.squared(rows):
        yield _tag(level, title)
        yield f'<div class="table"><table><thead><tr>{"".join(_tag("th", name) for name in table[0])}</tr></thead><tbody>'
        for row in table:
            cells = (_tag("td", cell, "short" * (len(cell) < _SHORT_CELL)) for cell in row.values())
            yield f"<tr>{''.join(cells)}</tr>"
        yield "</tbody></table></div>"
