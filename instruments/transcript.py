"""All that passed between Tieline and an instrument, poll by poll. The tests can replay it."""

import json
import time
from collections.abc import Mapping
from dataclasses import asdict
from importlib.metadata import version
from typing import Any, TextIO

from instruments.instrument import Instrument
from instruments.reading import Reading


class Transcript:
    """The port is left out, since it may name a lab's network. Bytes are written as Latin-1 text."""

    def __init__(self, driver: str, options: Mapping[str, Any], instrument: Instrument) -> None:
        self._driver, self._options, self._instrument = driver, dict(options), instrument
        self._polls: list[dict[str, Any]] = []
        self._start = time.monotonic()

    def _seconds(self) -> float:
        return round(time.monotonic() - self._start, 4)

    def poll(self) -> list[Reading]:
        self._polls.append({"time": self._seconds(), "traffic": [], "readings": []})
        readings = self._instrument.poll(back_off=False)
        self._polls[-1]["readings"] = [asdict(reading) for reading in readings]
        return readings

    def note(self, direction: str, data: bytes) -> None:
        self._polls[-1]["traffic"].append({"time": self._seconds(), direction: data.decode("latin-1")})

    def write(self, file: TextIO) -> None:
        document = {
            "display": "",
            "format": 1,
            "tieline": version("tieline"),
            "driver": self._driver,
            "options": self._options,
            "identity": self._instrument.identity,
            "polls": self._polls,
        }
        json.dump(document, file, indent=1)
