"""A command's figures into a file, and the flags that lay one out for a journal."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from analysis.errors import InputError, suggest

if TYPE_CHECKING:
    from analysis.figures.printing import PrintStyle
    from analysis.figures.spec import Figure
    from analysis.units import DisplayUnits

_OPTIONS = (
    click.option("--columns", type=click.IntRange(1, 2), help="A printed figure's width.  [default: 1]"),
    click.option("--monochrome", is_flag=True, help="Print figures in black alone."),
    click.option(
        "--range",
        "ranges",
        multiple=True,
        metavar="AXIS=A to B",
        help='Such as "P=0 to 12 MPa" or "x1=0 to 0.5".',
    ),
)


@dataclass(frozen=True)
class PrintFlags:
    columns: int | None
    monochrome: bool
    ranges: Sequence[str]

    def __bool__(self) -> bool:
        return bool(self.columns or self.monochrome or self.ranges)

    def style_for(self, figures: Sequence["Figure"]) -> "PrintStyle":
        from analysis.figures.printing import PrintStyle, parse_ranges

        return PrintStyle(self.columns or 1, self.monochrome, parse_ranges(self.ranges, figures))

    def image(self, figures: Sequence["Figure"], units: "DisplayUnits", format: str) -> bytes:
        from analysis.figures.print_images import render_for_print

        if len(figures) > 1:
            raise InputError(
                "A file for print holds one figure. Choose it with --figure, such as --figure main."
            )
        return render_for_print(figures[0], units, format, self.style_for(figures))


def draw(
    path: Path,
    figures: Sequence["Figure"],
    wanted: Sequence[str],
    units: "DisplayUnits",
    printing: PrintFlags | None = None,
) -> None:
    """Writes the figures named in `wanted`, or all of them."""
    from analysis.export.replacing import replacing
    from analysis.figures.images import image_format, render_image

    named = {"main": figures[0]} | {figure.key: figure for figure in figures}
    for name in wanted:
        if name not in named:
            raise InputError(f"This fit has no figure '{name}'. {suggest(name, named)}")
    chosen, form = [named[name] for name in wanted], image_format(path)
    image = (
        printing.image(chosen or figures[:1], units, form)
        if printing
        else render_image(chosen or figures, units, form)
    )
    with replacing(path) as scratch:
        scratch.write_bytes(image)


def print_options(command: Callable[..., None]) -> Callable[..., None]:
    """The command gets them as `printing`."""

    @wraps(command)
    def gathered(*, columns: int | None, monochrome: bool, ranges: Sequence[str], **others: Any) -> None:
        command(printing=PrintFlags(columns, monochrome, ranges), **others)

    for option in reversed(_OPTIONS):
        gathered = option(gathered)
    return gathered
