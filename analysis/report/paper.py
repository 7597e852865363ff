"""Everything for a paper at once: its tables, its figures, ThermoML and the data."""

import shutil
import zipfile
from collections.abc import Sequence
from pathlib import Path
from tempfile import TemporaryDirectory

from analysis.errors import InputError
from analysis.export.formats import journal_notes, write_points
from analysis.export.journal import journal_of
from analysis.export.markup import text, written
from analysis.export.replacing import replacing
from analysis.export.tables.table import Picture, stamped, system
from analysis.figures.printing import WIDTHS, PrintStyle, for_print
from analysis.figures.spec import Figure
from analysis.fitting.result import FitResult
from analysis.kinds.fitting import figures_for
from analysis.models.notation import notation_of
from analysis.notices import Notice
from analysis.points import Points
from analysis.points.sets import with_kinds
from analysis.report.document import Appendix, unfitted_results, write_report
from analysis.units import DisplayUnits

Drawn = tuple[FitResult, Figure]
_TITLES = {"P-x-y": "$p$–$x$–$y$ diagram", "T-x-y": "$T$–$x$–$y$ diagram", "x-y": "$x$–$y$ diagram"}
_TITLES |= {"P-T": "$p$–$T$ diagram", "log α": "Relative volatility", "Azeotrope": "Azeotropic composition"}
_TITLES |= {f"{y}-{x}": f"${y.replace('P', 'p')}$–${x}$ diagram" for y in "PT" for x in "xw"}
_TITLES |= {f"Residuals in {a}": f"Deviations in ${b}$" for a, b in zip("PT", "pT", strict=True)}
_TITLES |= {"Residuals in y₁": "Deviations in $y_1$", "Residuals in Vᴱ": "Deviations in $V^E$"}


def paper_figures(
    sets: Sequence[Points], results: Sequence[FitResult], overlay: Sequence[Points] = ()
) -> list[Drawn]:
    """Of each fit, and of the points that have none."""
    return [
        (result, figure)
        for result in (*results, *unfitted_results(sets, results))
        for figure in map(for_print, figures_for(result, None, overlay))
        if figure.series
    ]


def write_paper(
    path: Path | str,
    sets: Sequence[Points],
    results: Sequence[FitResult],
    *,
    units: DisplayUnits,
    style: PrintStyle | None = None,
    methods: Sequence[str] = (),
    sections: Sequence[Appendix] = (),
    overlay: Sequence[Points] = (),
) -> list[str]:
    """Into a ZIP file if the name ends so, and otherwise into a new folder. Returns notes for the user."""
    path, sets = Path(path), [with_kinds(points) for points in sets if len(points)]
    is_zip = path.suffix.lower() == ".zip"
    if not is_zip and path.exists() and (not path.is_dir() or any(path.iterdir())):
        raise InputError("export.folder-in-use", path=path)
    if not path.parent.is_dir():
        raise InputError("export.no-folder", parent=path.parent)
    notes = journal_notes(sets, "a paper")
    with TemporaryDirectory() as scratch:
        folder = Path(scratch)
        journal = journal_of(sets, results, units, methods, overlay)
        for number, drawn in enumerate(paper_figures(sets, results, overlay), 1):
            journal.pictures.append(_draw(folder, number, drawn, units, style or PrintStyle()))
        for format, name in (("latex", "tables.tex"), ("docx", "tables.docx")):
            notes += journal.write(folder / name, format)
        for format in ("xlsx", "csv"):
            write_points(sets, folder / f"data.{format}", format, fits=results, units=units)
        try:
            write_points(sets, folder / "data.xml", "thermoml")
        except InputError as error:
            notes.append(Notice("export.no-thermoml", error=error))
        write_report(folder / "report.html", sets, results, units=units, sections=sections, overlay=overlay)
        (_zip if is_zip else _copy)(folder, path)
    return list(dict.fromkeys(notes))


def _draw(folder: Path, number: int, drawn: Drawn, units: DisplayUnits, style: PrintStyle) -> Picture:
    from analysis.figures.print_images import render_for_print  # Matplotlib is slow to load

    result, figure = drawn
    stem = f"figures/{number}-{figure.key}"
    images = {ending: render_for_print(figure, units, ending, style) for ending in ("pdf", "png")}
    (folder / "figures").mkdir(exist_ok=True)
    for ending, content in images.items():
        (folder / f"{stem}.{ending}").write_bytes(content)
    title = written(_TITLES[figure.title]) if figure.title in _TITLES else text(figure.title)
    parts = [f"{title} for {system(result.names)}." if result.names else f"{title}.", text(figure.caption)]
    parts += [f"Calculated with the {text(notation_of(result).name)}."] if result.fits[0].model else []
    return Picture(stem, stamped(" ".join(filter(None, parts)), result), images["png"], WIDTHS[style.columns])


def _zip(folder: Path, path: Path) -> None:
    with replacing(path) as scratch, zipfile.ZipFile(scratch, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in sorted(file for file in folder.rglob("*") if file.is_file()):
            archive.write(file, file.relative_to(folder))


def _copy(folder: Path, path: Path) -> None:
    try:
        path.mkdir(exist_ok=True)
        for entry in folder.iterdir():  # not the folder itself, which only its owner may read
            (shutil.copytree if entry.is_dir() else shutil.copyfile)(entry, path / entry.name)
    except PermissionError:
        raise InputError("export.not-writable", path=path) from None
