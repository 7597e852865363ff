"""A fit or a comparison as text for the terminal. Nothing in it is read as markup."""

import re
import shutil
import textwrap
from collections.abc import Iterator, Sequence

import click
from rich.cells import cell_len

from analysis.fits.compare import PROPERTIES, Comparison
from analysis.fits.kinds import KINDS
from analysis.fitting.result import FitResult
from analysis.points import Points
from analysis.report import findings, tables
from analysis.units import DisplayUnits

_NUMBER = re.compile(r"\(?-?\d[^A-Za-z]*(e[-+]?\d+)?( \(fixed\))?|-|")


def fit_text(
    result: FitResult, units: DisplayUnits, points: Points | None, overlay: Sequence[Points], *, details: bool
) -> str:
    excluded = [
        f"{o.label}: {o.reason or 'no reason given'}"
        for o in (points.origins if points else ())
        if o.excluded
    ]
    blocks = [
        [
            _title(findings.title_of(result, points)),
            findings.method_of(result),
            *_simulated(result.simulated),
        ],
        [*_table(tables.parameter_rows(result, units)), *_wrapped([findings.CONVENTIONS])],
        _wrapped(findings.further_results(result, units)),
        _section("Azeotrope", _table(tables.azeotrope_rows(result, units))),
        _section("Constants", _table(tables.constant_rows(result, units))),
        _section("Other data against this fit", _table(tables.literature_rows(result, overlay, units))),
    ]
    if details:
        blocks += [
            _section("Points (Δ is measured less calculated)", _table(tables.point_rows(result, units))),
            _section("Correlations", _table(tables.correlation_rows(result, units))),
            _section("For a constants file", result.fits[0].details.get("constants_table", "").splitlines()),
        ]
    blocks += [
        _section("Checks", _every_check(result, units) if details else _checks(result, units)),
        _section("Excluded", _bullets(excluded)),
        _section("Unsolved", _bullets(findings.unsolved_points(result))),
        _section("Warnings", _bullets(findings.warnings_of(result, units))),
        _wrapped([findings.next_points(result, units)]),
    ]
    return _joined(blocks)


def comparison_text(comparison: Comparison, units: DisplayUnits) -> str:
    title = f"{KINDS[comparison.kind].title}: models ranked on {PROPERTIES[comparison.kind]}"
    return _joined(
        [
            [_title(title), *_simulated(comparison.simulated)],
            [*_table(tables.comparison_rows(comparison, units)), *_wrapped([findings.RANKING])],
            _section("Not ranked", _bullets(findings.unranked(comparison))),
            _section("Warnings", _bullets(comparison.warnings)),
        ]
    )


def _checks(result: FitResult, units: DisplayUnits) -> list[str]:
    """Failures in full; the rest in a line, or in one line for each reason that they do not apply."""
    verdicts = findings.verdicts(result, units)
    lines = [f"{verdict}. {verdict.message}" for verdict in verdicts if verdict.failed]
    lines += filter(None, ["; ".join(str(verdict) for verdict in verdicts if verdict.passed)])
    reasons: dict[str, list[str]] = {}
    for verdict in verdicts:
        if not verdict.failed and not verdict.passed:
            reasons.setdefault(verdict.message, []).append(verdict.check)
    return _bullets(lines + [f"{', '.join(names)}: not applicable. {why}" for why, names in reasons.items()])


def _every_check(result: FitResult, units: DisplayUnits) -> list[str]:
    lines = []
    for row in tables.check_rows(result, units):
        *group, check, verdict, finding = row.items()
        where = "".join(f"{name} = {value}, " for name, value in group)
        lines.append(f"{where}{check[1]}: {verdict[1]}. {finding[1]}")
    return _bullets(lines)


def _printable(text: str) -> str:
    """A name from a file must not be able to move the cursor."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)


def _title(text: str) -> str:
    return click.style(_printable(text), bold=True)


def _simulated(simulated: bool) -> list[str]:
    return [click.style(findings.SIMULATED_NOTICE, fg="red", bold=True)] if simulated else []


def _wrapped(texts: Sequence[str], first: str = "") -> list[str]:
    width = min(max(shutil.get_terminal_size((110, 24)).columns, 60), 110) - 2
    wrapper = textwrap.TextWrapper(
        width, first, " " * len(first), break_long_words=False, break_on_hyphens=False
    )
    # A number stays on one line with its name and its unit.
    joined = (re.sub(r"(?<=[\d=±]) | (?=[=±])", "\0", _printable(text)) for text in texts)
    return [line.replace("\0", " ") for text in joined for line in wrapper.wrap(text)]


def _bullets(texts: Sequence[str]) -> list[str]:
    return _wrapped(texts, "- ")


def _section(title: str, lines: Sequence[str]) -> list[str]:
    return [_title(title), *lines] if lines else []


def _table(rows: tables.Rows) -> list[str]:
    """Never cut to the terminal's width: a folded number is a wrong number."""
    columns = [list(_column(name, [row[name] for row in rows])) for name in (rows[0] if rows else ())]
    return ["  ".join(cells).rstrip() for cells in zip(*columns, strict=True)]


def _column(name: str, cells: list[str]) -> Iterator[str]:
    name, *cells = map(_printable, (name, *cells))
    width = max(map(cell_len, (name, *cells)))
    to_the_right = name != "value" and name != "CAS" and all(_NUMBER.fullmatch(cell) for cell in cells)
    for cell in (name, "-" * width, *cells):
        padding = " " * (width - cell_len(cell))
        yield padding + cell if to_the_right else cell + padding


def _joined(blocks: Sequence[Sequence[str]]) -> str:
    return "\n\n".join("\n".join(block) for block in blocks if block)
