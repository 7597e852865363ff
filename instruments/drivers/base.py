"""What a driver is: the commands of one kind of instrument. Recovery from faults is done for it."""

import re
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any, ClassVar

from instruments.errors import NoReply, NoValue, UnitMissing
from instruments.links.link import ANYTHING, Link
from instruments.options import LINK_OPTIONS, Option
from instruments.reading import DensityResult, Reading
from instruments.units import UNITS, Unit, configured_unit, find_unit

NUMBER = r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?"
# A sign or a point tells a reading from a status code.
SIGNED_OR_DECIMAL = rf"(?=[-+]|[0-9]*\.){NUMBER}"
# Maker, model, serial number, firmware. No reading begins with a letter and holds a comma.
IDN_REPLY = re.compile(r"(?:\*IDN)? *([A-Za-z][ -~]*,[ -~]*)")
REQUIRED_UNIT = Option("unit", str, None, "The unit the instrument is set to. Required: it does not say.")
EXPECTED_UNIT = Option(
    "unit", str, None, "The unit the instrument must show. By default, the first one seen."
)
NEEDLESS_UNIT = Option("unit", str, None, "Not needed, and changes nothing: the protocol settles the unit.")
INVALID = Option(
    "invalid", list, None, "Numbers it sends in place of a reading, such as -999.", pattern=NUMBER
)
_OVERLOAD = 9.9e37


def measured(text: str) -> float:
    """A number as sent, before its unit is applied. SCPI's overload and not-a-number codes are no value."""
    number = float(text)
    if not abs(number) < _OVERLOAD:
        raise NoValue(f"overload: the instrument sent {text}. Check the sensor, its wires and the range.")
    return number


class Driver:
    """Methods raise `NoValue` for a sound reply without a usable value, and let the link's errors pass."""

    title: ClassVar[str] = ""
    evidence: ClassVar[str] = "not stated"
    quantity = ""
    options: ClassVar[tuple[Option, ...]] = ()
    link_defaults: ClassVar[Mapping[str, Any]] = {}
    ending = "\r\n"
    # A command, and its reply with the identity as group 1. It must not match any other reply.
    identity_query: tuple[str, re.Pattern[str]] | None = None
    hint: ClassVar[str] = ""  # what else to try when the instrument is silent
    needs_port: ClassVar[bool] = True
    listens = False  # it is never asked anything, so it owes no replies
    station: str | None = None  # what singles it out on a shared line; without one it cannot share
    signs_replies = False  # its replies carry its address, and the driver passes over those of others
    note = ""  # something to know about its settings, shown when it is tried out

    def __init__(self, link: Link, settings: Mapping[str, Any], monotonic: Callable[[], float]) -> None:
        self.link, self.settings, self.monotonic = link, settings, monotonic
        self.identity: str | None = None
        self.unit: Unit | None = None
        self.gauge: bool | None = None  # whether its pressures must be gauge ones; by default, as first seen
        self.reports_unit = False  # known after its first reading
        self._supported: dict[str, bool] = {}
        self._unit_confirmed: dict[str, Unit] = {}
        self._first_units: dict[str, Unit] = {}
        self.configure()
        if settings.get("unit") is not None and NEEDLESS_UNIT not in self.options:
            self.unit = configured_unit(settings["unit"], self.quantity)
        elif REQUIRED_UNIT in self.options:
            raise UnitMissing(self.unit_needed())

    @classmethod
    def all_options(cls) -> list[Option]:
        link = [replace(o, default=cls.link_defaults.get(o.name, o.default)) for o in LINK_OPTIONS]
        return [*cls.options, *(link if cls.needs_port else ())]

    @property
    def outputs(self) -> list[tuple[str, str]]:
        return [(self.quantity, name) for name in self.settings.get("inputs") or [""]]

    def configure(self) -> None:
        """Checks and takes in `self.settings`. The port is not open yet."""

    def prepare(self) -> None:
        """Sends what the instrument needs first: after connecting, and again after every fault."""

    def leave(self) -> None:
        """Undoes what keeps people from using the instrument, just before the port closes."""

    def identify(self) -> str | None:
        """Skips all that comes before the identity, late replies included. None if there is no such query."""
        if self.identity_query is None:
            return None
        return self.link.ask(*self.identity_query, ignore=ANYTHING)[1].strip()

    def value(self, name: str) -> float:
        """The SI value of the input called `name`."""
        raise NotImplementedError

    def _output(self, quantity: str, name: str) -> float:
        """For a driver whose inputs each give several quantities."""
        return self.value(name)

    def read(self) -> list[Reading]:
        """One reading per output. One input's overload leaves the others their values."""
        readings = []
        for quantity, name in self.outputs:
            try:
                readings.append(Reading(quantity, self._output(quantity, name), input=name))
            except NoValue as error:
                readings.append(Reading(quantity, None, str(error), name))
        return readings

    def unit_needed(self) -> str:
        known = ", ".join(unit.name for unit in UNITS[self.quantity])
        return (
            f"unit is missing, and this instrument does not report it. Set unit to the one it uses: {known}."
        )

    def in_configured_unit(self, number: float) -> float:
        if self.unit is None:
            raise NoValue(self.unit_needed())
        return self.unit.to_si(number)

    def reported_unit(self, text: str, name: str = "") -> Unit:
        """The unit an input reports, provided it is the configured one, or else the first it reported."""
        self.reports_unit = True
        unit = find_unit(text, self.quantity)
        if unit is None:
            raise NoValue(
                f"the instrument's unit is '{text}', not a known unit of {self.quantity}. Select another."
            )
        expected = self.unit or self._first_units.setdefault(name, unit)
        if unit != expected:
            raise NoValue(
                f"unit changed: the instrument shows {unit.name}, not {expected.name}. Set it back."
            )
        return unit

    def reported_gauge(self, gauge: bool) -> None:
        """For an instrument that says whether its pressure is gauge or absolute."""
        if self.gauge is None:
            self.gauge = gauge
        if gauge and not self.gauge:
            raise NoValue(
                "the instrument reads gauge pressure, not absolute. "
                "Select an absolute range, or give the channel gauge = true."
            )
        if self.gauge and not gauge:
            raise NoValue(
                "the instrument reads absolute pressure, not gauge. "
                "Select a gauge range, or remove gauge = true from the channel."
            )

    def between_unit_checks(
        self, number: Callable[[], float], unit: Callable[[], str], name: str = ""
    ) -> float:
        """For a unit with its own query: it must be right both before and after the number is read."""
        if self._unit_confirmed.pop(name, None) is None:
            self.reported_unit(unit(), name)
        found = number()
        self._unit_confirmed[name] = self.reported_unit(unit(), name)
        return self._unit_confirmed[name].to_si(found)

    def ask_if_supported(self, command: str, reply: re.Pattern[str]) -> re.Match[str] | None:
        """For a query that not every model answers. Once it has been answered, silence is a fault."""
        if self._supported.get(command) is False:
            return None
        for _ in range(2):  # one lost reply must not switch a check off
            try:
                match = self.link.ask(command, reply, ignore=ANYTHING)
            except NoReply:
                if self._supported.get(command):
                    raise
            else:
                self._supported[command] = True
                return match
        self._supported[command] = False
        return None

    def forget_unanswered(self) -> None:
        """After a fault, what went unanswered is worth asking again."""
        self._supported = {command: True for command, answered in self._supported.items() if answered}


class Densitometer(Driver):
    """Measures one sample at a time, on request."""

    quantity = "density"

    def greet(self) -> None:
        """Asks something harmless, to see that the instrument is there."""
        raise NotImplementedError

    def begin(self, temperature: float | None) -> None:
        raise NotImplementedError

    def collect(self) -> DensityResult | None:
        raise NotImplementedError
