"""The only way to write to an instrument: within limits, and read back. Values are in SI."""

import math
import time
from collections.abc import Callable
from dataclasses import dataclass, replace

from instruments.drivers.settable import Dial, Settable
from instruments.errors import NotSent, NoValue, OutOfLimits, Refused, SettingsError
from instruments.instrument import Instrument

_ROUND_OFF = 1e-12  # relative: 140 °F and 60 °C are the same limit
_FLOAT32 = 1e-6  # relative: a large number in a float32 has fewer decimals than its step
_LOOK_AGAIN = 0.5  # seconds


@dataclass(frozen=True)
class Limits:
    lowest: float
    highest: float

    def __post_init__(self) -> None:
        if not (math.isfinite(self.lowest) and math.isfinite(self.highest) and self.lowest <= self.highest):
            raise SettingsError("the limits must be numbers, and the lowest must not be above the highest.")

    def __contains__(self, value: float) -> bool:
        slack = _ROUND_OFF * max(abs(self.lowest), abs(self.highest))
        return self.lowest - slack <= value <= self.highest + slack

    def check(self, value: float) -> None:
        if value not in self:
            raise OutOfLimits(
                f"{value:g} is outside the limits, {self.lowest:g} to {self.highest:g} (in SI). "
                "Nothing was sent."
            )


@dataclass(frozen=True)
class State:
    """What the instrument says of itself. `running` is None if it does not say."""

    set_point: float
    resolution: float
    running: bool | None
    fault: str | None
    manual: bool = False  # it takes no commands, so it could not be made safe either
    only_acknowledges: bool = False  # a start or a stop; it cannot be asked whether it runs

    @property
    def may_run(self) -> bool:
        """A start may be taken on trust, as no harm comes if it has failed. A stop never is."""
        return bool(self.running or self.only_acknowledges)

    def holds(self, set_point: float) -> bool:
        """Whether this is still the set point that `Controller.set` confirmed."""
        return abs(self.set_point - set_point) <= self.resolution / 2


class NotConfirmed(Refused):
    """The read-back differs from what was written. `state` is what the instrument holds."""

    def __init__(self, message: str, state: State) -> None:
        super().__init__(message)
        self.state = state


def settable(instrument: Instrument) -> Settable:
    """Its driver, or a `SettingsError` that says why it cannot be set."""
    if not isinstance(driver := instrument.driver, Settable):
        raise SettingsError(f"{driver.title} cannot be set. It is only read.")
    driver.check_settable()
    return driver


class Controller:
    """Making one sends nothing. It shares the instrument's port, so use both from one thread at a time.

    A method returns only what the instrument has confirmed, or raises `InstrumentError`. It repeats no write.
    """

    def __init__(self, instrument: Instrument, limits: Limits) -> None:
        driver = settable(instrument)
        self.instrument, self.limits, self._driver = instrument, limits, driver
        self.quantity = driver.quantity
        self.can_stop, self.has_watchdog = driver.can_stop, driver.has_watchdog
        self.wears_memory = driver.wears_memory
        self.patience: float = instrument.settings["confirm_within"]
        self.has_written = False  # a set point, confirmed or not
        self._watchdog = 0

    def state(self) -> State:
        """Also feeds the watchdog, if it is armed."""
        return self.instrument.exchange(lambda: self._read_back()[0])

    def set(self, target: float) -> State:
        """Writes the nearest value within the limits that the instrument can hold. It starts nothing."""
        self.limits.check(target)
        present = self.instrument.exchange(self._driver.dial)
        wanted = self._nearest(target, present)

        def agrees(state: State) -> bool:
            slack = max(wanted.step / 2, _FLOAT32 * abs(wanted.number))
            return bool(abs(wanted.unit.from_si(state.set_point) - wanted.number) < slack)

        def write() -> State:
            if not (self.wears_memory and wanted.steps == present.steps):
                self._turn_to(wanted)
            state, obstacle = self._read_back_until(agrees)
            if not agrees(state):
                held, unit = wanted.unit.from_si(state.set_point), wanted.unit.name
                raise NotConfirmed(
                    f"the set point reads back as {held:g} {unit}, not {wanted.number:g} {unit}. "
                    + (obstacle or "Check the instrument's own limits, and that it allows remote control."),
                    state,
                )
            return state

        return self.instrument.exchange(write, once=True)

    def _turn_to(self, dial: Dial) -> None:
        before, self.has_written = self.has_written, True
        try:
            self._driver.turn_to(dial)
        except NotSent:
            self.has_written = before
            raise

    def start(self) -> State:
        """Refused while the instrument holds a set point outside the limits: set one first."""
        self._check_can_stop()
        if (state := self.state()).set_point not in self.limits:
            raise NotConfirmed("it was not started, because its set point is outside the limits.", state)
        return self._switch(True)

    def stop(self) -> State:
        self._check_can_stop()
        return self._switch(False)

    def arm_watchdog(self, seconds: float, fallback: float | None = None) -> bool:
        """Whether the instrument will now act by itself if `state` is not called for this long.

        It stops or goes to `fallback`, as its model decides.
        """
        if fallback is not None:
            self.limits.check(fallback)
        if not self.has_watchdog:
            return False
        whole = max(math.ceil(seconds), 1)
        try:
            self.instrument.exchange(lambda: self._driver.set_watchdog(whole, fallback), once=True)
        except NoValue:  # not every model has one, or takes this long a time
            return False
        self._watchdog = whole
        return True

    def disarm_watchdog(self, *, inherited: bool = False) -> None:
        """With `inherited`, also one that an earlier process may have armed."""
        if self._watchdog or (inherited and self.has_watchdog):
            self.instrument.exchange(lambda: self._driver.set_watchdog(0, None), once=True)
            self._watchdog = 0

    def _check_can_stop(self) -> None:
        if not self.can_stop:
            raise SettingsError("this instrument cannot be started or stopped through its port.")

    def _switch(self, on: bool) -> State:
        def agrees(state: State) -> bool:
            return state.may_run if on else state.running is False

        def write() -> State:
            if not (self.wears_memory and self._driver.status().running is on):
                self._driver.switch(on)
            state, obstacle = self._read_back_until(agrees)
            if not agrees(state):
                if state.only_acknowledges:
                    raise NotConfirmed("it accepted the stop, but does not say whether it runs.", state)
                cause = state.fault or obstacle or "Check that it allows remote control."
                raise NotConfirmed(f"the instrument did not {'start' if on else 'stop'}. {cause}", state)
            return state

        return self.instrument.exchange(write, once=True)

    def _read_back_until(self, agrees: Callable[[State], bool]) -> tuple[State, str]:
        deadline = time.monotonic() + self.patience
        state, obstacle = self._read_back()  # a complaint is given only once
        while not agrees(state) and time.monotonic() < deadline:
            time.sleep(_LOOK_AGAIN)
            state = self._read_back()[0]
        return state, obstacle

    def _read_back(self) -> tuple[State, str]:
        if self._watchdog:
            self._driver.feed_watchdog(self._watchdog)
        dial, status = self._driver.dial(), self._driver.status()
        set_point, resolution = dial.unit.to_si(dial.number), dial.unit.to_si(dial.step, difference=True)
        told = status.running, status.fault, status.manual, status.only_acknowledges
        return State(set_point, resolution, *told), status.obstacle

    def _nearest(self, target: float, dial: Dial) -> Dial:
        steps = dial.unit.from_si(target) / dial.step
        for count in sorted((math.floor(steps), math.ceil(steps)), key=lambda count: abs(count - steps)):
            if dial.unit.to_si(count * dial.step) in self.limits:
                return replace(dial, number=count * dial.step)
        raise OutOfLimits(
            f"the instrument's step is {dial.step:g} {dial.unit.name}, and no step is within the limits. "
            "Nothing was written."
        )
