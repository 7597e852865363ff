"""`ports` and `drivers`: what can be connected."""

import json
from dataclasses import asdict

import click

from analysis.errors import InputError

_json_flag = click.option("--json", "as_json", is_flag=True, help="Print one JSON document.")


@click.command("ports")
@_json_flag
def ports_command(as_json: bool) -> None:
    """List this PC's serial ports, with the address to use for each."""
    from instruments.links.addresses import serial_ports

    ports = serial_ports()
    if as_json:
        click.echo(json.dumps({"ports": [asdict(port) for port in ports]}))
    elif ports:
        _table([("Address", "Device", "Description"), *((p.address, p.device, p.description) for p in ports)])
    else:
        click.echo(
            "No serial port was found. Plug in the adapter; on Windows it may need its maker's driver."
        )


@click.command("drivers")
@click.argument("name", required=False)
@_json_flag
def drivers_command(name: str | None, as_json: bool) -> None:
    """List the drivers, or the options of the one named."""
    from instruments.drivers import driver_names, load_driver
    from instruments.errors import SettingsError

    drivers = {}
    for each in [name] if name else driver_names():
        try:
            drivers[each] = load_driver(each)
        except SettingsError as error:
            if name:
                raise InputError(str(error)) from None
            click.echo(f"Warning: {error}", err=True)
    if as_json:
        listed = [
            {"name": each, "instrument": kind.title, "evidence": kind.evidence}
            | {"options": {option.name: option.default for option in kind.all_options()}}
            for each, kind in drivers.items()
        ]
        click.echo(json.dumps({"drivers": listed}))
    elif name:
        click.echo(f"{drivers[name].title}\nEvidence: {drivers[name].evidence}\n")
        rows = [
            (o.name, "" if o.default is None else json.dumps(o.default), o.summary)
            for o in drivers[name].all_options()
        ]
        _table([("Option", "Default", "Meaning"), *rows])
    else:
        _table([("Driver", "Instrument"), *((each, kind.title) for each, kind in drivers.items())])
        click.echo(
            "\nNo built-in driver has met real hardware. `tieline drivers NAME` shows evidence and options."
        )


def _table(rows: list[tuple[str, ...]]) -> None:
    from daq.cli.tables import table_lines

    click.echo("\n".join(table_lines([dict(zip(rows[0], row, strict=True)) for row in rows[1:]])))
