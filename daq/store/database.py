"""Connections and transactions.

SQLite before 3.51.3 can lose a commit when a write and a checkpoint overlap on two connections. So every
write, with the checkpoint it may trigger, and every close of a writing connection holds one lock file.
Reads use a read-only connection, which never checkpoints, and always fetch their rows whole, so that no
reader keeps the write-ahead log from being reused.
"""

import json
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, Self, TypeVar

from filelock import FileLock, Timeout
from pydantic import BaseModel
from pydantic_core import to_json
from sqlite_utils import Database

from analysis.errors import InputError
from daq.store import health
from daq.store.schema import FORMAT_VERSION, migrations

Record = TypeVar("Record", bound=BaseModel)
_WAL_BYTES_KEPT = 8 * 2**20


class StorageError(OSError):
    """The database cannot be written just now: it is locked, or the disk is full or failing."""


class Store:
    """One Tieline database. Threads may share it."""

    def __init__(
        self, path: str | Path, *, create: bool = False, read_only: bool = False, patience: float = 10.0
    ) -> None:
        self.path = Path(path)
        self.read_only = read_only
        self.patience = patience
        self._file_lock = FileLock(f"{self.path.resolve()}.lock", thread_local=False)
        self._writing = threading.RLock()
        self._reading = threading.Lock()
        self._writer: Database | None = None
        self._writing_thread: int | None = None
        version = health.inspect(self.path) if self.path.exists() else 0
        if version == 0 and not create:
            raise InputError(
                f"There is no Tieline database at {path}. `tieline run` or `tieline import` makes one."
            )
        if not self.path.parent.is_dir():
            raise InputError(f"The folder {self.path.parent} does not exist. Create it, or name another.")
        if version < FORMAT_VERSION:
            with self._locked() as db:
                migrations.apply(db)
        self._reader = health.connect_read_only(self.path)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        self._reader.close()
        if self._writer is not None:
            # Without the lock the connection stays open: its log is complete, and the next start reads it.
            with suppress(StorageError), self._locked() as db:
                db.close()
                self._writer = None

    @contextmanager
    def _locked(self) -> Iterator[Database]:
        with self._writing:
            try:
                with self._file_lock.acquire(timeout=self.patience, poll_interval=0.005):
                    self._writer = self._writer or self._connect_writer()
                    self._writer.conn.execute(f"PRAGMA busy_timeout = {self.patience * 1000:.0f}")
                    yield self._writer
            except Timeout:
                raise StorageError(f"{self.path} is locked by another Tieline process. Try again.") from None
            except (sqlite3.DatabaseError, OSError) as error:
                if isinstance(error, StorageError | sqlite3.IntegrityError | sqlite3.ProgrammingError):
                    raise
                mend = (
                    "Close the program that holds it"
                    if "locked" in str(error)
                    else "Check the disk and its space"
                )
                raise StorageError(f"{self.path} cannot be written: {error}. {mend}.") from error

    def _connect_writer(self) -> Database:
        connection = sqlite3.connect(
            self.path, timeout=self.patience, isolation_level=None, check_same_thread=False
        )
        if connection.execute("PRAGMA journal_mode = WAL").fetchone()[0] != "wal":
            connection.close()
            raise InputError(f"{self.path} is on a drive that cannot hold SQLite's log. Use a local disk.")
        for pragma in ("synchronous = FULL", "foreign_keys = ON", f"journal_size_limit = {_WAL_BYTES_KEPT}"):
            connection.execute(f"PRAGMA {pragma}")
        return Database(connection, execute_plugins=False)

    @contextmanager
    def transaction(self, *, revises: bool = True) -> Iterator[Database]:
        """All or nothing, and on disk when it ends. `revises` tells open pages to show the change."""
        if self.read_only:
            raise InputError("This view is read-only.")
        if self._writing_thread == threading.get_ident() and self._writer is not None:
            yield self._writer
            return
        with self._locked() as db:
            db.conn.execute("BEGIN IMMEDIATE")
            self._writing_thread = threading.get_ident()
            try:
                yield db
                if revises:
                    db.conn.execute("UPDATE state SET value = value + 1 WHERE key = 'revision'")
                db.conn.execute("COMMIT")
            finally:
                self._writing_thread = None
                db.rollback()

    def _fetch(self, sql: str, parameters: Sequence[Any]) -> tuple[list[str], list[Any]]:
        in_transaction = self._writing_thread == threading.get_ident()
        connection = self._writer.conn if in_transaction and self._writer is not None else self._reader
        with self._reading:
            try:
                cursor = connection.execute(sql, parameters)
                return [column[0] for column in cursor.description], cursor.fetchall()
            except sqlite3.ProgrammingError:
                raise
            except sqlite3.DatabaseError as error:
                raise StorageError(f"{self.path} cannot be read: {error}.") from error

    def rows(self, sql: str, *parameters: Any) -> list[Any]:
        return self._fetch(sql, parameters)[1]

    def scalar(self, sql: str, *parameters: Any) -> Any:
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    def records(self, kind: type[Record], sql: str, *parameters: Any) -> list[Record]:
        names, rows = self._fetch(sql, parameters)
        return [kind.model_validate(dict(zip(names, row, strict=True))) for row in rows]

    def insert(self, table: str, **values: Any) -> int:
        columns, places = ", ".join(values), ", ".join("?" * len(values))
        with self.transaction() as db:
            cursor = db.execute(
                f"INSERT INTO {table} ({columns}) VALUES ({places})", _encoded(values.values())
            )
            return int(cursor.lastrowid or 0)

    def update(self, table: str, row_id: int, **values: Any) -> None:
        assignments = ", ".join(f"{name} = ?" for name in values)
        with self.transaction() as db:
            db.execute(f"UPDATE {table} SET {assignments} WHERE id = ?", [*_encoded(values.values()), row_id])

    def state(self, key: str) -> Any:
        return json.loads(self.scalar("SELECT value FROM state WHERE key = ?", key) or "null")

    def set_state(self, key: str, value: Any) -> None:
        with self.transaction(revises=False) as db:
            db.conn.execute("INSERT OR REPLACE INTO state VALUES (?, ?)", [key, as_json(value)])

    @property
    def revision(self) -> int:
        """Grows with every change that is not just another reading."""
        return int(self.state("revision"))


def as_json(value: Any) -> str:
    return to_json(value, inf_nan_mode="null").decode()


def _encoded(values: Iterable[Any]) -> list[Any]:
    return [
        as_json(value) if isinstance(value, dict | list | tuple | BaseModel) else value for value in values
    ]
