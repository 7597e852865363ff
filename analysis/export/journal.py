"""What a paper prints, in its order and for any format: the methods, the tables and the figures' captions."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from importlib.metadata import version
from pathlib import Path

from analysis.export.markup import latex, symbol, text, written
from analysis.export.replacing import replacing
from analysis.export.tables.data import data_tables
from analysis.export.tables.fits import fit_tables
from analysis.export.tables.substances import constant_tables, pure_tables, sample_tables
from analysis.export.tables.table import LINE, JournalTable, Picture, stamped, system
from analysis.fitting.result import FitResult
from analysis.kinds import KINDS
from analysis.models.notation import notation_of
from analysis.notices import Notice, Voice
from analysis.points import Points
from analysis.points.sets import by_family
from analysis.templates import render
from analysis.units import DisplayUnits

_UNQUOTABLE = {"fits.undetermined", "fits.not-converged", "fits.too-few-points", "fits.at-limit"}
_OBJECTIVES = {
    "absolute": "by least squares on the deviations in {}",
    "relative": "by least squares on the relative deviations in {}",
    "aad": "by minimising the average absolute deviation in {}",
    "likelihood": "by maximum likelihood, with each point weighted by its uncertainties",
    "lee": written("by minimising $Σ(Δp/atm)^2 + Σ(Δy_1)^2$"),
}


@dataclass
class Journal:
    """Every text is marked up as in `markup`."""

    methods: list[str]  # paragraphs
    tables: list[JournalTable]
    notes: list[str]  # for the author
    pictures: list[Picture] = field(default_factory=list)

    def write(self, path: Path, format: str) -> list[str]:
        """As "latex", "docx" or "word", which is a page that Word opens. Returns notes for the author."""
        notes = list(self.notes)
        if format == "docx":
            from analysis.export.word import word_document  # python-docx is slow to load

            content = word_document(self.methods, self.tables, self.pictures)
        elif format == "word":
            content = render("journal.html", journal=self).encode()
        else:
            source = render("journal.tex", journal=self, tex=latex, layout=_latex_columns, line=LINE)
            if max(set(source) - set("–—‘’“”…")) > "\u017f":
                notes.append(Notice("export.needs-xelatex"))
            content = source.encode()
        with replacing(path) as scratch:
            scratch.write_bytes(content)
        return notes


def journal_of(
    sets: Sequence[Points],
    fits: Sequence[FitResult],
    units: DisplayUnits,
    methods: Sequence[str] = (),
    overlay: Sequence[Points] = (),
) -> Journal:
    """`methods` are paragraphs on how the points were measured, in plain text."""
    notes: list[str] = []
    families = by_family(sets)
    tables = [*sample_tables(sets, notes), *pure_tables(families, units)]
    tables += [table for points in families for table in data_tables(points, fits, units, notes)]
    for result in fits:
        tables += [*fit_tables(result, overlay, units), *constant_tables(result, units)]
        codes = {Notice.of(warning).code for fit in result.fits for warning in fit.warnings}
        if codes & _UNQUOTABLE:
            notes.append(Notice("export.fit-doubtful", model=notation_of(result).name))
    paragraphs = [text(Voice(units).say(paragraph)) for paragraph in methods]
    paragraphs += filter(None, [" ".join(_how_fitted(result) for result in fits if result.fits)])
    if paragraphs:
        paragraphs[0] = stamped(paragraphs[0], *sets)
    return Journal(paragraphs, tables, list(dict.fromkeys(notes)))


def _how_fitted(result: FitResult) -> str:
    fit = result.fits[0]
    variable = (
        written("$log_{10} α$") if fit.model == "log-alpha" else symbol(KINDS[result.kind].ranked_on or "P")
    )
    groups = {"T": "each isotherm", "P": "each isobar"}.get(next(iter(fit.group), ""), "all points")
    parts = [
        f"The {text(notation_of(result).name)} was fitted to {groups}",
        f"of {system(result.names)}" if result.names else "",
        _OBJECTIVES.get(fit.objective, "").format(variable),
    ]
    return f"{' '.join(filter(None, parts))} (Tieline {version('tieline')})."


def _latex_columns(table: JournalTable) -> str:
    return "".join(
        rf">{{\raggedright\arraybackslash}}p{{{(width - 2) / LINE:.3f}\textwidth}}"
        if width < column.width
        else "rl"[column.is_text]
        for column, width in zip(table.columns, table.widths, strict=True)
    )
