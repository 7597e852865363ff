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
from datetime import datetime
from pathlib import Path
from typing import Any, Self, TypeVar

from filelock import FileLock, Timeout
from pydantic import BaseModel
from pydantic_core import to_json
from sqlite_utils import Database

from analysis.errors import InputError
from daq.store import health
from daq.store.backup import back_up
from daq.store.documents import STORED
from daq.store.health import StorageError
from daq.store.schema import FORMAT_VERSION, migrations, show_as_current

Model = TypeVar("Model", bound=BaseModel)
_WAL_BYTES_KEPT = 8 * 2**20


class Store:
    """One Tieline database. Threads may share it.

    A file of an older format is read as it is, and migrated at the first write. With `logging`, this is the
    one service that logs to it.
    """

    def __init__(
        self, path: str | Path, *, create: bool = False, read_only: bool = False, logging: bool = False
    ) -> None:
        self.path = Path(path)
        self.read_only, self._logging = read_only, logging
        self.patience = 10.0  # seconds that a write waits for a lock
        self._service_lock = FileLock(f"{self.path.resolve()}.service", thread_local=False)
        self._file_lock = FileLock(f"{self.path.resolve()}.lock", thread_local=False)
        self._writing = threading.RLock()
        self._reading = threading.Lock()
        self._writer: Database | None = None
        self._writing_thread: int | None = None
        version = health.inspect(self.path) if self.path.exists() else 0
        if version == 0 and not create:
            raise InputError("store.absent", path=path)
        if not self.path.parent.is_dir():
            raise InputError("store.no-folder", parent=self.path.parent)
        if logging:
            self._exclude_services("store.already-logging")
        try:
            if version == 0:
                with self._locked() as db:
                    migrations.apply(db)
            self._connect_reader()
        except BaseException:
            self._service_lock.release(force=True)
            raise

    def _exclude_services(self, refusal: str) -> None:
        try:
            self._service_lock.acquire(timeout=0.2)  # `has_service` holds it for a moment
        except Timeout:
            raise InputError(refusal, path=self.path) from None

    def has_service(self) -> bool:
        """Whether one holds the file, even if it has stopped committing. Also if that cannot be told."""
        with suppress(OSError), self._service_lock.acquire(timeout=0):  # a timeout is one
            return self._logging
        return True

    def _connect_reader(self) -> None:
        self._reader = health.connect_read_only(self.path)
        self._format = self._stored_format()
        if self._format < FORMAT_VERSION:
            show_as_current(self._reader)

    def _stored_format(self) -> int:
        return int(self._reader.execute("PRAGMA user_version").fetchone()[0])

    def _migrate(self, db: Database) -> None:
        """Each migration is one transaction, so a kill leaves a whole file of one format or the other."""
        if (old := db.conn.execute("PRAGMA user_version").fetchone()[0]) == FORMAT_VERSION:
            return
        self._exclude_services("store.older-service")  # it could no longer write
        try:
            stamp = f"format{old}-{datetime.now():%Y%m%d-%H%M%S-%f}"
            back_up(self.path, self.path.with_stem(f"{self.path.stem}-{stamp}"))
            migrations.apply(db)
        finally:
            self._service_lock.release()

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
        self._service_lock.release(force=True)

    @contextmanager
    def _locked(self) -> Iterator[Database]:
        with self._writing:
            try:
                with self._file_lock.acquire(timeout=self.patience, poll_interval=0.005):
                    self._writer = self._writer or self._connect_writer()
                    self._writer.conn.execute(f"PRAGMA busy_timeout = {self.patience * 1000:.0f}")
                    yield self._writer
            except Timeout:
                raise StorageError("store.locked", path=self.path) from None
            except (sqlite3.DatabaseError, OSError) as error:
                if isinstance(error, StorageError | sqlite3.IntegrityError | sqlite3.ProgrammingError):
                    raise
                held = getattr(error, "sqlite_errorname", "").startswith(("SQLITE_BUSY", "SQLITE_LOCKED"))
                code = "store.held" if held else "store.write-failed"
                raise StorageError(code, path=self.path, error=error) from error

    def _connect_writer(self) -> Database:
        connection = sqlite3.connect(
            self.path, timeout=self.patience, isolation_level=None, check_same_thread=False
        )
        if connection.execute("PRAGMA journal_mode = WAL").fetchone()[0] != "wal":
            connection.close()
            raise InputError("store.no-wal", path=self.path)
        for pragma in ("synchronous = FULL", "foreign_keys = ON", f"journal_size_limit = {_WAL_BYTES_KEPT}"):
            connection.execute(f"PRAGMA {pragma}")
        return Database(connection, execute_plugins=False)

    @contextmanager
    def transaction(self, *, revises: bool = True) -> Iterator[Database]:
        """All or nothing, and on disk when it ends. `revises` tells open pages to show the change."""
        if self.read_only:
            raise InputError("store.read-only")
        if self._writing_thread == threading.get_ident() and self._writer is not None:
            yield self._writer
            return
        with self._locked() as db:
            if self._format < FORMAT_VERSION:
                self._migrate(db)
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
        with self._reading:
            try:
                if self._format < FORMAT_VERSION and self._stored_format() != self._format:
                    self._reader.close()
                    self._connect_reader()
                in_transaction = self._writing_thread == threading.get_ident()
                connection = self._writer.conn if in_transaction and self._writer else self._reader
                cursor = connection.execute(sql, parameters)
                return [column[0] for column in cursor.description], cursor.fetchall()
            except sqlite3.ProgrammingError:
                raise
            except sqlite3.DatabaseError as error:
                raise StorageError("store.read-failed", path=self.path, error=error) from error

    def rows(self, sql: str, *parameters: Any) -> list[Any]:
        return self._fetch(sql, parameters)[1]

    def scalar(self, sql: str, *parameters: Any) -> Any:
        rows = self.rows(sql, *parameters)
        return rows[0][0] if rows else None

    def records(self, kind: type[Model], sql: str, *parameters: Any) -> list[Model]:
        names, rows = self._fetch(sql, parameters)
        return [kind.model_validate(dict(zip(names, row, strict=True)), context=STORED) for row in rows]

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

    def document(self, kind: type[Model], key: str) -> Model | None:
        stored = self.state(key)
        return None if stored is None else kind.model_validate(stored, context=STORED)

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
