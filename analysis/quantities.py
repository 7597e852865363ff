"""Units, values with units and TOML as a person types them. A unit is never guessed."""

import math
import re
import tomllib

from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.units import FACTORS, Unit, unit_named


def parse_toml(raw: bytes) -> JsonObject:
    return tomllib.loads(toml_text(raw))


def toml_text(raw: bytes) -> str:
    """As Notepad saves it, in UTF-8 or UTF-16. Pasted unseen characters go, if TOML would refuse them."""
    text = raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
    try:
        tomllib.loads(text)
    except tomllib.TOMLDecodeError:
        text = re.sub(r"[^\S\r\n\t]", " ", re.sub("[\u200b\ufeff]", "", text))
    return text.replace("\r\n", "\n")


def parse_unit(text: str, quantity: str) -> Unit:
    if unit := unit_named(text, quantity):
        return unit
    if text.strip() == "mPa":
        raise InputError("units.millipascal")
    raise InputError(
        "units.unknown", text=text, quantity=quantity.replace("_", " "), units=list(FACTORS[quantity])
    )


def unit_in(text: str) -> str:
    """What follows the number, even a number that `parse_quantity` will refuse."""
    return re.sub(r"^[-+−\d.,eE\s]+", "", text).strip()


def parse_quantity(text: object, quantity: str, *, difference: bool = False) -> float:
    """The SI value of a text such as "7.38 MPa"."""
    match = re.fullmatch(
        r"\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*(.*?)\s*", str(text).replace("−", "-")
    )
    units = list(FACTORS[quantity])
    if not match or match[2].startswith(",") or not math.isfinite(float(match[1])):
        raise InputError("units.not-a-quantity", text=str(text), units=units)
    if not match[2]:
        raise InputError("units.missing", text=text, number=match[1], units=units)
    return float(parse_unit(match[2], quantity).to_si(float(match[1]), difference=difference))
