"""Changing one key of a TOML text, and nothing else in it."""

import re
import tomllib
import uuid
from collections.abc import Iterator
from contextlib import suppress
from functools import reduce
from typing import Any

import tomlkit

from analysis.errors import InputError

Keys = tuple[str, ...]


def with_value(text: str, keys: Keys, value: Any) -> str:
    """None takes the key out. The result is read back, since tomlkit can misplace a key among dotted ones."""
    wanted = tomllib.loads(text)
    table = reduce(lambda table, key: table.setdefault(key, {}), keys[:-1], wanted)
    previous = None if keys[-1] in table else next(reversed(table), None)
    if value is None:
        del table[keys[-1]]
    else:
        table[keys[-1]] = value
    for edited in _ways_to_write(text, keys, value, previous):
        with suppress(tomllib.TOMLDecodeError):
            if _without_empty_tables(tomllib.loads(edited)) == _without_empty_tables(wanted):
                return edited
    raise InputError("setup.cannot-edit", key=".".join(keys))


def _ways_to_write(text: str, keys: Keys, value: Any, previous: str | None) -> Iterator[str]:
    if value is None:
        yield _by_tomlkit(text, keys, None)
        return
    is_pattern = isinstance(value, str) and "\\" in value and not re.search(r"['\x00-\x1f\x7f]", value)
    item = tomlkit.string(value, literal=True) if is_pattern else tomlkit.item(value)
    line = f"{tomlkit.key(keys[-1]).as_string()} = {item.as_string()}\n"
    if previous is not None:
        # The comments at a table's end may be about the next table, so a new key goes before them.
        marker = uuid.uuid4().hex
        rest = _by_tomlkit(text, (*keys[:-1], previous), marker).partition(marker)[2].partition("\n")[2]
        yield text.removesuffix(rest).removesuffix("\n") + "\n" + line + rest
    yield _by_tomlkit(text, keys, item)
    yield f"{text}\n[{tomlkit.key(keys[:-1]).as_string()}]\n{line}"


def _by_tomlkit(text: str, keys: Keys, item: Any) -> str:
    table: Any = (document := tomlkit.parse(text))
    for depth, key in enumerate(keys[:-1], 2):
        table = table.setdefault(key, tomlkit.table(is_super_table=depth < len(keys)))
    if item is None:
        del table[keys[-1]]
    else:
        table[keys[-1]] = item
    return tomlkit.dumps(document)


def _without_empty_tables(value: Any) -> Any:
    if not isinstance(value, dict):
        return value
    return {key: kept for key, each in value.items() if (kept := _without_empty_tables(each)) != {}}
