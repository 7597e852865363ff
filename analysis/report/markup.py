"""Text and tables as HTML, with everything escaped."""

from collections.abc import Iterator, Mapping, Sequence
from html import escape
from typing import Any

from analysis.report.tables import squared

_SHORT_CELL = 30  # characters; a number must not wrap


def tag(name: str, text: object, classes: str = "") -> str:
    opening = f'{name} class="{classes}"' if classes else name
    return f"<{opening}>{escape(str(text))}</{name}>"


def listed(title: str, texts: Sequence[str]) -> Iterator[str]:
    if texts:
        yield f"{tag('h3', title)}<ul>{''.join(tag('li', text) for text in texts)}</ul>"


def table(title: str, rows: Sequence[Mapping[str, Any]], level: str = "h3") -> Iterator[str]:
    """Nothing, not even the title, where there are no rows."""
    if cells := squared(rows):
        yield tag(level, title) if title else ""
        yield f'<div class="table"><table><thead><tr>{"".join(tag("th", name) for name in cells[0])}</tr>'
        yield "</thead><tbody>"
        for row in cells:
            texts = (tag("td", cell, "short" * (len(cell) < _SHORT_CELL)) for cell in row.values())
            yield f"<tr>{''.join(texts)}</tr>"
        yield "</tbody></table></div>"
