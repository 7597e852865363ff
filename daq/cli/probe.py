"""`probe`: trying an instrument before it goes in the bench file."""

import json
import math
import time
import tomllib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

import click

from analysis.errors import InputError
from analysis.json_object import JsonObject

if TYPE_CHECKING:
    from instruments import Reading
    from instruments.instrument import Instrument

_MOST_BYTES_SHOWN = 200


@click.command("probe")
@click.option("--driver", required=True, metavar="NAME", help="One of `tieline drivers`.")
@click.option(
    "--port", required=True, metavar="ADDRESS", help="Serial port, usb:SERIAL, URL or VISA resource."
)
@click.option("--unit", help="The unit the instrument is set to.")
@click.option("--count", type=click.IntRange(min=1), default=1, show_default=True, help="Number of polls.")
@click.option(
    "--interval", type=click.FloatRange(0, 3600), default=0.5, show_default=True, help="Seconds between."
)
@click.option(
    "--wait", type=click.FloatRange(min=0), default=900, show_default=True, help="Seconds for a result."
)
@click.option("--timeout", metavar="SECONDS", help="How long to wait for a reply.")
@click.option("--baudrate", metavar="N", help="Speed of a serial line.")
@click.option("--bytesize", metavar="7|8", help="Data bits.")
@click.option("--parity", metavar="N|E|O", help="None, even or odd.")
@click.option("--stopbits", metavar="1|2", help="Stop bits.")
@click.option("--handshake", metavar="KIND", help="none, xonxoff, rtscts or dsrdtr.")
@click.option(
    "--option", "-o", "pairs", multiple=True, metavar="KEY=VALUE", help="See `tieline drivers NAME`."
)
@click.option(
    "--save",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="FILE",
    help="Save all bytes and values as a transcript, which replays as a test.",
)
@click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")
def probe_command(
    driver: str,
    port: str,
    count: int,
    interval: float,
    wait: float,
    pairs: tuple[str, ...],
    save: Path | None,
    as_json: bool,
    **flags: Any,
) -> None:
    """Read an instrument, showing the raw bytes and the parsed value.

    A densitometer measures the sample in its cell. Exits 0 if any poll gave a value.
    """
    from instruments.errors import SettingsError
    from instruments.hints import hints_for, link_settings
    from instruments.instrument import Instrument
    from instruments.transcript import Transcript

    options = driver_options(pairs, flags)
    if math.isnan(interval + wait):  # click's ranges let it through
        raise InputError("--interval and --wait are numbers of seconds.")
    try:
        instrument = Instrument(driver, port, options)
    except SettingsError as error:
        raise InputError(
            f"{error} (`tieline drivers NAME` lists a driver's options, for -o KEY=VALUE.)"
        ) from None
    if not instrument.driver.needs_port:
        raise InputError(
            f"'{driver}' readings are typed in, so there is nothing to probe. Choose another driver."
        )
    say = (lambda text: None) if as_json else click.echo
    traffic = {"sent": bytearray(), "received": bytearray()}

    transcript = Transcript(driver, options, instrument)
    file = _new_file(save) if save else None

    def trace(direction: str, data: bytes) -> None:
        transcript.note(direction, data)
        traffic[direction] += data
        say(f"  {direction:>8} {str(data[:_MOST_BYTES_SHOWN])[1:]}")

    instrument.link.trace = trace
    say(f"{instrument.driver.title or driver} at {port} ({link_settings(instrument)})")
    if instrument.driver.note:
        click.echo(f"Note: {instrument.driver.note}", err=as_json)
    readings: list[Reading] = []
    hints: list[str] = []
    try:
        for polled in _polls(instrument, transcript.poll, count, interval, wait):
            readings += polled
            say("\n".join(_in_words(reading, instrument) for reading in polled))
            hints += hints_for(instrument, bytes(traffic["sent"]), bytes(traffic["received"]))
            for data in traffic.values():
                data.clear()
    finally:
        if file:
            with file:
                transcript.write(file)
        instrument.close()
    hints = list(dict.fromkeys(hints))
    if instrument.identity:
        say(f"Identity: {instrument.identity}")
    if save:
        say(f'Saved {save}. Before you send it, write what the display showed after "display" in it.')
    for hint in hints:
        click.echo(f"Hint: {hint}", err=as_json)
    if as_json:
        click.echo(
            json.dumps({"readings": [_as_json(reading, instrument) for reading in readings]}, allow_nan=False)
        )
    if all(reading.value is None for reading in readings):
        raise click.exceptions.Exit(1)


def _new_file(path: Path) -> TextIO:
    try:
        return path.open("x", encoding="utf-8")
    except FileExistsError:
        raise InputError("bench.transcript-exists", path=path) from None
    except OSError as error:
        raise InputError("general.at", place=path, cause=error.strerror) from None


def driver_options(pairs: Sequence[str], flags: Mapping[str, str | None]) -> JsonObject:
    """From each `-o KEY=VALUE`, and from the flags that stand for options."""
    options = {key: value for key, value in flags.items() if value is not None}
    for key, value in map(_option_from, pairs):
        if options.setdefault(key, value) != value:
            raise InputError(f"The option {key} is given twice, as {options[key]} and as {value}. Keep one.")
    return options


def _option_from(pair: str) -> tuple[str, Any]:
    key, equals, value = pair.partition("=")
    if not equals:
        raise InputError(f"--option {pair} has no value. Write KEY=VALUE.")
    if key in ("units", "inputs", "invalid") and value.startswith(("{", "[")):
        try:
            return key, tomllib.loads(f"value = {value}")["value"]
        except tomllib.TOMLDecodeError:
            raise InputError(f"--option {pair} is not valid TOML. Write it as in the bench file.") from None
    return key, value


def _polls(
    instrument: "Instrument", poll: Callable[[], list["Reading"]], count: int, interval: float, wait: float
) -> Iterator[list["Reading"]]:
    from instruments import Reading

    for number in range(count):
        if number:
            time.sleep(interval)
        deadline = time.monotonic() + wait
        while not (readings := poll()) and time.monotonic() < deadline:
            time.sleep(0.5 if instrument.on_request else 0.05)
        cause = f"timeout: no result within {wait:g} s. Look at the instrument, or give a longer --wait."
        yield readings or [Reading(quantity, None, cause, name) for quantity, name in instrument.outputs]


def _as_json(reading: "Reading", instrument: "Instrument") -> JsonObject:
    several_inputs = len({name for _, name in instrument.outputs}) > 1
    shown = {key: value for key, value in asdict(reading).items() if key != "input" or several_inputs}
    return shown | ({"gauge": True} if _is_gauge(reading, instrument) else {})


def _is_gauge(reading: "Reading", instrument: "Instrument") -> bool:
    return reading.quantity == "pressure" and bool(instrument.driver.gauge)


def _in_words(reading: "Reading", instrument: "Instrument") -> str:
    from instruments.units import UNITS

    name = f"{reading.quantity} {reading.input}".strip()
    if reading.value is None:
        return f"{name}: no value, {reading.error}"
    units = UNITS.get(reading.quantity, [])[:1]
    own = instrument.driver.unit
    if own and reading.quantity == instrument.driver.quantity and own not in units:
        units.append(own)
    values = [f"{unit.from_si(reading.value):.9g} {unit.name}".strip() for unit in units]
    gauge = " gauge" if _is_gauge(reading, instrument) else ""
    return f"{name}: {' = '.join(values) or reading.value}{gauge}"
