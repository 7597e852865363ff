"""A fit or a comparison as text for the terminal."""

import re
import shutil
import textwrap
from collections.abc import Iterable, Sequence

import click

from analysis.fitting.result import FitResult
from analysis.notices import Notice, Voice
from analysis.points import Points
from analysis.report import findings, tables
from analysis.report.blocks import Block, result_blocks
from analysis.report.verdict import verdict_of
from analysis.units import DisplayUnits
from daq.cli.tables import printable, table_lines


def fit_text(result: FitResult, units: DisplayUnits, overlay: Sequence[Points], *, details: bool) -> str:
    origins = result.points.origins if result.points else ()
    blocks = [
        Block(findings.title_of(result), paragraphs=[findings.method_of(result)]),
        Block(paragraphs=[findings.SIMULATED_NOTICE] if result.simulated else [], style="alert"),
        _verdict(result, details=details),
        *result_blocks(result, overlay, units, ""),
        Block("Constants", tables.constant_rows(result, units)),
    ]
    if details:
        blocks += [
            Block("Points (Δ is measured less calculated)", tables.point_rows(result, units)),
            Block("Correlations", tables.correlation_rows(result, units)),
            Block(
                "For a constants file",
                paragraphs=result.fits[0].details.get("constants_table", "").splitlines(),
            ),
        ]
    blocks += [
        Block("Published tests", items=_every_check(result, units)) if details else _checks(result, units),
        Block(
            "Excluded", items=[f"{o.label}: {o.reason or 'no reason given'}" for o in origins if o.excluded]
        ),
        Block("Unsolved", items=findings.unsolved_points(result)),
        Block("Warnings", items=findings.warnings_of(result, units)),
        Block(paragraphs=[findings.next_points(result, units)]),
    ]
    return blocks_text(blocks, units)


def blocks_text(blocks: Sequence[Block], units: DisplayUnits) -> str:
    say, texts = Voice(units).say, []
    for block in blocks:
        lines = (
            table_lines(block.rows)
            + _wrapped(map(say, block.items), "- ")
            + _wrapped(map(say, block.paragraphs))
        )
        if block.style == "alert":
            lines = [click.style(line, fg="red", bold=True) for line in lines]
        if lines:
            texts.append(
                "\n".join([click.style(printable(block.title), bold=True), *lines] if block.title else lines)
            )
    return "\n\n".join(texts)


def _verdict(result: FitResult, *, details: bool) -> Block:
    if (verdict := verdict_of(result)) is None:
        return Block()
    more = [Notice("assessment.more", count=len(verdict.further))] if verdict.further else []
    return Block(
        verdict.title, items=[*verdict.summary, *verdict.in_view, *(verdict.further if details else more)]
    )


def _checks(result: FitResult, units: DisplayUnits) -> Block:
    """Those that apply, in one line."""
    applied = [one for one in findings.verdicts(result, units) if one.failed or one.passed]
    code = "assessment.published-failing" if any(one.failed for one in applied) else "assessment.published"
    return Block(
        "Published tests", paragraphs=[Notice(code, counts=list(map(str, applied)))] if applied else []
    )


def _every_check(result: FitResult, units: DisplayUnits) -> list[str]:
    lines = []
    for row in tables.check_rows(result, units):
        *group, check, verdict, finding = row.items()
        where = "".join(f"{name} = {value}, " for name, value in group)
        lines.append(f"{where}{check[1]}: {verdict[1]}. {finding[1]}")
    return lines


def _wrapped(texts: Iterable[str], first: str = "") -> list[str]:
    width = min(max(shutil.get_terminal_size((110, 24)).columns, 60), 110) - 2
    wrapper = textwrap.TextWrapper(
        width, first, " " * len(first), break_long_words=False, break_on_hyphens=False
    )
    # A number stays on one line with its name and its unit.
    joined = (re.sub(r"(?<=[\d=±]) | (?=[=±])", "\0", printable(text)) for text in texts)
    return [line.replace("\0", " ") for text in joined for line in wrapper.wrap(text)]
