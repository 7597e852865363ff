"""A bench file while it is being edited. Its comments and its order are kept."""

import re
import tomllib
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any, Self

import tomlkit

from analysis.errors import InputError
from analysis.export.replacing import replacing
from analysis.quantities import toml_text
from daq.bench.files import BenchFile, parse_bench, read_toml, template
from daq.bench.rigs import ROLES
from daq.bench.schema import MANUAL
from daq.service.clock import SteppedClock
from daq.service.polling import pollers_for
from daq.setup.toml_edits import Keys, with_value


class Draft:
    def __init__(self, path: Path, text: str, *, is_new: bool) -> None:
        self.path, self.is_new = path, is_new
        self._on_disk = None if is_new else text
        self.replace_text(text)

    @classmethod
    def new(cls, rig: str, database: Path) -> Self:
        """Every channel starts as a dial, so that no instrument is assumed."""
        names = ("bench.toml" if number == 1 else f"bench-{number}.toml" for number in count(1))
        path = next(path for name in names if not (path := database.with_name(name)).exists())
        draft = cls(path, template(rig, manual=True), is_new=True)
        draft.set(("database",), database.name)
        return draft

    @classmethod
    def open(cls, path: Path) -> Self:
        read_toml(path)  # for its refusals
        return cls(path, toml_text(path.read_bytes()), is_new=False)

    @property
    def changed(self) -> bool:
        return self.text != self._on_disk

    @property
    def is_outdated(self) -> bool:
        """Whether someone else has written the file since this was made from it."""
        try:
            return (toml_text(self.path.read_bytes()) if self.path.exists() else None) != self._on_disk
        except UnicodeDecodeError:
            return True

    def replace_text(self, text: str) -> None:
        text = toml_text(text.encode())
        try:
            self.document = tomllib.loads(text)
        except tomllib.TOMLDecodeError as error:
            raise InputError("bench.not-toml", path=self.path.name, error=error) from None
        self.text = text

    def get(self, keys: Keys, default: Any = None) -> Any:
        found: Any = self.document
        for key in keys:
            if not isinstance(found, Mapping) or key not in found:
                return default
            found = found[key]
        return found

    def comment(self, keys: Keys) -> str:
        table: Any = tomlkit.parse(self.text)
        for key in keys:
            table = table[key]
        return str(table.trivia.comment).lstrip("# ") if hasattr(table, "trivia") else ""

    def set(self, keys: Keys, value: Any) -> None:
        """None takes the key out."""
        if self.get(keys) == value:
            return
        self.replace_text(with_value(self.text, keys, value))

    def remove_table(self, keys: Keys) -> None:
        """Key by key, since the comments that follow a table are not its own."""
        for key in list(self.get(keys, {})):
            self.set((*keys, key), None)
        self.replace_text(re.sub(rf"(?m)^\[{re.escape('.'.join(keys))}\].*\n", "", self.text))
        self.set(keys, None)

    @property
    def channels(self) -> list[str]:
        return list(self.get(("channels",), {}))

    def quantity(self, channel: str) -> str:
        return str(self.get(("channels", channel, "quantity"), ROLES.get(channel, ("",))[0]))

    def instrument_of(self, channel: str) -> str | None:
        """None for a dial."""
        name = self.get(("channels", channel, "instrument"))
        return name if self.get(("instruments", name, "driver"), MANUAL) != MANUAL else None

    def owner_of(self, instrument: str) -> str | None:
        """The first of the channels that it feeds."""
        return next((name for name in self.channels if self.instrument_of(name) == instrument), None)

    def connect(self, channel: str, instrument: str = MANUAL) -> None:
        """Also adds the channel. An instrument that no longer feeds any is taken out."""
        before = self.instrument_of(channel)
        self.set(("channels", channel, "instrument"), instrument)
        for key in ("input", "signal", "range"):
            self.set(("channels", channel, key), None)
        self._remove_if_unused(before)

    def control_with(self, quantity: str, instrument: str | None) -> None:
        """None lets Tieline set nothing."""
        before = self.get(("control", quantity, "instrument"))
        if instrument is None:
            self.remove_table(("control", quantity))
        else:
            self.set(("control", quantity, "instrument"), instrument)
        self._remove_if_unused(before)

    def _remove_if_unused(self, instrument: str | None) -> None:
        controllers = [self.get(("control", key, "instrument")) for key in self.get(("control",), {})]
        if instrument is not None and instrument not in controllers and self.owner_of(instrument) is None:
            self.remove_table(("instruments", instrument))

    def add_instrument(self, wanted: str, entry: Mapping[str, Any]) -> str:
        """Gives its name: the one wanted, if that is free."""
        names = (f"{wanted}{number if number > 1 else ''}" for number in count(1))
        name = next(name for name in names if self.get(("instruments", name)) is None)
        for key, value in entry.items():
            self.set(("instruments", name, key), value)
        return name

    def remove_channel(self, channel: str) -> None:
        self.connect(channel)
        self.remove_table(("channels", channel))

    def use_driver(self, channel: str, driver: str, options: Mapping[str, Any]) -> None:
        """Gives the channel an instrument of its own. Of the one before, only the port is kept."""
        before = self.instrument_of(channel)
        port = self.get(("instruments", before or "", "port"))
        self.connect(channel)
        is_free = before is not None and self.get(("instruments", before)) is None
        entry = {"driver": driver, "port": port if is_free else None, **options}
        self.connect(
            channel, self.add_instrument(before if before and is_free else f"{channel}_instrument", entry)
        )

    def checked(self) -> BenchFile:
        source = parse_bench(self.document, Path(self.path.name))
        pollers_for(source, SteppedClock(0.0))
        return source

    def save(self) -> None:
        self.checked()
        if self.is_outdated:
            raise InputError("setup.changed-elsewhere", path=self.path.name)
        with replacing(self.path) as scratch:
            scratch.write_text(self.text, encoding="utf-8")
        self._on_disk, self.is_new = self.text, False
