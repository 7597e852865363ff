"""Reading a bench file, with a short message for each mistake in it."""

import re
import tomllib
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from analysis.errors import InputError, suggest
from daq.bench.schema import Bench, Channel


@dataclass(frozen=True)
class BenchFile:
    bench: Bench
    document: dict[str, Any]  # as written, less the notification addresses, which hold passwords
    path: Path

    @property
    def database(self) -> Path:
        return self.path.parent / self.bench.database

    @property
    def constants(self) -> dict[str, Any]:
        return read_toml(self.path.parent / self.bench.constants) if self.bench.constants else {}


def template(rig: str, *, manual: bool = False) -> str:
    folder = resources.files("daq.bench") / "templates"
    text = "\n".join((folder / name).read_text(encoding="utf-8") for name in (f"{rig}.toml", "shared.toml"))
    if manual:
        text = "\n\n".join(
            block for block in text.split("\n\n") if not re.search(r"(?m)^\[instruments\.", block)
        )
        text = re.sub(r'(?m)^instrument = ".*"', 'instrument = "manual"', text)
    return text


def read_toml(path: Path) -> dict[str, Any]:
    try:
        raw = path.read_bytes()
        return tomllib.loads(raw.decode("utf-16" if raw[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"))
    except FileNotFoundError:
        raise InputError(
            f"{path} does not exist. Check the name; `tieline init` writes a bench file."
        ) from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not UTF-8 text. Save it again with the encoding UTF-8.") from None
    except tomllib.TOMLDecodeError as error:
        hint = "Text and values with units need quotes; put a Windows path in 'single quotes'."
        raise InputError(f"{path}: {error}. {hint}") from None


def load_bench(path: Path) -> BenchFile:
    return parse_bench(read_toml(path), path)


def parse_bench(document: dict[str, Any], path: Path) -> BenchFile:
    try:
        bench = Bench.model_validate(document)
    except ValidationError as invalid:
        # A mistyped key also shows up as a missing one; the first message covers both.
        errors = sorted(invalid.errors(), key=lambda error: error["type"] != "extra_forbidden")
        raise InputError("\n".join(f"{path}: {_explain(error, document)}" for error in errors[:5])) from None
    return BenchFile(bench, {key: value for key, value in document.items() if key != "alarms"}, path)


def _explain(error: ErrorDetails, document: dict[str, Any]) -> str:
    place = [str(part) for part in error["loc"]]
    key = ".".join(place)
    if error["type"] == "extra_forbidden":
        return f"unknown key '{key}'. {suggest(place[-1], _table_at(place[:-1]).model_fields)}"
    if error["type"] == "missing":
        table = document
        for part in place[:-1]:
            table = table[part]
        typo = suggest(place[-1], table if isinstance(table, dict) else ())
        return f"the key '{key}' is missing. " + (
            f"Is {typo.removeprefix('Did you mean ').removesuffix('?')} a typing error for it?"
            if typo.endswith("?")
            else "Add it."
        )
    message = error["msg"].removeprefix("Value error, ")
    return f"{key}: {message}" if key else message


def _table_at(place: list[str]) -> type[BaseModel]:
    if not place:
        return Bench
    table = Bench.model_fields[place[0]].annotation
    return table if isinstance(table, type) and issubclass(table, BaseModel) else Channel
