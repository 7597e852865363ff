"""Gets readings and events onto the disk, and keeps them while the database will not take them."""

import os
import tempfile
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from pydantic import ValidationError

from daq.store import events, readings
from daq.store.database import Store
from daq.store.documents import STORED, Document
from daq.store.events import Event
from daq.store.health import StorageError
from daq.store.live import Live
from daq.store.readings import StoredReading

_REPLAYED_PER_COMMIT = 2000  # batches


class Batch(Document):
    readings: list[StoredReading] = []
    events: list[Event] = []


class Recorder:
    """What cannot be committed goes to a spool file, beside the database or else in the temporary folder.

    It stays in memory if neither can be written. The spool is replayed at the next commit that succeeds,
    also after a restart; replaying twice does no harm.
    """

    def __init__(self, store: Store) -> None:
        self._store = store
        self._batch = Batch()
        name = f"{store.path.name}.{store.state('identity')}.spool"
        self._spools = [store.path.with_name(name), Path(tempfile.gettempdir()) / name]
        self.behind = True  # there may be a spool, perhaps an earlier service's
        self._spool_retry = 0

    def add_reading(self, channel: str, time: float, value: float, ambient: float | None = None) -> None:
        self._batch.readings.append((channel, time, value, ambient))

    def add_event(self, event: Event) -> None:
        self._batch.events.append(event)

    @property
    def in_memory(self) -> int:
        return len(self._batch.readings)

    def commit(self, live: Live) -> None:
        """Raises StorageError, having lost nothing."""
        try:
            if self.behind:
                self._replay()
            with self._store.transaction(revises=False):
                self._write(self._batch)
                self._store.set_state("live", live)
        except StorageError:
            self._spool(force=not live.running)
            raise
        self._batch, self._spool_retry = Batch(), 0

    def _write(self, batch: Batch) -> None:
        readings.append(self._store, batch.readings)
        events.append(self._store, batch.events)

    def _spool(self, force: bool) -> None:
        # With no disk at all the batch only grows; trying at each doubling keeps the work linear.
        if not (self._batch.readings or self._batch.events) or (
            self.in_memory < self._spool_retry and not force
        ):
            return
        # The first newline ends whatever a full disk cut short.
        line = f"\n{self._batch.model_dump_json()}\n".encode()
        for spool in self._spools:
            self.behind = True
            with suppress(OSError):
                with spool.open("ab") as file:
                    file.write(line)
                    file.flush()
                    os.fsync(file.fileno())
                self._batch, self._spool_retry = Batch(), 0
                return
        self._spool_retry = 2 * self.in_memory

    def _replay(self) -> None:
        """A spool that another program holds, as a virus scanner may, waits for a later commit."""
        held = False
        for spool in self._spools:
            try:
                for batch in _merged_batches(spool):
                    with self._store.transaction(revises=False):
                        self._write(batch)
            except StorageError:
                raise
            except OSError as error:
                held |= not isinstance(error, FileNotFoundError)
            else:
                with suppress(OSError):
                    spool.unlink()
        self.behind = held


def _merged_batches(spool: Path) -> Iterator[Batch]:
    merged = Batch()
    with spool.open("rb") as file:
        for number, line in enumerate(file, 1):
            with suppress(ValidationError):  # a line cut short stayed in memory and was written again
                batch = Batch.model_validate_json(line, context=STORED)
                merged.readings += batch.readings
                merged.events += batch.events
            if number % _REPLAYED_PER_COMMIT == 0:
                yield merged
                merged = Batch()
    yield merged
