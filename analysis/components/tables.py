"""`chemicals` and `thermo` load a table on first use, and a second thread could see it half made."""

from collections.abc import Callable
from functools import wraps
from threading import RLock
from typing import ParamSpec, TypeVar

Arguments = ParamSpec("Arguments")
Found = TypeVar("Found")

_LOCK = RLock()


def reads_tables(function: Callable[Arguments, Found]) -> Callable[Arguments, Found]:
    """Lets one thread at a time into such functions. Not for a generator, which runs after it is called."""

    @wraps(function)
    def locked(*arguments: Arguments.args, **named: Arguments.kwargs) -> Found:
        with _LOCK:
            return function(*arguments, **named)

    return locked
