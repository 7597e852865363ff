"""From the flags of `fit` and `compare` to the data and the options of a fit, in SI."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import click
import numpy as np

from analysis.components.component import Constants
from analysis.errors import InputError
from analysis.files import read_points
from analysis.files.columns import read_pairs
from analysis.files.formats import is_database
from analysis.files.options import ReadOptions
from analysis.kinds import PAIR_KINDS
from analysis.kinds.fitting import check_options, kind_named
from analysis.kinds.options import parse_fixed, parse_number, parse_size, parse_uncertainties
from analysis.points import VARIABLES, Points
from analysis.points.pairs import Pairs
from analysis.quantities import parse_unit, unit_in
from analysis.units import DisplayUnits, unit_named

_FLAGS = {"uncertainties": "--uncertainty", "readings": "--reading", "by": "--group-by"}
_DISPLAYED = ("temperature", "pressure", "density", "molar_volume")


def fit_options(kind: str, flags: Mapping[str, Any]) -> dict[str, Any]:
    """The flags that were given, as options of `analysis.kinds.fitting.fit`."""
    options = {
        name: value
        for name, value in flags.items()
        if value is not None and value is not False and value != ()
    }
    kind_named(kind)
    check_options(kind, options, lambda name: _FLAGS.get(name, f"--{name.replace('_', '-')}"))
    if "fix" in options:
        options["fix"] = parse_fixed("--fix", options["fix"])
    if "uncertainties" in options:
        given = options["uncertainties"]
        options["uncertainties"] = parse_uncertainties(
            "--uncertainty", given, of_calibration=kind in PAIR_KINDS
        )
    if "tolerance" in options:
        unit = unit_in(options["tolerance"])
        by = "P" if kind == "vle" and _quantity_of(unit) == "pressure" else "T"
        if kind == "vle" and options.setdefault("by", by) != by:
            raise InputError(
                f"--tolerance needs a unit of {VARIABLES[options['by']]}, to go with --group-by."
            )
        options["tolerance"] = parse_size("--tolerance", options["tolerance"], VARIABLES[by])
    for reading in options.get("readings", ()):
        parse_number("--reading", str(reading))
    return options


def load(
    kind: str,
    source: Path,
    reading: ReadOptions,
    columns: tuple[str | None, str | None],
    options: dict[str, Any],
) -> Points | Pairs:
    """The data to fit."""
    in_database = is_database(source)
    if any(columns) and (kind != "calibration" or in_database):
        raise InputError("--x and --y name the columns of a calibration file. Leave them out, or use --map.")
    if kind not in PAIR_KINDS:
        reading = replace(reading, constants=options.get("constants"))
        return load_points(source, reading, kind=kind, components=options.get("components"))
    if in_database:
        return _stored_pairs(kind, source, reading)
    if kind == "calibration" and not all(columns):
        raise InputError("A calibration needs --x COLUMN and --y COLUMN, each by name or by number from 1.")
    return read_pairs(source, reading, [column for column in columns if column])


def load_points(source: Path, reading: ReadOptions | None = None, **wanted: Any) -> Points:
    """The store's modules take longer to import than a fit takes, so a plain file does without them."""
    if not is_database(source):
        return read_points(source, reading, **wanted)
    from daq.transfer import sources

    return sources.load_points(source, reading, **wanted)


def overlays(
    paths: Sequence[Path], kind: str | None, names: Sequence[str], constants: Constants
) -> list[Points]:
    """Other people's points, whose mass fractions take the same molar masses as the lab's own."""
    reading = ReadOptions(constants=constants)
    return [load_points(path, reading, kind=kind, components=names or None) for path in paths]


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
        chosen[quantity] = parse_unit(unit, quantity).name
    usual = {"pressure": "MPa" if np.nanmax(pressures, initial=0) >= 1e6 else "kPa"}
    units = click.get_current_context().meta["units"] = DisplayUnits(**usual | chosen)  # for errors too
    return units


def _stored_pairs(kind: str, source: Path, reading: ReadOptions) -> Pairs:
    from daq.store.database import Store
    from daq.store.records import Setup
    from daq.transfer import sources

    sources.refuse_file_options(source, reading)
    with Store(source, read_only=True) as store:
        setup = Setup.last(store)
    simulated = setup is not None and setup.simulated
    if kind == "expansion":
        return Pairs(*sources.load_expansion(source), titles=("V / m³", "P"), simulated=simulated)
    return Pairs(*sources.load_standards(source), titles=("x1", "reading, in SI"), simulated=simulated)


def _quantity_of(unit: str) -> str | None:
    return next((quantity for quantity in _DISPLAYED if unit_named(unit, quantity)), None)
