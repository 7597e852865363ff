"""A dataclass field that may be given as a function, which is called when the field is first read."""

from collections.abc import Callable
from typing import Any, Generic, TypeVar

Value = TypeVar("Value")


class Deferred(Generic[Value]):
    def __init__(self, default: Callable[[], Value]) -> None:
        self._default = default

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, instance: object, value: Value | Callable[[], Value]) -> None:
        vars(instance)[self._name] = value

    def __get__(self, instance: object, owner: Any = None) -> Value:
        if instance is None:  # this is how a dataclass asks for the default
            return self._default  # type: ignore[return-value]
        if callable(value := vars(instance)[self._name]):
            value = vars(instance)[self._name] = value()
        return value
