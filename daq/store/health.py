"""Whether a file is a Tieline database that this version may open. Nothing here writes."""

import os
import re
import sqlite3
from contextlib import closing
from pathlib import Path

import psutil

from analysis.errors import InputError, NoticeError
from analysis.notices import Notice
from daq.store.schema import APPLICATION_ID, FORMAT_VERSION, MIGRATION_NAMES

# Above this size the readings are checked only at their ends, so that starting stays quick.
FULL_CHECK_BYTES = 64 * 2**20
_BULK_TABLES = ("raw_readings", "envelopes")
_SYNC_VARIABLES = ("ONEDRIVE", "ONEDRIVECOMMERCIAL", "ONEDRIVECONSUMER")
_SYNC_MARKERS = (".dropbox.cache", ".stfolder")
_SYNCED_FOLDER = re.compile(
    r"(?i)(OneDrive|Dropbox|Google ?Drive|My Drive|iCloud ?Drive|Nextcloud|ownCloud|Box Sync|SynologyDrive)"
    r"( ?- ?.+| \(.+\))?|Mobile Documents|CloudStorage"
)
_NETWORK_FILESYSTEMS = ("nfs", "cifs", "smb", "afp", "9p", "fuse.sshfs", "davfs", "webdav")


class StorageError(NoticeError, OSError):
    """The database cannot be written just now: it is locked, or the disk is full or failing."""


def connect_read_only(path: Path) -> sqlite3.Connection:
    uri = f"{path.absolute().as_uri()}?mode=ro"
    if uri.startswith("file://") and not uri.startswith("file:///"):
        uri = uri.replace("file://", "file:////", 1)  # SQLite wants a UNC host inside the path
    connection = sqlite3.connect(uri, uri=True, isolation_level=None, check_same_thread=False)
    try:
        connection.execute("PRAGMA schema_version")
    except sqlite3.DatabaseError as error:
        connection.close()
        in_read_only_folder = error.sqlite_errorname.startswith(("SQLITE_CANTOPEN", "SQLITE_READONLY"))
        if not in_read_only_folder or Path(f"{path}-wal").exists():
            raise
        return sqlite3.connect(f"{uri}&immutable=1", uri=True, isolation_level=None, check_same_thread=False)
    return connection


def inspect(path: Path, *, thorough: bool = False) -> int:
    """The file's format version, 0 if it is still empty. Refuses a foreign, newer or damaged file."""
    try:
        with closing(connect_read_only(path)) as connection:
            tables = [
                name for (name,) in connection.execute("SELECT name FROM sqlite_master WHERE type = 'table'")
            ]
            if set(tables) <= {"_sqlite_migrations"}:
                return 0
            version = _version(connection, path)
            _check_pages(connection, tables, thorough or path.stat().st_size < FULL_CHECK_BYTES)
            return version
    except sqlite3.OperationalError as error:
        raise InputError("store.unreadable", path=path, error=error) from None
    except sqlite3.DatabaseError as error:
        raise InputError("store.damaged", path=path, error=error) from None


def _version(connection: sqlite3.Connection, path: Path) -> int:
    if connection.execute("PRAGMA application_id").fetchone()[0] != APPLICATION_ID:
        raise InputError("store.foreign", path=path)
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    applied = {name for (name,) in connection.execute("SELECT name FROM _sqlite_migrations")}
    if version > FORMAT_VERSION or not applied <= set(MIGRATION_NAMES):
        raise InputError("store.newer", path=path)
    return version


def _check_pages(connection: sqlite3.Connection, tables: list[str], whole: bool) -> None:
    if whole:
        findings = connection.execute("PRAGMA quick_check(1)").fetchall()
    else:
        small = [table for table in tables if table not in _BULK_TABLES]
        findings = [connection.execute("SELECT * FROM pragma_quick_check(?)", [t]).fetchone() for t in small]
        for (channel,) in connection.execute("SELECT id FROM channels").fetchall():
            for end in ("min", "max"):
                connection.execute(
                    f"SELECT {end}(microseconds) FROM raw_readings WHERE channel = ?", [channel]
                )
    for (finding,) in findings:
        if finding != "ok":
            raise sqlite3.DatabaseError(finding.splitlines()[-1])


def location_warning(path: Path) -> Notice | None:
    """Why this is a bad place for a database, if it is."""
    resolved = path.resolve()
    named = {Path(os.environ[name]).resolve() for name in _SYNC_VARIABLES if os.environ.get(name)}
    for folder in resolved.parents:
        marked = any(os.path.lexists(folder / marker) for marker in _SYNC_MARKERS)
        if folder in named or marked or _SYNCED_FOLDER.fullmatch(folder.name):
            return Notice("store.synced-folder", path=path, folder=folder)
    mounts = [
        mount for mount in psutil.disk_partitions(all=True) if resolved.is_relative_to(mount.mountpoint)
    ]
    mount = max(mounts, key=lambda mount: len(mount.mountpoint), default=None)
    remote = mount is not None and (
        mount.fstype.lower().startswith(_NETWORK_FILESYSTEMS) or "remote" in mount.opts
    )
    if remote or str(resolved).startswith("\\\\"):
        return Notice("store.network-drive", path=path)
    return None
