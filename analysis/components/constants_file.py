"""A lab's own constants: one TOML table per substance."""

import math
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from analysis.components.library import Constant
from analysis.components.names import Identity, identify
from analysis.errors import InputError, suggest
from analysis.json_object import JsonObject
from analysis.quantities import parse_quantity, parse_toml

# Each key's quantity (None for a plain number) and the range outside which it must be a slip, in SI.
KEYS: dict[str, tuple[str | None, float, float]] = {
    "Tc": ("temperature", 1.0, 2e4),
    "Pc": ("pressure", 1e4, 1e10),
    "omega": (None, -1.0, 3.0),
    "Tb": ("temperature", 1.0, 2e4),
    "Vc": ("molar_volume", 1e-6, 1.0),
    "molar_mass": ("molar_mass", 1e-3, 1e4),
    "r": (None, 1e-2, 1e5),
    "q": (None, 1e-2, 1e5),
    "kappa1": (None, -5.0, 5.0),
}
SUBTABLES = ("vapor_pressure", "virial", "liquid", "dimer")
SAMPLE_KEYS = (
    "supplier",
    "purity",
    "purification",
    "water_content",
)  # text, for a journal's table of samples


@dataclass(frozen=True)
class Entry:
    name: str
    identity: Identity | None
    constants: dict[str, Constant]
    extras: JsonObject  # the subtables, the SAMPLE_KEYS and "own"

    @property
    def key(self) -> str:
        """The lab's own substances go by name: every grade of a polymer has the same CAS number."""
        return self.identity.cas if self.identity and not self.extras.get("own") else self.name.casefold()


def read_entries(
    constants: str | Path | Mapping[str, Any] | None, source: str = "constants given"
) -> list[Entry]:
    if constants is None:
        return []
    if isinstance(constants, Mapping):
        tables = constants
    else:
        source, tables = Path(constants).name, _load(Path(constants))
    entries = [_entry(str(name), table, source) for name, table in tables.items()]
    seen: dict[str, str] = {}
    for entry in entries:
        if (first := seen.setdefault(entry.key, entry.name)) != entry.name:
            raise InputError("components.two-tables", source=source, first=first, second=entry.name)
    return entries


def _load(path: Path) -> JsonObject:
    try:
        return parse_toml(path.read_bytes())
    except OSError as error:
        raise InputError("components.file-unreadable", path=path, strerror=error.strerror) from error
    except UnicodeDecodeError as error:
        raise InputError("components.not-utf8", file=path.name) from error
    except tomllib.TOMLDecodeError as error:
        raise InputError("components.not-toml", file=path.name, error=error) from error


def _entry(name: str, table: Any, source: str) -> Entry:
    if not isinstance(table, Mapping):
        raise InputError("components.key-outside-table", source=source, name=name)
    constants = {}
    extras: JsonObject = {}
    identity = None
    for key, value in table.items():
        try:
            if key in KEYS:
                constants[key] = Constant(_number(value, *KEYS[key]), source)
            elif key == "cas":
                identity = identify(str(value))
            elif key in SAMPLE_KEYS:
                if not isinstance(value, str | int | float):
                    raise InputError("substances.not-text", value=repr(value))
                extras[key] = str(value)
            elif key == "own":
                if not isinstance(value, bool):
                    raise InputError("substances.not-true-or-false", value=repr(value))
                extras[key] = value
            elif key not in SUBTABLES:
                known = [*KEYS, "cas", "own", *SAMPLE_KEYS, *SUBTABLES]
                same = [other for other in known if other.casefold() == str(key).casefold()]
                raise InputError(
                    "components.unknown-key", suggestion=suggest(same[0] if same else str(key), known)
                )
            elif isinstance(value, Mapping):
                extras[key] = dict(value)
            else:
                raise InputError("components.needs-table", name=name, key=key)
        except InputError as error:
            raise InputError(
                "components.bad-entry", source=source, name=name, key=key, error=error
            ) from error
    if extras.get("own"):  # its name is never looked up
        return Entry(name, Identity(identity.cas if identity else "", name), constants, extras)
    try:
        return Entry(name, identity or identify(name), constants, extras)
    except InputError:
        return Entry(name, None, constants, extras)


def _number(value: Any, quantity: str | None, lowest: float, highest: float) -> float:
    if quantity:
        number = parse_quantity(value, quantity)
    elif isinstance(value, int | float) and not isinstance(value, bool) and math.isfinite(value):
        number = float(value)
    else:
        raise InputError("components.not-plain-number", value=repr(value))
    if not lowest <= number <= highest:
        raise InputError("components.impossible-value", value=value)
    return number
