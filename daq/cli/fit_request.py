"""From the flags of `fit` and `compare` to the data and the options of a fit, in SI."""

import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError, suggest
from analysis.files import read_columns, read_expansion
from analysis.files.options import ReadOptions
from analysis.fits.kinds import Kind, Pairs, check_options
from analysis.points import VARIABLES, Points
from analysis.units import DisplayUnits, canonical_unit, parse_quantity
from daq import sources
from daq.procedures.runs import constants_of
from daq.store.database import Store
from daq.store.records import Setup

_FLAGS = {"uncertainties": "--uncertainty", "readings": "--reading", "by": "--group-by"}
_DISPLAYED = ("temperature", "pressure", "density", "molar_volume")


def fit_options(kind: Kind, flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were given, as options of `analysis.fits.kinds.fit`."""
    options = {
        name: value
        for name, value in flags.items()
        if value is not None and value is not False and value != ()
    }
    check_options(kind.name, options, lambda name: _FLAGS.get(name, f"--{name.replace('_', '-')}"))
    if "fix" in options:
        options["fix"] = {
            name: _parameter(name, text) for name, text in _pairs("--fix", options["fix"]).items()
        }
    if "uncertainties" in options:
        given = _pairs("--uncertainty", options["uncertainties"])
        options["uncertainties"] = {name: _uncertainty(kind, name, text) for name, text in given.items()}
    if "tolerance" in options:
        by = (
            "P"
            if kind.name == "vle"
            and _quantity_of(re.sub(r"^[-+\d.eE\s]+", "", options["tolerance"])) == "pressure"
            else "T"
        )
        if kind.name == "vle" and options.setdefault("by", by) != by:
            raise InputError(
                f"--tolerance needs a unit of {VARIABLES[options['by']]}, to go with --group-by."
            )
        options["tolerance"] = _measure("--tolerance", options["tolerance"], VARIABLES[by])
    for reading in options.get("readings", ()):
        _number("--reading", str(reading))
    return options


def load(
    kind: Kind,
    source: Path,
    reading: ReadOptions,
    columns: tuple[str | None, str | None],
    options: dict[str, Any],
) -> Points | Pairs:
    """The data to fit. A database also gives `options` its bench's constants, unless others were named."""
    in_database = sources.is_database(source)
    if any(columns) and (kind.name != "calibration" or in_database):
        raise InputError("--x and --y name the columns of a calibration file. Leave them out, or use --map.")
    if not kind.takes_pairs:
        points = sources.load_points(source, reading, kind=kind.name, components=options.get("components"))
        if in_database and "constants" not in options:
            with Store(source, read_only=True) as store:
                options["constants"] = constants_of(store)
        return points
    if in_database:
        return _stored_pairs(kind, source, reading)
    if kind.name == "expansion":
        volume, pressure, labels, notes = read_expansion(source, reading)
        return Pairs(volume, pressure, labels, ("V, in the file's unit", "P"), notes)
    if not all(columns):
        raise InputError("A calibration needs --x COLUMN and --y COLUMN, each by name or by number from 1.")
    x, y = read_columns(source, [str(column) for column in columns], reading)
    titles = [f"{column.name} / {column.unit}" if column.unit else column.name for column in (x, y)]
    return Pairs(x.values, y.values, x.labels, (titles[0], titles[1]), x.notes)


def display_units(text: str | None, data: Points | Pairs) -> DisplayUnits:
    """From a list such as "C,bar". Unless it says otherwise, pressures below 1 MPa are shown in kPa."""
    pressures = data["P"] if isinstance(data, Points) else data.y
    chosen = {}
    for unit in filter(None, (part.strip() for part in (text or "").split(","))):
        quantity = _quantity_of(unit)
        if quantity is None or quantity in chosen:
            raise InputError(
                f"--display-units cannot use '{unit}'. Give one unit each of temperature, pressure, density or "
                "molar volume, as in C,bar,kg/m3."
            )
        chosen[quantity] = canonical_unit(unit, quantity)
    return DisplayUnits(**({"pressure": "MPa" if np.nanmax(pressures, initial=0) >= 1e6 else "kPa"} | chosen))


def _stored_pairs(kind: Kind, source: Path, reading: ReadOptions) -> Pairs:
    if reading != ReadOptions():
        raise InputError(f"{source} is a Tieline database. Leave out the flags that describe a data file.")
    with Store(source, read_only=True) as store:
        setup = Setup.last(store)
    simulated = setup is not None and setup.simulated
    if kind.name == "expansion":
        return Pairs(*sources.load_expansion(source), titles=("V / m³", "P"), simulated=simulated)
    return Pairs(*sources.load_standards(source), titles=("x1", "reading, in SI"), simulated=simulated)


def _quantity_of(unit: str) -> str | None:
    for quantity in _DISPLAYED:
        try:
            canonical_unit(unit, quantity)
        except InputError:
            continue
        return quantity
    return None


def _pairs(flag: str, given: Sequence[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in given:
        name, _, value = (part.strip() for part in text.partition("="))
        if not name or not value:
            raise InputError(f"{flag} {text}: write it as NAME=VALUE.")
        if name in pairs:
            raise InputError(f"{flag} gives {name} twice. Keep one.")
        pairs[name] = value
    return pairs


def _number(flag: str, text: str) -> float:
    try:
        value = float(text.replace("−", "-"))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(f"{flag}: '{text}' is not a number. Write a bare number, with a decimal point.")
    return value


def _measure(flag: str, text: str, quantity: str) -> float:
    try:
        value = parse_quantity(text, quantity, difference=True)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
    if value < 0:
        raise InputError(f"{flag}: '{text}' is negative. Give its size.")
    return value


def _parameter(name: str, text: str) -> float:
    """In SI. Redlich-Kister's are printed in cm³/mol, so they may be given back with that unit."""
    if re.fullmatch(r"A\d+", name) and text.endswith("mol"):
        return parse_quantity(text, "molar_volume")
    return _number(f"--fix {name}", text)


def _uncertainty(kind: Kind, name: str, text: str) -> float:
    variables = {"y": "fraction"} if kind.takes_pairs else VARIABLES
    if name not in variables:
        raise InputError(f"--uncertainty: '{name}' is not a measured variable. {suggest(name, variables)}")
    flag = f"--uncertainty {name}"
    return _number(flag, text) if variables[name] == "fraction" else _measure(flag, text, variables[name])
