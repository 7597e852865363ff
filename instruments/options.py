"""The options of an instrument, and how they are checked."""

import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from instruments.errors import SettingsError, offer

_TERMINATORS = {"crlf": "\r\n", "cr": "\r", "lf": "\n", "none": ""}
_SWITCH = {"true": True, "on": True, "false": False, "off": False}
ONE_BYTE = r"0x[0-9a-fA-F]{2}|[\x00-\xff]"
_KINDS = {
    bool: "true or false",
    int: "a whole number",
    float: "a number, without a unit",
    str: "text",
    list: 'a list such as ["1", "2"]',
    dict: "a table",
}


@dataclass(frozen=True)
class Option:
    """One key. `choices` and `pattern` apply to each member of a list."""

    name: str
    kind: type
    default: Any
    help: str
    choices: Sequence[Any] = ()
    limits: tuple[float, float] = (-math.inf, math.inf)
    pattern: str = ""

    @property
    def summary(self) -> str:
        return self.help + (f" [{' '.join(map(str, self.choices))}]" if self.choices else "")

    def checked(self, given: Any) -> Any:
        try:
            value = self._converted(given)
        except (TypeError, ValueError, OverflowError, KeyError):
            raise SettingsError(f"{self.name} must be {_KINDS[self.kind]}, not {given!r}.") from None
        if self.kind is list:
            return list(dict.fromkeys(self._allowed(member) for member in value))
        return self._allowed(value)

    def _converted(self, given: Any) -> Any:
        """Text is accepted for numbers and lists, because the command line has nothing else."""
        if self.kind is bool:
            return _SWITCH[str(given).lower()]
        if isinstance(given, bool):
            raise TypeError
        if self.kind is list:
            members = given if isinstance(given, list | tuple) else str(given).split(",")
            if not members:
                raise ValueError
            return [str(member).strip() for member in members]
        if isinstance(given, Mapping) != (self.kind is dict) or isinstance(given, list | tuple):
            raise TypeError
        if self.kind is int and str(given).lower().startswith("0x"):
            return int(given, 16)
        if self.kind is int and not float(given).is_integer():
            raise ValueError
        return self.kind(given)

    def _allowed(self, value: Any) -> Any:
        if self.choices:
            for choice in self.choices:
                if value == choice or str(value).lower() == str(choice).lower():
                    return choice
            raise SettingsError(f"{self.name} cannot be {value!r}. Use {', '.join(map(str, self.choices))}.")
        if self.kind in (int, float) and not self.limits[0] <= value <= self.limits[1]:
            low, high = self.limits
            raise SettingsError(f"{self.name} must be from {low:g} to {high:g}, not {value}. {self.help}")
        if self.pattern and not re.fullmatch(self.pattern, value):
            raise SettingsError(f"{self.name} cannot be {value!r}. {self.help}")
        return value


LINK_OPTIONS = (
    Option("baudrate", int, 9600, "Speed of a serial line.", limits=(50, 4e6)),
    Option("bytesize", int, 8, "Data bits.", choices=(7, 8)),
    Option("parity", str, "N", "None, even or odd.", choices=("N", "E", "O")),
    Option("stopbits", float, 1, "Stop bits.", choices=(1, 1.5, 2)),
    Option("handshake", str, "none", "Flow control.", choices=("none", "xonxoff", "rtscts", "dsrdtr")),
    Option("dtr", bool, None, "Holds the DTR line on or off. Usually it is on."),
    Option("rts", bool, None, "Holds the RTS line on or off. Usually it is on."),
    Option(
        "terminator",
        str,
        None,
        "What ends a command, if not the usual: crlf, cr, lf, none, or one byte such as 0x03.",
        pattern=rf"(?i:{'|'.join(_TERMINATORS)})|\r\n|{ONE_BYTE}",
    ),
    Option(
        "gpib_address", int, None, "On a Prologix GPIB adapter: the instrument's address.", limits=(0, 30)
    ),
    Option("timeout", float, 1.0, "Seconds to wait for a reply.", limits=(0.001, 120)),
    Option("pause", float, 0.0, "Seconds to leave between commands.", limits=(0, 10)),
    Option("visa_library", str, None, "The library for a VISA address, as PyVISA names it."),
)


def characters(name: str) -> str:
    """What a terminator or a byte stands for: "crlf", "0x03" or ";"."""
    return chr(int(name, 16)) if name.startswith("0x") else _TERMINATORS.get(name.lower(), name)


def settle_options(options: Sequence[Option], given: Mapping[str, Any]) -> dict[str, Any]:
    """Every option's value: the given one, checked, or else its default."""
    known = {option.name: option for option in options}
    for key in given:
        if key not in known:
            raise SettingsError(f"'{key}' is not an option of this driver. {offer(key, known)}")
    return {
        name: option.default if given.get(name) is None else option.checked(given[name])
        for name, option in known.items()
    }
