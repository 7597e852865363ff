"""The flags that describe a data file, shared by every command that reads one."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import click


def _pairs(context: click.Context, flag: click.Parameter, given: tuple[str, ...]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise click.BadParameter(f"write '{text}' as {flag.metavar}.")
        if pairs.setdefault(name, value) != value:
            raise click.BadParameter(f"{name} is given twice.")
    return pairs


_PAIRS: dict[str, Any] = {"multiple": True, "callback": _pairs}

# Field of ReadOptions: its flag, the flag's placeholder, its help and further settings.
_FLAGS: dict[str, tuple[str, str, str, dict[str, Any]]] = {
    "sheet": ("--sheet", "NAME", "The workbook's sheet, by name or number, or all.", {}),
    "columns": ("--map", "VARIABLE=COLUMN", "Which column holds T, P, x1, y1, rho, VE, V…", _PAIRS),
    "meanings": ("--holds", "COLUMN=VARIABLE", "What one column holds, beside any others.", _PAIRS),
    "ignore": ("--ignore", "COLUMN", "Do not read this column.", {"multiple": True}),
    "units": ("--unit", "COLUMN=UNIT", "A column's or variable's unit, such as P=psig.", _PAIRS),
    "values": (
        "--value",
        "VARIABLE=VALUE",
        'A value for every row, such as "T=25 C" or transition=cloud.',
        _PAIRS,
    ),
    "where": (
        "--where",
        "COLUMN=VALUE",
        "Only rows with this value (or != or LOW..HIGH).",
        {"multiple": True},
    ),
    "rows": ("--rows", "RANGES", "Only these rows of the file, such as 5-40.", {}),
    "skip_rows": ("--skip-rows", "RANGES", "Leave these rows out, such as 7,12-14.", {}),
    "header_row": ("--header-row", "N", "The row of column names; 0 for none.", {"type": click.IntRange(0)}),
    "fill_down": ("--fill-down", "COLUMN", "Empty cells repeat the cell above.", {"multiple": True}),
    "missing": ("--missing", "TEXT", "A cell that means no reading, such as -9999.", {"multiple": True}),
    "ambient": ("--ambient", "PRESSURE", "Added to gauge pressures. [default: 101.325 kPa]", {}),
    "dataset": ("--dataset", "N", "Which of the file's sets of points.", {"type": click.IntRange(1)}),
    "time_column": ("--time-column", "COLUMN", "A trace's column of times.", {}),
    "interval": ("--interval", "SECONDS", "The time between a trace's rows.", {"type": float}),
    "date_order": ("--date-order", "dmy|mdy|ymd", "The order of day, month and year.", {}),
    "decimal": ("--decimal", "point|comma", "The decimal sign; the other then groups thousands.", {}),
    "delimiter": ("--delimiter", "NAME", "comma, semicolon, tab, bar or space.", {}),
    "encoding": ("--encoding", "NAME", "The text encoding, such as cp932.", {}),
}


def read_options(command: Callable[..., Any]) -> Callable[..., Any]:
    """Adds the file flags to a command, which receives them as one argument, `options`."""

    @wraps(command)
    def with_options(*arguments: Any, **named: Any) -> Any:
        from analysis.files.options import ReadOptions

        options = ReadOptions(**{field: named.pop(f"file_{field}") for field in _FLAGS})
        return command(*arguments, options=options, **named)

    for field, (flag, placeholder, text, settings) in reversed(_FLAGS.items()):
        click.option(flag, f"file_{field}", metavar=placeholder, help=text, **settings)(with_options)
    return with_options
