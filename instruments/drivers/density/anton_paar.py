"""Anton Paar DMA 4500/5000 and the M series. The cell's temperature is checked, never set."""

import re
from typing import ClassVar

from instruments.drivers.base import NEEDLESS_UNIT, Densitometer
from instruments.drivers.density.results import parse_result
from instruments.errors import NoValue
from instruments.options import Option
from instruments.reading import DensityResult
from instruments.units import CELSIUS

_MEMORY = 100
_COLUMNS = ("density", "temperature", "condition")
_ID = re.compile(r"(?i) *(serial number *:[ -~]*)")
# The later lines of the identity may still be arriving when the next command goes out.
_REST_OF_ID = re.compile(r"(?i) *(DMA|protocol version).*")
_START = re.compile(r"(?i) *(?!DMA|protocol)([a-z ]+?) *")
_STATE = re.compile(r"(?i) *measurement (not started|not finished|finished) *")


def _table_line(prefix: str, absent: str) -> re.Pattern[str]:
    return re.compile(rf"(?i) *(?:{absent} *|(?:{prefix} *: *)?(.*[,;].*))")


_TABLE = {
    "getdata": _table_line("data", "no new data available"),
    "getdatahead": _table_line("data head", "no data available"),
    "getdataunit": _table_line("data unit", "no data available"),
}


class ClassicDma(Densitometer):
    title = "Anton Paar DMA 4500, 5000"
    evidence = "manual"
    options = (
        Option("temperature_tolerance", float, 0.05, "Kelvins the cell may be off.", limits=(0.001, 5)),
        *(
            Option(f"{role}_column", str, None, f"Name of the {role} column, if unusual.")
            for role in _COLUMNS
        ),
        NEEDLESS_UNIT,
    )
    link_defaults: ClassVar = {"handshake": "xonxoff", "timeout": 5.0}
    ending = "\r"
    identity_query = ("getid", _ID)
    hint = "Use the DMA's PC port, not its printer port, and leave any login screen."

    def configure(self) -> None:
        self._temperature: float | None = None
        self._line: str | None = None

    def greet(self) -> None:
        self._state()

    def begin(self, temperature: float | None) -> None:
        self._temperature, self._line = temperature, None
        # The oldest unfetched result comes first. Fetching marks it, and erases nothing.
        if all(self._fetch("getdata") is not None for _ in range(_MEMORY + 1)):
            raise NoValue(
                "the densitometer keeps handing over old results, so a new one could not be told apart."
            )
        reply = self.link.ask("start", _START, _REST_OF_ID)[1].lower()
        if reply == "measurement already started":
            raise NoValue(
                "the densitometer is busy with another measurement. Let it finish, or stop it there."
            )
        if reply != "measurement started":
            raise NoValue(f"the densitometer would not start: '{reply}'. Look at its display.")

    def collect(self) -> DensityResult | None:
        if self._line is None:  # it is handed over once only, so it is kept through a fault below
            state = self._state()
            if state == "not finished":
                return None
            if state == "not started":
                raise NoValue("the measurement was stopped at the densitometer. Measure again.")
            self._line = self._fetch("getdata")
        head, units = self._fetch("getdatahead"), self._fetch("getdataunit")
        if self._line is None or head is None or units is None:
            raise NoValue(
                "the densitometer finished but handed over no result. Read its display, or measure again."
            )
        if self._fetch("getdata") is not None:
            raise NoValue(
                "the densitometer holds two new results, so one is another sample's. Measure again."
            )
        result = parse_result(
            head, units, self._line, {role: self.settings[f"{role}_column"] for role in _COLUMNS}
        )
        self._check_temperature(result.temperature)
        return result

    def _check_temperature(self, found: float) -> None:
        wanted = self._temperature
        if wanted is not None and round(abs(found - wanted), 6) > self.settings["temperature_tolerance"]:
            raise NoValue(
                f"the cell was at {CELSIUS.from_si(found):.3f} °C, not {CELSIUS.from_si(wanted):.3f} °C. "
                "Set that temperature at the densitometer and measure again."
            )

    def _state(self) -> str:
        return self.link.ask("finished", _STATE, _REST_OF_ID)[1].lower()

    def _fetch(self, command: str) -> str | None:
        return self.link.ask(command, _TABLE[command], _REST_OF_ID)[1]


class DmaM(ClassicDma):
    """The generations clash only over `getrawdata` and a number after `start`, which are never sent."""

    title = "Anton Paar DMA 4100 M, 4500 M, 5000 M"
    evidence = "manual, open-source driver"
    link_defaults: ClassVar = {"timeout": 5.0, "pause": 1.0}
    hint = "Printing to an RS-232 printer at the same time breaks the transfer."
