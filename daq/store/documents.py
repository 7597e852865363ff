"""JSON documents in the database. Each has a version, and an older one is upgraded as it is read."""

import json
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Annotated, Any, ClassVar

from pydantic import (
    BaseModel,
    PlainSerializer,
    PlainValidator,
    ValidationInfo,
    model_serializer,
    model_validator,
)

from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.notices import Amount, Notice
from analysis.quantities import parse_quantity

STORED = {"stored": True}  # the context in which what was stored is validated
Upgrades = tuple[Callable[[JsonObject], JsonObject], ...]

# Release 0.1.0 stored its flags as sentences.
_OLD_FLAGS = {
    "flags.outside-equilibrium": r"taken outside equilibrium",
    "flags.repeats-disagree": r"repeats disagree by (?P<spread>[\d.]+ \S+)",
    "flags.too-few-repeats": r"only (?P<count>\d+) of (?P<repeats>\d+) repeats",
    "flags.uncalibrated": r"(?P<channel>.+) is outside the range of (?P<label>.+), and is uncalibrated",
    "flags.overdue": r"(?P<label>.+) was overdue",
    "flags.no-uncertainty": r"(?P<label>.+) has too few standards to give an uncertainty",
    "flags.no-condensate": r"no condensate sample",
    "flags.no-cell-pressure": r"the cell's pressure was not being read",
}


def upgraded(stored: Mapping[str, Any], upgrades: Upgrades) -> JsonObject:
    """The first upgrade leads from version 1, which release 0.1.0 wrote without saying so, to version 2."""
    document = dict(stored)
    version = document.pop("version", 1)
    if version > len(upgrades) + 1:
        raise InputError("store.newer-document")
    for upgrade in upgrades[version - 1 :]:
        document = upgrade(document)
    return document


class Document(BaseModel):
    """To rename or reshape a key, add a function to `upgrades`. A new key with a default needs none."""

    upgrades: ClassVar[Upgrades] = ()

    @model_validator(mode="before")
    @classmethod
    def _up_to_date(cls, data: Any, info: ValidationInfo) -> Any:
        return upgraded(data, cls.upgrades) if info.context == STORED and isinstance(data, dict) else data

    @model_serializer(mode="wrap")
    def _with_version(self, plain: Callable[[Any], JsonObject]) -> JsonObject:
        return plain(self) | {"version": len(self.upgrades) + 1}


def _flag(stored: Any) -> Notice:
    if isinstance(stored, dict | Notice):
        return stored if isinstance(stored, Notice) else Notice.from_dict(stored)
    for code, pattern in _OLD_FLAGS.items():
        if match := re.fullmatch(pattern, stored):
            values: dict[str, Any] = match.groupdict()
            with suppress(KeyError, InputError):
                size = parse_quantity(values["spread"], "pressure")
                values["spread"] = Amount(size, "pressure", difference=True)
            return Notice(code, **values)
    return Notice.of(stored)


def _column(stored: Any) -> Notice | None:
    document = json.loads(stored) if type(stored) is str else stored
    return None if document is None else _flag(document)


Flag = Annotated[Notice, PlainValidator(_flag), PlainSerializer(Notice.to_dict)]
# Beside a column of text. It is None in what release 0.1.0 wrote.
NoticeColumn = Annotated[
    Notice | None,
    PlainValidator(_column),
    PlainSerializer(lambda notice: json.dumps(notice and notice.to_dict())),
]
