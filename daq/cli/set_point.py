"""`set`: trying a bath or a controller before a series relies on it."""

import json
import sys
import time
from typing import TYPE_CHECKING, Any

import click

from analysis.errors import InputError
from analysis.notices import Amount, Notice, Voice
from analysis.quantities import parse_quantity, unit_in
from analysis.units import FACTORS, DisplayUnits, unit_named
from daq.cli.probe import driver_options

if TYPE_CHECKING:
    from instruments.control import Controller, State
    from instruments.instrument import Instrument

_OF_THE_STATE = ("set_point", "resolution", "running", "fault")


@click.command("set")
@click.option("--driver", required=True, metavar="NAME", help="One of `tieline drivers`.")
@click.option(
    "--port", required=True, metavar="ADDRESS", help="Serial port, usb:SERIAL, URL or VISA resource."
)
@click.option("--to", required=True, metavar="VALUE", help='The set point with its unit, such as "40 C".')
@click.option("--min", "lowest", required=True, metavar="VALUE", help="The lowest that may be written.")
@click.option("--max", "highest", required=True, metavar="VALUE", help="The highest that may be written.")
@click.option(
    "--option", "-o", "pairs", multiple=True, metavar="KEY=VALUE", help="See `tieline drivers NAME`."
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
@click.pass_context
def set_command(
    ctx: click.Context,
    driver: str,
    port: str,
    to: str,
    lowest: str,
    highest: str,
    pairs: tuple[str, ...],
    as_json: bool,
) -> None:
    """Change the set point of a bath or a controller, and read it back.

    Nothing is started or stopped. Exits 0 only if the read-back agrees, and 2 outside the limits.
    """
    from instruments.control import Controller, Limits, settable
    from instruments.errors import SettingsError

    options, unit_typed = driver_options(pairs, {}), unit_in(to)
    # Only the set point is read, so one register is enough. An input register's number is another's to write.
    if "register" in options and str(options.get("function", 3)) == "3":
        options.setdefault("set_register", options["register"])
    try:
        instrument, unit_from_to = _instrument(driver, port, options, unit_typed)
        quantity = settable(instrument).quantity
        if quantity not in FACTORS:
            raise InputError("set.quantity", quantity=quantity)
        target, *ends = (_value(*each, quantity) for each in (("to", to), ("min", lowest), ("max", highest)))
        if ends[0] > ends[1]:
            raise InputError("set.limits-order", lowest=lowest, highest=highest)
        if target not in (limits := Limits(*ends)):
            raise InputError("set.outside", to=to, lowest=lowest, highest=highest)
        if target < 0:
            raise InputError("set.below-zero", to=to)
        if unit_from_to:
            _check_display()
        state, error = _set(Controller(instrument, limits), target)
    except SettingsError as refusal:
        raise InputError("general.text", text=str(refusal)) from None
    if as_json:
        held = {key: getattr(state, key, None) for key in _OF_THE_STATE}
        asked = {"quantity": quantity, "target": target, "unit_from_to": unit_from_to}
        click.echo(json.dumps({**asked, "confirmed": not error, **held, "error": error}))
    voice = Voice(
        DisplayUnits(**{quantity: unit_typed}) if hasattr(DisplayUnits, quantity) else DisplayUnits()
    )
    for notice in _outcome(state, target, quantity) if state and not error else ():
        click.echo(voice.say(notice), err=as_json)
    if error:
        click.echo(f"Error: {error}", err=True)
        ctx.exit(1)


def _instrument(
    driver: str, port: str, options: dict[str, Any], unit_typed: str
) -> tuple["Instrument", bool]:
    """Also whether only --to says that the display shows °C. A wrong °F or K could overheat the bath."""
    from instruments.errors import UnitMissing
    from instruments.instrument import Instrument
    from instruments.units import CELSIUS

    try:
        return Instrument(driver, port, options), False
    except UnitMissing:
        if unit_named(unit_typed, "temperature") != CELSIUS or options.get("quantity") not in (
            None,
            "temperature",
        ):
            raise InputError("set.unit-missing") from None
    return Instrument(driver, port, options | {"unit": CELSIUS.name}), True


def _check_display() -> None:
    """Before the write: a bath that shows °F would take the same number, and read it back."""
    if not _someone_is_there():
        click.echo(Notice("set.check-unit"), err=True)
    elif not click.confirm(Notice("set.ask-unit"), err=True):
        raise InputError("set.unit-missing")


def _someone_is_there() -> bool:
    return all(stream is not None and stream.isatty() for stream in (sys.stdin, sys.stdout, sys.stderr))


def _value(flag: str, text: str, quantity: str) -> float:
    try:
        return parse_quantity(text, quantity)
    except InputError as error:
        raise InputError("general.at", place=f"--{flag}", cause=error) from None


def _set(controller: "Controller", target: float) -> tuple["State | None", str | None]:
    from instruments.control import NotConfirmed
    from instruments.errors import InstrumentError

    instrument = controller.instrument
    try:
        instrument.connect()
        confirmed = controller.set(target)
        time.sleep(controller.patience)  # some take a set point, and drop it a moment later
        state = controller.state()
        return state, None if state.holds(confirmed.set_point) else Notice("set.reverted")
    except NotConfirmed as error:
        return error.state, str(error)
    except InstrumentError as error:
        return None, Notice("set.unknown", error=str(error).rstrip(".")) if controller.has_written else str(
            error
        )
    finally:
        instrument.close()


def _outcome(state: "State", target: float, quantity: str) -> list[Notice]:
    notices = [Notice("set.confirmed", value=Amount(state.set_point, quantity))]
    if abs(state.set_point - target) > state.resolution / 1000:
        notices.append(Notice("set.rounded", step=Amount(state.resolution, quantity, difference=True)))
    if state.fault:
        notices.append(Notice("set.fault", fault=state.fault))
    elif state.manual:
        notices.append(Notice("set.fault", fault=Notice("control.manual")))
    elif state.running is False:
        notices.append(Notice("set.stopped"))
    return notices
