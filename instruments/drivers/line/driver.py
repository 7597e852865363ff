"""The `line` driver: ask, or only listen, and pick the numbers out with a pattern."""

import re
from typing import ClassVar

from instruments.drivers.base import INVALID, Driver, measured
from instruments.drivers.line.listener import Listener
from instruments.drivers.line.pattern import LinePattern
from instruments.errors import NoReply, NoValue, SettingsError
from instruments.links.link import shown
from instruments.options import ONE_BYTE, Option, characters
from instruments.reading import Reading
from instruments.units import UNITS, Unit, configured_unit


class Line(Driver):
    title = "Any text instrument"
    evidence = "your description"
    options = (
        Option("quantity", str, None, "What it measures.", choices=tuple(UNITS)),
        Option("unit", str, None, "The number's unit. Required unless the pattern has a unit group."),
        Option("units", dict, None, "A unit for each quantity, when the pattern has several."),
        Option(
            "query",
            str,
            None,
            "The command, in ASCII. Without one, it only listens.",
            pattern=r"[\x00-\x7f]+",
        ),
        Option(
            "reply_end",
            str,
            None,
            "A byte that ends a reply besides CR and LF, as ; or 0x03.",
            pattern=ONE_BYTE,
        ),
        Option("pattern", str, None, "A regular expression with a group around the number."),
        Option("decimal", str, ".", "The decimal mark.", choices=(".", ",")),
        Option("encoding", str, "latin-1", "How the instrument encodes signs such as °."),
        INVALID,
        Option(
            "max_silence",
            float,
            10.0,
            "Seconds without a line before a gap, when listening.",
            (),
            (0.01, 1e9),
        ),
    )
    link_defaults: ClassVar = {"terminator": "crlf"}
    hint = "Check query, terminator and reply_end. An instrument that only prints needs no query."

    def configure(self) -> None:
        settings = self.settings
        self._pattern = LinePattern(settings["pattern"], settings["quantity"], settings["decimal"])
        self.quantity = next(iter(self._pattern.groups))
        self._units = self._configured_units()
        self._invalid = {float(code) for code in settings["invalid"] or ()}
        try:
            b"0".decode(settings["encoding"])
        except (LookupError, ValueError):
            raise SettingsError(
                f"encoding '{settings['encoding']}' is unusable. Try utf-8 or cp850."
            ) from None
        if settings["reply_end"] is not None:
            self.link.end_lines_at(characters(settings["reply_end"]).encode("latin-1"))
        self.station = settings["query"]
        self.listens = settings["query"] is None
        self._listener = Listener(self.link, self.monotonic, settings["max_silence"])
        self._heard: float | None = None
        self._reconnected = float("-inf")
        self._unmatched = ""

    def _configured_units(self) -> dict[str, Unit]:
        quantities, names = self._pattern.groups, dict(self.settings["units"] or {})
        if self.settings["unit"] is not None:
            if names or len(quantities) > 1:
                raise SettingsError("use unit for one quantity, or units for several, not both.")
            names = {self.quantity: self.settings["unit"]}
        if strange := names.keys() - quantities.keys():
            raise SettingsError(f"units names {', '.join(sorted(strange))}, but pattern has no such group.")
        for quantity in quantities.keys() - names.keys():
            if quantity == "refractive_index":
                names[quantity] = ""
            elif not self._pattern.reports_unit:
                key = "unit" if len(quantities) == 1 else f"units.{quantity}"
                raise SettingsError(
                    f"{key} is missing. Set it to one of {', '.join(u.name for u in UNITS[quantity])}."
                )
        units = {quantity: configured_unit(str(name), quantity) for quantity, name in names.items()}
        self.unit = units.get(self.quantity)
        return units

    @property
    def outputs(self) -> list[tuple[str, str]]:
        return [(quantity, "") for quantity in self._pattern.groups]

    def read(self) -> list[Reading]:
        match = self._listen() if self.listens else self._ask()
        return [self._reading(match, quantity) for quantity in self._pattern.groups] if match else []

    def _reading(self, match: re.Match[str], quantity: str) -> Reading:
        try:
            number = measured(self._pattern.number(match, quantity))
            if number in self._invalid:
                raise NoValue(f"overload or error: the instrument sent its code {number:g}.")
            unit = (
                self.reported_unit(match["unit"] or "")
                if self._pattern.reports_unit
                else self._units[quantity]
            )
        except NoValue as error:
            return Reading(quantity, None, str(error))
        return Reading(quantity, unit.to_si(number))

    def _find(self, line: str) -> re.Match[str] | None:
        match = self._pattern.find(line.encode("latin-1").decode(self.settings["encoding"], "replace"))
        self._unmatched = "" if match else line
        return match

    def _ask(self) -> re.Match[str]:
        """A reply may have several lines; the first that fits is taken."""
        query = self.settings["query"]
        deadline, self._unmatched = self.link.send(query), ""
        try:
            while True:
                line = self.link.line_by(deadline, query)
                if line.strip() != query.strip() and (match := self._find(line)):
                    return match
        except NoReply:
            if not self._unmatched:
                raise
            raise NoReply(
                f"garbled reply to {query}: {shown(self._unmatched)} does not fit the pattern"
            ) from None

    def _listen(self) -> re.Match[str] | None:
        newest = next(filter(None, map(self._find, reversed(self._listener.new_lines()))), None)
        now, limit = self.monotonic(), self.settings["max_silence"]
        if newest or self._heard is None:
            self._heard = now
        if now - self._heard <= limit:
            return newest
        cause = f"timeout: no reading for over {limit:g} s"
        if self._unmatched:
            cause += f"; {shown(self._unmatched)} is garbled or does not fit the pattern"
        elif self.link.unfinished:
            cause += f"; only the incomplete line {shown(self.link.unfinished)}"
        if now - self._reconnected <= 3 * limit:  # reconnecting costs a line, so it is not done at every poll
            raise NoValue(cause)
        self._reconnected = now
        raise NoReply(cause)
