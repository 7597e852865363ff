"""What a driver adds when its instrument can be set. Only `instruments.control` calls these methods."""

from dataclasses import dataclass

from instruments.drivers.base import Driver
from instruments.errors import SettingsError
from instruments.options import Option
from instruments.units import Unit, find_unit

PROBES = Option("inputs", list, None, "Which sensors are read. By default, the bath's.", ("bath", "external"))

PATIENCE = Option("confirm_within", float, 2.0, "Seconds that a write may take to show.", limits=(0, 30))


@dataclass(frozen=True)
class Dial:
    """A set point as the instrument holds it: `number` and its smallest `step` are in `unit`."""

    number: float
    step: float
    unit: Unit

    @classmethod
    def from_text(cls, text: str, unit: Unit) -> "Dial":
        """For a bath that shows its step by its decimals. All take one decimal, and none more than two."""
        return cls(float(text), 0.01 if len(text.partition(".")[2]) > 1 else 0.1, unit)

    @property
    def text(self) -> str:
        return f"{self.number:.{len(f'{self.step:g}'.partition('.')[2])}f}"

    @property
    def steps(self) -> int:
        return round(self.number / self.step)


@dataclass(frozen=True)
class Status:
    running: bool | None = None  # None if the instrument does not say
    fault: str | None = None
    obstacle: str = ""  # why it may have passed over a command
    manual: bool = False  # it takes no commands until someone changes that at its panel
    only_acknowledges: bool = False  # it answers a start or a stop, but cannot be asked whether it runs


class Settable(Driver):
    """Reading never calls these methods. A refusal by the instrument raises `Refused`."""

    can_stop = False  # and start
    has_watchdog = False  # one that can be armed through the port
    wears_memory = False  # each write goes to memory that lasts for a limited number of writes

    @classmethod
    def all_options(cls) -> list[Option]:
        return [*super().all_options(), PATIENCE]

    def check_settable(self) -> None:
        """Raises `SettingsError` if its options do not say how to set it."""

    def check_display_unit(self) -> None:
        """For a bath that may not report its unit. With K, 40 °C would be sent as 313.15."""
        unit = find_unit(self.settings["unit"] or "", self.quantity)
        if unit and unit.name not in ("°C", "°F"):
            raise SettingsError(f"unit is the one on the bath's display: °C or °F, not {unit.name}.")

    def dial(self) -> Dial:
        raise NotImplementedError

    def turn_to(self, dial: Dial) -> None:
        """Sends the set point, once. `dial` has the step and the unit that were just read."""
        raise NotImplementedError

    def status(self) -> Status:
        raise NotImplementedError

    def switch(self, on: bool) -> None:
        raise NotImplementedError

    def set_watchdog(self, seconds: int, fallback: float | None) -> None:
        """0 switches it off. `fallback` is a safe set point in SI, for a watchdog that goes to one."""
        raise NotImplementedError

    def feed_watchdog(self, seconds: int) -> None:
        """For a watchdog that queries do not feed."""
