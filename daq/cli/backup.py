"""`tieline backup`."""

from datetime import datetime
from pathlib import Path

import click


@click.command("backup")
@click.argument("database", metavar="DB", type=click.Path(dir_okay=False, path_type=Path))
@click.argument("target", required=False, type=click.Path(path_type=Path))
def backup_command(database: Path, target: Path | None) -> None:
    """Copy a database safely, even while it is being logged to.

    TARGET is a new file, or a folder in which the copy is named by date and time (default: beside DB).
    """
    from daq.store.backup import back_up

    if target is None or target.is_dir():
        name = f"{database.stem}-{datetime.now():%Y%m%d-%H%M%S}{database.suffix}"
        target = (target or database.parent) / name
    back_up(database, target)
    click.echo(f"Copied {database} to {target} and checked the copy.")
