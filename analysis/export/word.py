"""A paper's methods, tables and figures as a Word document."""

import io
from collections.abc import Sequence
from datetime import UTC, datetime
from typing import Any

import docx
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt

from analysis.export.markup import spans
from analysis.export.tables.table import LINE, JournalTable, Picture

_PAGE, _MARGIN = (210, 297), 20  # mm
_KEPT_WHOLE = 25  # rows


def word_document(
    methods: Sequence[str], tables: Sequence[JournalTable], pictures: Sequence[Picture]
) -> bytes:
    document = docx.Document()
    _set_up(document)
    for place, paragraph in enumerate(methods):
        _write(document.add_paragraph(), paragraph, "" if place else "Methods. ")
    for number, table in enumerate(tables, 1):
        _write(document.add_paragraph(style="Table Caption"), table.caption, f"Table {number}. ")
        _add_table(document, table)
        for equation in table.equations:
            _write(document.add_paragraph(style="Equation"), equation)
        _write(document.add_paragraph(style="Table Note"), table.footnote)
    for number, picture in enumerate(pictures, 1):
        holder = document.add_paragraph(style="Equation")
        holder.add_run().add_picture(io.BytesIO(picture.png), width=Mm(min(1e3 * picture.width, 170)))
        _write(document.add_paragraph(), picture.caption, f"Figure {number}. ")
    document.save(content := io.BytesIO())
    return content.getvalue()


def _set_up(document: Any) -> None:
    about, page, normal = document.core_properties, document.sections[0], document.styles["Normal"]
    about.author = about.comments = about.last_modified_by = ""
    about.created = about.modified = datetime.now(UTC)
    page.page_width, page.page_height = map(Mm, _PAGE)
    page.left_margin = page.right_margin = page.top_margin = page.bottom_margin = Mm(_MARGIN)
    normal.font.name, normal.font.size, normal.paragraph_format.line_spacing = "Times New Roman", Pt(11), 1
    for name, size, before, after, with_next in (
        ("Table Caption", 10, 14, 4, True),
        ("Table Text", 9, 1, 1, False),
        ("Equation", 10, 4, 0, True),
        ("Table Note", 8.5, 4, 4, False),
    ):
        style = document.styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.base_style, style.font.size, layout = normal, Pt(size), style.paragraph_format
        layout.space_before, layout.space_after, layout.keep_with_next = Pt(before), Pt(after), with_next
    document.styles["Equation"].paragraph_format.alignment = WD_ALIGN_PARAGRAPH.CENTER


def _add_table(document: Any, table: JournalTable) -> None:
    """With three rules, and a heading that is repeated on each page."""
    lines = [tuple(column.heading for column in table.columns), *table.rows]
    grid, style = document.add_table(len(lines), len(table.columns)), document.styles["Table Text"].style_id
    grid.alignment, grid.autofit = WD_TABLE_ALIGNMENT.CENTER, False
    character = (_PAGE[0] - 2 * _MARGIN) / max(LINE, sum(table.widths))
    widths = [Mm(character * width) for width in table.widths]
    for column, width in zip(grid.columns, widths, strict=True):
        column.width = width
    for place, (row, line) in enumerate(zip(grid.rows, lines, strict=True)):
        rules = ("top", "bottom") if place == 0 else ("bottom",) if place == len(lines) - 1 else ()
        if place == 0:
            _add(row._tr.get_or_add_trPr(), "tblHeader")
        for cell, marked, column, width in zip(row.cells, line, table.columns, widths, strict=True):
            cell.width, paragraph = width, cell.paragraphs[0]
            paragraph._p.style = style  # by its id: looking the name up for each cell is slow
            paragraph.alignment = WD_ALIGN_PARAGRAPH.LEFT if column.is_text else WD_ALIGN_PARAGRAPH.RIGHT
            if rules or len(lines) <= _KEPT_WHOLE:
                paragraph.paragraph_format.keep_with_next = True
            if place - 1 in table.breaks:
                paragraph.paragraph_format.space_before = Pt(6)
            _write(paragraph, marked)
            borders = _add(cell._tc.get_or_add_tcPr(), "tcBorders") if rules else None
            for side in rules:
                _add(borders, side, val="single", sz="6", color="000000")


def _add(parent: Any, tag: str, **attributes: str) -> Any:
    element = OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
    parent.append(element)
    return element


def _write(paragraph: Any, marked: str, lead: str = "") -> None:
    if lead:
        paragraph.add_run(lead).bold = True
    for span in spans(marked):
        font = paragraph.add_run(span.words).font
        if span.italic:
            font.italic = True
        if span.script:
            setattr(font, "subscript" if span.script == "sub" else "superscript", True)
