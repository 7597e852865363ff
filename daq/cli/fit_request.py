"""From the flags of `fit` and `compare` to the data and the options of a fit, in SI."""

import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np

from analysis.errors import InputError
from analysis.files.options import ReadOptions
from analysis.fits.kinds import Kind, check_options
from analysis.fits.pairs import Pairs, read_pairs
from analysis.fits.settings import parse_fixed, parse_number, parse_size, parse_uncertainties
from analysis.points import VARIABLES, Points
from analysis.units import DisplayUnits, canonical_unit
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
        options["fix"] = parse_fixed("--fix", options["fix"])
    if "uncertainties" in options:
        given = options["uncertainties"]
        options["uncertainties"] = parse_uncertainties(
            "--uncertainty", given, of_calibration=kind.takes_pairs
        )
    if "tolerance" in options:
        unit = re.sub(r"^[-+\d.eE\s]+", "", options["tolerance"])
        by = "P" if kind.name == "vle" and _quantity_of(unit) == "pressure" else "T"
        if kind.name == "vle" and options.setdefault("by", by) != by:
            raise InputError(
                f"--tolerance needs a unit of {VARIABLES[options['by']]}, to go with --group-by."
            )
        options["tolerance"] = parse_size("--tolerance", options["tolerance"], VARIABLES[by])
    for reading in options.get("readings", ()):
        parse_number("--reading", str(reading))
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
    if kind.name == "calibration" and not all(columns):
        raise InputError("A calibration needs --x COLUMN and --y COLUMN, each by name or by number from 1.")
    return read_pairs(source, reading, [column for column in columns if column])


def display_units(text: str | None, data: Points | Pairs) -> DisplayUnits:
    """From a list such as "C,bar". Unless it says otherwise, pressures below 1 MPa are shown in kPa."""
    pressures = data["P"] if isinstance(data, Points) else data.y
    chosen = {}
    for unit in filter(None, (part.strip() for part in (text or "").split(","))):
        quantity = _quantity_of(unit)
        if quantity is None or quantity in chosen:
            raise InputError(
                f"--display-units cannot use '{unit}'. Give at most one unit each of temperature, "
                "pressure, density and molar volume, as in C,bar,kg/m3."
            )
        chosen[quantity] = canonical_unit(unit, quantity)
    return DisplayUnits(**({"pressure": "MPa" if np.nanmax(pressures, initial=0) >= 1e6 else "kPa"} | chosen))


def _stored_pairs(kind: Kind, source: Path, reading: ReadOptions) -> Pairs:
    sources.refuse_file_options(source, reading)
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
