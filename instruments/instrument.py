"""One instrument on one port, as the rest of Tieline sees it."""

import math
import time
from collections.abc import Callable, Mapping
from typing import Any

from instruments.drivers import load_driver
from instruments.drivers.base import Densitometer
from instruments.errors import Garbled, InstrumentError, LinkError, NoReply, NoValue, SettingsError
from instruments.links.addresses import check_address, port_key
from instruments.links.link import Link
from instruments.options import LINK_OPTIONS, settle_options
from instruments.reading import DensityResult, Reading
from instruments.session import Result, Session

__all__ = ["DensityResult", "Instrument"]

_OF_THE_PORT = ("baudrate", "bytesize", "parity", "stopbits", "handshake", "dtr", "rts")
_LONGEST_BACK_OFF = 30.0
_MEASUREMENT_OUTLASTS = 3  # link faults in a row
_NEVER_BELOW_ZERO = ("temperature", "resistance", "period", "refractive_index")


class Instrument:
    """Checks its settings at once, and opens the port at first use. For one thread at a time."""

    def __init__(
        self,
        driver: str,
        port: str,
        options: Mapping[str, Any],
        monotonic: Callable[[], float] = time.monotonic,
    ) -> None:
        kind = load_driver(driver)
        self.settings = {o.name: o.default for o in LINK_OPTIONS} | settle_options(
            kind.all_options(), options
        )
        if kind.needs_port:
            check_address(port, self.settings)
        self.link = Link(port, self.settings, kind.ending)
        self.driver = kind(self.link, self.settings, monotonic)
        self.outputs = self.driver.outputs
        self.on_request = isinstance(self.driver, Densitometer)
        self.fault: InstrumentError | None = None  # what ended the last poll, if anything did
        self._monotonic = monotonic
        self._session = Session(self.driver)
        self._retry_at = -math.inf
        self._measuring = False
        self._on_its_port = [self]

    @property
    def identity(self) -> str | None:
        """As first seen. It outlasts `close`, and another one is a fault."""
        return self.driver.identity

    def share_port_with(self, other: "Instrument") -> None:
        """Before first use: joins an RS-485 line or a GPIB adapter. Each may then have its own thread."""
        for neighbour in other._on_its_port:
            self._check_neighbour(neighbour)
        self.link.connection = other.link.connection
        self.link.connection.shared = True
        self._on_its_port, self._session.line = other._on_its_port, other._session.line
        self._on_its_port.append(self)
        self._session.line.append(self._session)

    def _check_neighbour(self, other: "Instrument") -> None:
        ours, theirs = self.settings["gpib_address"], other.settings["gpib_address"]
        if ours is not None or theirs is not None:
            if ours is None or theirs is None or ours == theirs:
                raise SettingsError("On a GPIB adapter, each needs its own gpib_address.")
            return
        for driver in (self.driver, other.driver):
            if driver.station is None and "address" in driver.settings:
                raise SettingsError("To share an RS-485 line, give each its own address.")
            if driver.station is None:
                raise SettingsError(
                    "Give each its own port. For several inputs of one instrument, use inputs."
                )
        if type(self.driver) is type(other.driver) and self.driver.station == other.driver.station:
            raise SettingsError("Both would read the same instrument. Give each its own port or address.")
        if not port_key(self.link.address).startswith("socket://") or "rfc2217" in self.link.address:
            for key in _OF_THE_PORT:
                if self.settings[key] != other.settings[key]:
                    raise SettingsError(
                        f"Their {key} must be the same, not {other.settings[key]} and {self.settings[key]}."
                    )

    def connect(self) -> None:
        """Opens the port and makes sure that something sensible answers."""
        try:
            self._session.run(self._try_out)
        except NoValue:
            pass  # an overloaded or unsteady instrument is connected all the same
        except (NoReply, Garbled) as error:
            mend = f"Check that it is on, its cable and its link settings. {self.driver.hint}"
            raise type(error)(f"{self.link.address}: {error}. {mend}".strip()) from error
        self._retry_at = -math.inf

    def _try_out(self) -> None:
        if isinstance(self.driver, Densitometer):
            self.driver.greet()
        elif not self.driver.listens:
            self.driver.read()

    def poll(self, *, back_off: bool = True) -> list[Reading]:
        """One reading per output, or none when nothing is due: typed, or listened to and not overdue.

        A densitometer starts a measurement, and gives none until that has finished.
        """
        if not back_off or self._monotonic() >= self._retry_at:
            try:
                readings = self._measure() if self.on_request else self._session.run(self.driver.read)
            except InstrumentError as error:
                self.fault, faults = error, self._session.faults
                # The first retry is at once; then after 1, 2, 4… seconds.
                wait = min(2.0 ** min(faults - 2, 10), _LONGEST_BACK_OFF) if faults > 1 else -math.inf
                self._retry_at = self._monotonic() + wait
            else:
                self.fault, self._retry_at = None, -math.inf
                return [_vetted(reading) for reading in readings]
        return [Reading(quantity, None, str(self.fault), name) for quantity, name in self.outputs]

    def exchange(self, action: Callable[[], Result], *, once: bool = False) -> Result:
        """Runs driver calls with the port open and the identity checked. `once` forbids a second try."""
        return self._session.run(action, once=once)

    def _measure(self) -> list[Reading]:
        if not self._measuring:
            self.begin_density(None)
        result = self.collect_density()
        return [Reading("density", result.density)] if result else []

    def begin_density(self, temperature: float | None) -> None:
        """Starts on the sample in the cell. Its result must be at `temperature`, if one is given."""
        meter = self._densitometer()
        self._measuring = False
        self._session.run(lambda: meter.begin(temperature))
        self._measuring = True

    def collect_density(self) -> DensityResult | None:
        """None while the measurement goes on, which it does through a brief fault of the link."""
        meter = self._densitometer()
        if not self._measuring:
            raise NoValue("no measurement was started.")
        try:
            result = self._session.run(meter.collect)
        except InstrumentError as error:
            if (
                isinstance(error, NoReply | Garbled | LinkError)
                and self._session.faults < _MEASUREMENT_OUTLASTS
            ):
                return None
            self._measuring = False
            raise
        self._measuring = result is None
        return result

    def _densitometer(self) -> Densitometer:
        if not isinstance(self.driver, Densitometer):
            raise SettingsError(f"{self.driver.title} does not measure on request. Poll it.")
        return self.driver

    def close(self) -> None:
        self._session.close()
        self._retry_at = -math.inf


def _vetted(reading: Reading) -> Reading:
    """The last guard, whichever driver it was: an impossible number is not a value."""
    value = reading.value
    if value is None:
        return reading
    if not math.isfinite(value):
        return Reading(reading.quantity, None, f"overload: the instrument sent {value:g}.", reading.input)
    if value <= 0 and reading.quantity in _NEVER_BELOW_ZERO:
        cause = f"impossible {reading.quantity} ({value:g} in SI). Check the sensor and the unit."
        return Reading(reading.quantity, None, cause, reading.input)
    return reading
