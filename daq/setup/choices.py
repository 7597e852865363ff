"""What the Setup page offers: drivers, their options, units and ports."""

from contextlib import suppress
from functools import cache
from typing import Any

from analysis.units import SIGNALS
from daq.bench.schema import MANUAL
from instruments.drivers import driver_names, load_driver
from instruments.drivers.base import NEEDLESS_UNIT, REQUIRED_UNIT
from instruments.drivers.settable import Settable
from instruments.errors import SettingsError
from instruments.instrument import Instrument
from instruments.links.addresses import serial_ports
from instruments.options import Option
from instruments.units import UNITS, find_unit

UNLISTED = "line"


@cache
def _quantities(driver: str) -> set[str]:
    kind = load_driver(driver)
    given = {kind.quantity}.union(*(option.choices for option in kind.options if option.name == "quantity"))
    with suppress(SettingsError):  # no port is opened; a driver that needs options has named its quantity
        given |= {quantity for quantity, _ in Instrument(driver, "COM1", {}).outputs}
    return given


def drivers_for(quantity: str) -> dict[str, str]:
    """Names and titles. Those that give only volts or amperes for it come last."""
    direct, analogue = {}, {}
    for name in driver_names():
        with suppress(SettingsError):  # another package's driver that does not load
            if name not in (MANUAL, UNLISTED) and quantity in _quantities(name):
                direct[name] = load_driver(name).title
            elif name not in (MANUAL, UNLISTED) and _quantities(name) & set(SIGNALS):
                analogue[name] = load_driver(name).title
    return dict(sorted(direct.items(), key=lambda pair: pair[1])) | analogue


def drivers_that_set(quantity: str) -> dict[str, str]:
    able = drivers_for(quantity).items()
    return {
        n: title for n, title in able if issubclass(load_driver(n), Settable) and not is_analogue(n, quantity)
    }


def first_options(driver: str, quantity: str) -> dict[str, Any]:
    """A driver that can read several quantities is told the channel's."""
    asks = any(o.name == "quantity" and quantity in o.choices for o in load_driver(driver).options)
    return {"quantity": quantity} if asks else {}


def is_analogue(driver: str, quantity: str) -> bool:
    return quantity not in _quantities(driver)


def needs_unit(driver: str) -> bool:
    return driver == UNLISTED or REQUIRED_UNIT in load_driver(driver).options


def options_of(driver: str) -> list[Option]:
    return [o for o in load_driver(driver).all_options() if o != NEEDLESS_UNIT and o.kind is not dict]


def unit_names(quantity: str) -> list[str]:
    return [unit.name for unit in UNITS.get(quantity, ()) if unit.name]


def ports() -> dict[str, str]:
    """Addresses, each with words to know it by."""
    return {
        port.address: f"{port.device}: {port.description}".removesuffix(": n/a") for port in serial_ports()
    }


def in_unit(value: float, quantity: str, name: str | None) -> list[str]:
    """An SI value as the instrument would show it, if its unit is known."""
    unit = find_unit(name, quantity) if name else None
    return [f"{unit.from_si(value):.7g} {unit.name}"] if unit else []


def unit_called(word: str, quantity: str) -> str | None:
    return unit.name if (unit := find_unit(word, quantity)) else None
