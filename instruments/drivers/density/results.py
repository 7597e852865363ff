"""A DMA's result line, read by its head: users choose the columns and their order."""

import re
from typing import NamedTuple

from instruments.drivers.base import NUMBER
from instruments.errors import NoValue
from instruments.reading import DensityResult
from instruments.units import Unit, find_unit

_NAMES = {
    "density": ("density",),
    "temperature": ("density temperature", "actual cell temperature", "cell temperature", "temperature"),
    "condition": ("density condition", "condition"),
    "period": ("period",),
}
# The bytes for °, ³ and µ depend on the code page, and become ? where it has none.
_SYMBOL = r"(?:[^ -~]+|\?)"
_DENSEST = 3000.0


class Column(NamedTuple):
    text: str
    unit: str


def _unit(text: str, quantity: str) -> Unit | None:
    for odd, plain in (
        (rf"(?<=m){_SYMBOL}$", "3"),
        (rf"^{_SYMBOL}(?=s$)", "u"),
        (rf"^{_SYMBOL}(?=[CF]$)", ""),
    ):
        text = re.sub(odd, plain, text)
    return find_unit(text, quantity)


def _si(column: Column, quantity: str) -> float:
    unit = _unit(column.unit, quantity)
    if not re.fullmatch(NUMBER, column.text):
        raise NoValue(f"the result has no {quantity} ({column.text!r}). Measure again.")
    if unit is None:
        raise NoValue(
            f"the result's {quantity} has the unknown unit {column.unit!r}. Select another at the panel."
        )
    return unit.to_si(float(column.text))


def parse_result(head: str, units: str, data: str, chosen: dict[str, str | None]) -> DensityResult:
    """`chosen` holds the user's own names for columns."""
    separator = ";" if ";" in head else ","
    names, unit_names, fields = (
        [part.strip() for part in line.split(separator)] for line in (head, units, data)
    )
    if not len(names) == len(unit_names) == len(fields):
        raise NoValue(f"the result {data!r} does not fit its head {head!r}. Measure again.")
    columns = {name.lower(): Column(*rest) for name, *rest in zip(names, fields, unit_names, strict=True)}

    def column(role: str) -> Column:
        for name in [own.lower()] if (own := chosen.get(role)) else _NAMES[role]:
            if name in columns:
                return columns[name]
        raise NoValue(
            f"the result has no {role} column, only {', '.join(names)}. "
            f"Add it to the method's output, or name it in {role}_column."
        )

    if (condition := column("condition").text).lower() != "valid":
        raise NoValue(f"the densitometer calls the result '{condition}', not valid. Measure again.")
    density = _si(column("density"), "density")
    if not 0 <= density <= _DENSEST:
        raise NoValue(f"{density:g} kg/m³ is outside the densitometer's range. Check the filling.")
    try:
        period = _si(column("period"), "period")
    except NoValue:
        period = None
    return DensityResult(density, _si(column("temperature"), "temperature"), period, data)
