"""A consistent copy of a database, made while the service goes on writing."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from analysis.errors import InputError
from daq.store import health
from daq.store.database import StorageError, Store


def back_up(source: Path, target: Path) -> None:
    """The copy is one self-contained file, and appears under its name only once it has been checked."""
    Store(source, read_only=True).close()
    if target.exists():
        raise InputError(f"{target} already exists, and a backup never overwrites. Name another file.")
    if not target.parent.is_dir():
        raise InputError(f"The folder {target.parent} does not exist. Create it, or name another.")
    partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
    try:
        with closing(health.connect_read_only(source)) as original, closing(sqlite3.connect(partial)) as copy:
            original.backup(copy)  # in one step, and so from one snapshot
            copy.execute("PRAGMA journal_mode = DELETE")
            if (finding := copy.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(finding)
        partial.replace(target)
    except sqlite3.DatabaseError as error:
        raise StorageError(f"{source} could not be copied to {target}: {error}.") from error
    finally:
        partial.unlink(missing_ok=True)
