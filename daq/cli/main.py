"""The command's entry point: finds the subcommand and turns errors into exit codes."""

import atexit
import gc
import sys
from importlib import import_module

import click

from analysis.errors import InputError
from analysis.notices import Voice
from analysis.units import DisplayUnits
from daq.cli.encoding import spell_out_missing_letters

# Command name to the module that defines it, under the same name with `_command` added.
COMMANDS = {
    "demo": "demo",
    "init": "bench",
    "run": "bench",
    "check": "bench",
    "series": "series",
    "dashboard": "serve",
    "backup": "backup",
    "probe": "probe",
    "set": "set_point",
    "ports": "listings",
    "drivers": "listings",
    "detect": "detect",
    "predict": "predict",
    "fit": "fit",
    "compare": "fit",
    "import": "transfer",
    "export": "transfer",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        command: click.Command = getattr(import_module(f"daq.cli.{COMMANDS[name]}"), f"{name}_command")
        return command

    def invoke(self, ctx: click.Context) -> object:
        try:
            return super().invoke(ctx)
        except InputError as error:
            click.echo(f"Error: {Voice(ctx.meta.get('units', DisplayUnits())).say(error)}", err=True)
            ctx.exit(2)
        except BrokenPipeError:
            raise  # click ends quietly on this one
        except OSError as error:
            click.echo(f"Error: {Voice(ctx.meta.get('units', DisplayUnits())).say(error)}", err=True)
            ctx.exit(2 if error.filename else 1)


@click.group(cls=_Commands)
@click.version_option(package_name="tieline")
def tieline() -> None:
    """Bench software for a phase-equilibrium lab. Start with `tieline demo`."""


def main() -> None:
    spell_out_missing_letters(sys.stdout, sys.stderr)
    # Libraries and their tables stay until the end. Searching them for garbage took a fifth of a fit's time.
    if sys.argv[1:2] in (["fit"], ["compare"]):
        gc.set_threshold(1_000_000)
        atexit.register(gc.freeze)
    tieline(prog_name="tieline")
