"""Writing a file so that it is either whole or as it was."""

import os
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from analysis.errors import InputError
from analysis.files.formats import is_database


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Gives a scratch file beside `path`, which takes its place only if the block ends well."""
    if path.exists() and not path.is_file():
        raise InputError("export.not-a-file", path=path)
    target = path.resolve()
    if not target.parent.is_dir():
        raise InputError("export.no-folder", parent=path.parent)
    scratch = target.with_name(f".{uuid.uuid4().hex[:12]}.part")
    try:
        if is_database(target):
            raise InputError("export.is-database", path=path)
        scratch.touch()
        yield scratch
        with scratch.open("rb+") as file:
            os.fsync(file.fileno())
        scratch.replace(target)
    except PermissionError:
        raise InputError("export.not-writable", path=path) from None
    finally:
        scratch.unlink(missing_ok=True)
