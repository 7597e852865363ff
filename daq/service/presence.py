"""How a dashboard finds its bench's file, and asks the service to stop."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from analysis.errors import InputError
from daq.bench.files import read_toml
from daq.bench.schema import Bench
from daq.store.database import Store
from daq.store.health import StorageError
from daq.store.records import Setup

_BENCH_FILE, _STOP = "bench-file", "stop-setup"


def announce(store: Store, bench_file: Path) -> Callable[[], bool]:
    """For a service that has just started. Gives the test of whether it has been asked to stop."""
    setup = Setup.last(store)
    with suppress(StorageError):  # the file can usually be found without
        store.set_state(_BENCH_FILE, str(bench_file.absolute()))

    def told_to_stop() -> bool:
        with suppress(StorageError):
            return setup is not None and store.state(_STOP) == setup.id
        return False

    return told_to_stop


def bench_file_of(store: Store) -> Path | None:
    """The one that last logged here, or else one beside the database. It must name this database."""
    noted = store.state(_BENCH_FILE)
    folder = store.path.absolute().parent
    for path in [*([Path(noted)] if noted else []), folder / "bench.toml", *sorted(folder.glob("*.toml"))]:
        with suppress(InputError, OSError, TypeError):
            document = read_toml(path)
            database = path.parent / document.get("database", Bench.model_fields["database"].default)
            if "rig" in document and database.samefile(store.path):
                return path
    return None


def ask_to_stop(store: Store) -> None:
    """Each start of the service adds a setup, so a request that was never heard stops no later one."""
    if setup := Setup.last(store):
        store.set_state(_STOP, setup.id)
