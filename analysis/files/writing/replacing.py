"""Writing a file so that it is either whole or as it was."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from analysis.errors import InputError


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch file beside `path`, which takes its place only if the block ends well."""
    if path.exists() and not path.is_file():
        raise InputError(f"{path} is a folder or a device. Name a file to write.")
    target = path.resolve()
    if not target.parent.is_dir():
        raise InputError(f"There is no folder {path.parent}. Make it, or write somewhere else.")
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        if _is_database(target):
            raise InputError(f"{path} is a database, and would be overwritten. Choose another name.")
        scratch.touch()
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except PermissionError:
        raise InputError(
            f"{path} cannot be written. Close it in other programs, or choose another place."
        ) from None
    finally:
        scratch.unlink(missing_ok=True)


def _is_database(path: Path) -> bool:
    if not path.exists():
        return False
    with path.open("rb") as file:
        return file.read(15) == b"SQLite format 3"
