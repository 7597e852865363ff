"""A consistent copy of a database, made while the service goes on writing."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

from analysis.errors import InputError
from daq.store import health
from daq.store.health import StorageError


def back_up(source: Path, target: Path) -> None:
    """The copy is one self-contained file, and appears under its name only once it has been checked."""
    if not source.exists() or not health.inspect(source):
        raise InputError("store.absent", path=source)
    if target.exists():
        raise InputError("store.backup-exists", target=target)
    if not target.parent.is_dir():
        raise InputError("store.no-folder", parent=target.parent)
    partial = target.with_name(f"{target.name}.{os.getpid()}.partial")
    try:
        with closing(health.connect_read_only(source)) as original, closing(sqlite3.connect(partial)) as copy:
            original.backup(copy)  # in one step, and so from one snapshot
            copy.execute("PRAGMA journal_mode = DELETE")
            if (finding := copy.execute("PRAGMA integrity_check(1)").fetchone()[0]) != "ok":
                raise sqlite3.DatabaseError(finding)
        partial.replace(target)
    except sqlite3.DatabaseError as error:
        raise StorageError("store.not-copied", source=source, target=target, error=error) from error
    finally:
        partial.unlink(missing_ok=True)
