"""A table of plug-ins, each imported when first asked for, so that a command loads only what it uses."""

from collections.abc import Iterator, Mapping
from pkgutil import resolve_name
from typing import TypeVar, cast

Entry = TypeVar("Entry")


class Registry(Mapping[str, Entry]):
    def __init__(self, addresses: dict[str, str]) -> None:
        """Each name's address is "package.module:OBJECT"."""
        self.addresses = addresses

    def __getitem__(self, name: str) -> Entry:
        return cast(Entry, resolve_name(self.addresses[name]))

    def __contains__(self, name: object) -> bool:
        return name in self.addresses

    def __iter__(self) -> Iterator[str]:
        return iter(self.addresses)

    def __len__(self) -> int:
        return len(self.addresses)
