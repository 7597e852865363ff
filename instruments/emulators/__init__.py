"""An emulator for each driver: its wire protocol on a loopback port, with faults on request."""

import time
from collections.abc import Callable
from pkgutil import resolve_name
from typing import Any

from instruments.drivers import load_driver
from instruments.emulators.device import Source
from instruments.emulators.server import Emulator
from instruments.errors import SettingsError, offer
from instruments.options import settle_options

__all__ = ["Emulator", "emulate"]

DEVICES = {
    "heise-dxd": "pressure:HeiseDxd",
    "mensor-cpt": "pressure:MensorCpt",
    "paroscientific": "pressure:Paroscientific",
    "keller-30": "keller:Keller30",
    "druck-pace": "pressure:DruckPace",
    "mks-pr4000": "pressure:MksPr4000",
    "vacuubrand-cvc3000": "vacuubrand:VacuubrandCvc3000",
    "scpi-dmm": "temperature:ScpiDmm",
    "fluke-1502": "temperature:Fluke1502",
    "lakeshore": "temperature:LakeShore",
    "anton-paar-dma": "density:ClassicDma",
    "anton-paar-dma-m": "density:DmaM",
    "mt-sics": "balances:MtSics",
    "and-balance": "balances:AndBalance",
    "julabo": "baths:Julabo",
    "lauda": "baths:Lauda",
    "huber": "baths:Huber",
    "neslab": "neslab:Neslab",
    "polyscience": "baths:PolyScience",
    "fluke-bath": "baths:FlukeBath",
    "isco": "isco:Isco",
    "modbus": "modbus:Modbus",
    "line": "line:Line",
}


def emulate(
    driver: str,
    source: Source,
    clock: Callable[[], float] = time.monotonic,
    *,
    mode: str = "",
    **options: Any,
) -> Emulator:
    """Starts an emulator. `source(quantity)` is the true SI value; `options` are the driver's own.

    `mode` is one of `emulator.modes`: another way in which the instrument, or its adapter, may be set up.
    """
    if driver not in DEVICES:
        raise SettingsError(f"there is no emulator of '{driver}'. {offer(driver, DEVICES)}")
    kind = resolve_name(f"{__name__}.{DEVICES[driver]}")
    if mode and mode not in kind.modes:
        raise SettingsError(f"this emulator has no mode '{mode}'. {offer(mode, kind.modes)}")
    known = load_driver(driver).all_options()
    # An emulator needs no rest between commands, and obeys at once.
    no_waits = {option.name: 0.0 for option in known if option.name in ("pause", "confirm_within")}
    options = no_waits | kind.defaults_for(kind.modes.get(mode, {}) | options)
    settings = settle_options(known, options)
    return Emulator(kind(source, clock, settings, mode), options)
