"""Reading a bench file, with a short message for each mistake in it."""

import inspect
import re
import tomllib
from dataclasses import dataclass
from pathlib import Path

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from analysis.errors import InputError, suggest
from analysis.json_object import JsonObject
from analysis.notices import Notice
from analysis.quantities import parse_toml
from daq.bench.channel import ABOUT_TO_RUN, Channel
from daq.bench.control import Settable
from daq.bench.rigs import RIGS
from daq.bench.schema import Bench, bench_model


@dataclass(frozen=True)
class BenchFile:
    bench: Bench
    document: JsonObject  # as written, less the notification addresses, which hold passwords
    path: Path

    @property
    def database(self) -> Path:
        return self.path.parent / self.bench.database

    @property
    def constants(self) -> JsonObject:
        return read_toml(self.path.parent / self.bench.constants) if self.bench.constants else {}


def template(rig: str, *, manual: bool = False) -> str:
    files = Path(inspect.getfile(RIGS[rig])).with_name("bench.toml"), Path(__file__).with_name("shared.toml")
    text = "\n".join(file.read_text(encoding="utf-8") for file in files)
    if manual:
        text = "\n\n".join(
            block for block in text.split("\n\n") if not re.search(r"(?m)^\[instruments\.", block)
        )
        text = re.sub(r'(?m)^instrument = ".*"', 'instrument = "manual"', text)
    return text


def read_toml(path: Path) -> JsonObject:
    try:
        return parse_toml(path.read_bytes())
    except FileNotFoundError:
        raise InputError("bench.file-absent", path=path) from None
    except UnicodeDecodeError:
        raise InputError("bench.not-utf8", path=path) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError("bench.not-toml", path=path, error=error) from None


def load_bench(path: Path) -> BenchFile:
    return parse_bench(read_toml(path), path)


def parse_bench(document: JsonObject, path: Path) -> BenchFile:
    try:
        bench = bench_model().model_validate(document, context=ABOUT_TO_RUN)
    except ValidationError as invalid:
        # A mistyped key also shows up as a missing one; the first message covers both.
        errors = sorted(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        lines = [Notice("general.at", place=path, cause=_explain(error, document)) for error in errors[:5]]
        raise InputError("general.lines", lines=lines) from None
    return BenchFile(bench, {key: value for key, value in document.items() if key != "alarms"}, path)


def _explain(error: ErrorDetails, document: JsonObject) -> Notice:
    place = [str(part) for part in error["loc"]]
    key = ".".join(place)
    if error["type"] == "extra_forbidden":
        return Notice(
            "bench.unknown-key", key=key, suggestion=suggest(place[-1], _table_at(place[:-1]).model_fields)
        )
    if error["type"] == "missing":
        table = document
        for part in place[:-1]:
            table = table[part]
        typo = suggest(place[-1], table if isinstance(table, dict) else ()).values.get("word")
        return Notice("bench.key-mistyped" if typo else "bench.key-missing", key=key, typo=typo)
    cause = error.get("ctx", {}).get("error", error["msg"])
    return Notice("general.at", place=key, cause=cause) if key else Notice("general.text", text=cause)


def _table_at(place: list[str]) -> type[BaseModel]:
    if not place:
        return bench_model()
    if place[0] == "control" and place[1:]:
        return Settable
    table = bench_model().model_fields[place[0]].annotation
    return table if isinstance(table, type) and issubclass(table, BaseModel) else Channel
