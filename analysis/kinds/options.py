"""Options of a fit as a person types them. `field` names the flag or the box, for messages."""

import math
import re
from collections.abc import Sequence

from analysis.errors import InputError, suggest
from analysis.points import VARIABLES
from analysis.points.shared import SHARED
from analysis.quantities import parse_quantity

_SHARED_VARIABLES = {SHARED + name: quantity for name, quantity in VARIABLES.items()}


def parse_fixed(field: str, given: Sequence[str]) -> dict[str, float]:
    """From "k12=0.02", in SI. Redlich-Kister's are shown in cm³/mol, so they may be given with that unit."""
    return {
        name: parse_quantity(text, "molar_volume")
        if re.fullmatch(r"A\d+", name) and text.endswith("mol")
        else parse_number(f"{field} {name}", text)
        for name, text in _assignments(field, given).items()
    }


def parse_uncertainties(
    field: str, given: Sequence[str], *, of_calibration: bool = False
) -> dict[str, float]:
    """From "P=0.05 MPa" and "shared x1=0.001". A calibration's y is in its column's own unit."""
    variables = {"y": "fraction"} if of_calibration else VARIABLES | _SHARED_VARIABLES
    found = {}
    for name, text in _assignments(field, given).items():
        if name not in variables:
            raise InputError(
                "fits.not-measured-variable", field=field, name=name, suggestion=suggest(name, variables)
            )
        found[name] = parse_size(f"{field} {name}", text, variables[name])
    return found


def parse_size(field: str, text: str, quantity: str) -> float:
    """An uncertainty or a tolerance, which needs a unit unless it is a fraction."""
    if quantity == "fraction":
        value = parse_number(field, text)
    else:
        try:
            value = parse_quantity(text, quantity, difference=True)
        except InputError as error:
            raise InputError("general.at", place=field, cause=error) from None
    if value < 0:
        raise InputError("fits.negative-size", field=field, text=text)
    return value


def parse_number(field: str, text: str) -> float:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError("fits.not-a-number", field=field, text=text)
    return value


def _assignments(field: str, given: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError("fits.bad-assignment", field=field, text=text)
        if name in pairs:
            raise InputError("fits.given-twice", field=field, name=name)
        pairs[name] = value
    return pairs
