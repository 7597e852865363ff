"""A fit on a page: its verdicts, diagrams and numbers. Showing the same fit again costs next to nothing."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from importlib.resources import files
from typing import Any

import streamlit as st

from analysis.errors import InputError
from analysis.fitting.result import FitResult
from analysis.kinds import KINDS
from analysis.kinds.compare import OPTIONS_OF_ONE_MODEL, Comparison, compare
from analysis.kinds.fitting import figures_for
from analysis.models.notation import model_name
from analysis.notices import Notice, Voice
from analysis.points import Points
from analysis.points.pairs import Pairs
from analysis.report import findings
from analysis.report.blocks import Block, comparison_blocks, detail_blocks, result_blocks
from analysis.report.verdict import DataVerdict, verdict_of
from analysis.templates import render
from analysis.units import DisplayUnits
from dashboard.widgets.chart import PreparedChart
from dashboard.widgets.kept import select
from dashboard.widgets.memory import fingerprint, is_remembered, remembered
from dashboard.widgets.text import as_box, counted, plain

_HEIGHT, _BRIEF_HEIGHT, _RESIDUALS_HEIGHT = 430, 320, 240
_WARNINGS_IN_VIEW = 3
# What the verdict finds in the published tables that the simulated rigs replay.
_IN_THE_DEMOS: dict[tuple[str, ...], tuple[str, str]] = {
    ("CO2", "DMF"): ("Jung & Lee (2011)", "pressure"),
    ("1-propanol", "propyl acetate"): ("Shim & Kim (2000)", "sampling"),
}
_VERDICTS = {
    "sound": ("green", "check_circle", "data look sound"),
    "suspect": ("red", "cancel", "data suspect"),
    "unknown": ("gray", "help", "too few points to judge"),
}


@dataclass(frozen=True)
class _Panel:
    result: FitResult  # kept, so that no other result can take its id
    charts: dict[str, PreparedChart]
    badges: str
    brief_badges: str
    verdict: DataVerdict | None
    unsolved: list[str]
    warnings: list[str]
    numbers: str
    folded: dict[str, str]


def show_fit(
    result: FitResult,
    units: DisplayUnits,
    key: str,
    *,
    excluded: Points | None = None,
    overlay: Sequence[Points] = (),
) -> int | None:
    """Gives a point's id once, on the run that a click on it causes."""
    panel = _panel(result, units, key, excluded, overlay)
    main, *others = panel.charts
    residuals = next((name for name in others if "residual" in name), None)
    others = [name for name in others if name != residuals] or others
    with st.container():
        _show_verdict(panel)
    left, right = st.columns([6, 5])
    with left:
        with st.container(horizontal=True, vertical_alignment="center", key=f"above-chart-{key}"):
            st.markdown(panel.badges)
            front = panel.charts[main].choose_front()
        clicked = _chart(panel.charts[main], _HEIGHT, front)
        if residuals is not None and residuals not in others:
            clicked = panel.charts[residuals].show(_RESIDUALS_HEIGHT, front) or clicked
    with right:
        if others:
            with st.container(height=44, border=False, vertical_alignment="center"):
                chosen = _choose(panel, others, key)
            clicked = _chart(panel.charts[chosen], _HEIGHT, front) or clicked
    # Messages come and go in a container of their own, so that what follows keeps its place and state.
    with st.container():
        for text in panel.unsolved:
            st.error(text, icon=":material/cancel:")
        if panel.warnings:
            st.warning(_bullets(panel.warnings[:_WARNINGS_IN_VIEW]), icon=":material/warning:")
        if rest := panel.warnings[_WARNINGS_IN_VIEW:]:
            st.expander(counted(len(rest), "more warning"), icon=":material/warning:").markdown(
                _bullets(rest)
            )
    st.html(panel.numbers)
    for title, markup in panel.folded.items():
        st.expander(title).html(markup)
    return clicked


def show_fit_in_brief(result: FitResult, points: Points, units: DisplayUnits, key: str) -> int | None:
    """For a narrow column beside the live traces: one diagram, and the fit that has the latest point."""
    panel = _panel(result, units, key, points, ())
    with st.container():
        _show_verdict(panel, brief=True)
    with st.container(horizontal=True, vertical_alignment="center"):
        chosen = _choose(panel, list(panel.charts), key, width=170)
        st.markdown(panel.brief_badges)
    clicked = panel.charts[chosen].show(_BRIEF_HEIGHT)
    with st.container():
        if panel.unsolved:
            st.error(panel.unsolved[0], icon=":material/cancel:")
    latest = max(result.fits, key=lambda fit: max(outcome.origin.id or 0 for outcome in fit.table.outcomes))
    if latest.model:
        st.caption(plain(findings.in_one_line(latest, units)))
    return clicked


def _show_verdict(panel: _Panel, *, brief: bool = False) -> None:
    """In brief, the badge alone speaks for data with no suspect."""
    if (verdict := panel.verdict) is None or (brief and not verdict.suspects):
        return
    colour, icon, _ = _VERDICTS[verdict.word]
    box = {"red": st.error, "green": st.success, "gray": st.info}[colour]
    lead, items = " ".join(map(plain, verdict.summary)), [plain(text) for text in verdict.in_view]
    gap = "\n\n" if lead or items[1:] else " "
    text = f"**{plain(verdict.title)}.** {lead}{gap}{_bullets(items)}".strip()
    paper, cause = _IN_THE_DEMOS.get(tuple(panel.result.names), ("", ""))
    if panel.result.simulated and verdict.suspects and verdict.suspects[0].cause == cause:
        text += f"\n\n*{plain(Notice('bench-page.real-finding', paper=paper))}*"
    box(text, icon=f":material/{icon}:")
    if verdict.further:
        st.expander(counted(len(verdict.further), "more suspect")).markdown(
            _bullets([plain(text) for text in verdict.further])
        )


def show_comparison(
    kind: str, points: Points | Pairs, options: dict[str, Any], units: DisplayUnits, key: str
) -> None:
    """On request only, since it fits every model."""
    if not KINDS[kind].ranked_on:
        return
    shared = {name: value for name, value in options.items() if name not in OPTIONS_OF_ONE_MODEL}
    name, inputs = f"{key}-comparison", (kind, fingerprint(points), shared)
    if not is_remembered(name, inputs) and not st.button("Compare all models", key=f"{key}-compare"):
        return
    try:
        comparison = remembered(name, inputs, lambda: _compare(kind, points, shared))
    except InputError as error:
        st.error(plain(error), icon=":material/error:")
        return
    st.html(_html(comparison_blocks(comparison, units), units))


def _compare(kind: str, points: Points | Pairs, options: dict[str, Any]) -> Comparison:
    bar = st.empty()

    def progress(done: int, total: int) -> None:
        bar.progress(done / total, f"Fitting model {done + 1} of {total}")

    try:
        return compare(kind, points, progress=progress, **options)
    finally:
        bar.empty()


def _choose(panel: _Panel, names: list[str], key: str, width: int = 260) -> str:
    titles = {name: panel.charts[name].figure.title for name in names}
    return select("Figure", titles, f"{key}-figure", label_visibility="collapsed", width=width)


def _chart(chart: PreparedChart, height: int, front: str) -> int | None:
    clicked = chart.show(height, front)
    st.caption(plain(f"{chart.figure.caption} Drag to zoom."))
    return clicked


def _panel(
    result: FitResult, units: DisplayUnits, key: str, excluded: Points | None, overlay: Sequence[Points]
) -> _Panel:
    inputs = id(result), units, fingerprint(excluded), [fingerprint(points) for points in overlay]
    return remembered(f"{key}-panel", inputs, lambda: _prepare(result, units, key, excluded, overlay))


def _prepare(
    result: FitResult, units: DisplayUnits, key: str, excluded: Points | None, overlay: Sequence[Points]
) -> _Panel:
    # Another system is another chart, which must not inherit this one's zoom.
    system = "-".join([key, result.kind, *result.names])
    charts = {
        figure.key: PreparedChart(replace(figure, key=f"{system}-{figure.key}"), units, selectable=True)
        for figure in figures_for(result, excluded, overlay)
    }
    verdict, warnings = verdict_of(result), findings.warnings_of(result, units)
    unsolved = [f"**Unsolved:** {plain(text)}" for text in findings.unsolved_points(result)]
    blocks = result_blocks(result, overlay, units, findings.method_of(result, model_name))
    numbers = _html([*blocks, Block(paragraphs=[findings.next_points(result, units)])], units)
    return _Panel(
        result,
        charts,
        _badges(verdict, bool(unsolved), len(warnings)),
        _badges(verdict, bool(unsolved), sum(not _is_about_quoting(text) for text in warnings)),
        verdict,
        unsolved,
        [plain(text) for text in warnings],
        numbers,
        {
            block.title: _html([replace(block, title="")], units)
            for block in detail_blocks(result, units)
            if block.rows
        },
    )


def _is_about_quoting(warning: str) -> bool:
    """Antoine's parameters, for one, are always correlated, and nothing done at the bench changes that."""
    notice = Notice.of(warning)
    inner = notice.values.get("first") or notice.values.get("cause")  # where it names the groups
    return notice.code == "fits.correlated" or (isinstance(inner, Notice) and _is_about_quoting(inner))


def _badges(verdict: DataVerdict | None, unsolved: bool, warnings: int) -> str:
    badges = (
        (verdict, *_VERDICTS[verdict.word if verdict else "unknown"]),
        (unsolved, "red", "cancel", "unsolved points"),
        (warnings, "orange", "warning", counted(warnings, "warning")),
    )
    return " ".join(f":{colour}-badge[:material/{icon}: {text}]" for due, colour, icon, text in badges if due)


def _bullets(texts: Sequence[str]) -> str:
    return texts[0] if len(texts) == 1 else "\n".join(f"- {text}" for text in texts)


def _html(blocks: Sequence[Block], units: DisplayUnits) -> str:
    return f'<div class="fit">{_style()}{render("blocks.html", Voice(units, as_box), blocks=blocks)}</div>'


@cache
def _style() -> str:
    return f"<style>{files(__package__).joinpath('fit_panel.css').read_text(encoding='utf-8')}</style>"
