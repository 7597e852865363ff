"""A SCPI multimeter or scanner, reading platinum thermometers or the signals of analogue transmitters."""

import re
from typing import ClassVar

from instruments.drivers.base import IDN_REPLY, NEEDLESS_UNIT, Driver, measured
from instruments.errors import NoValue, SettingsError
from instruments.options import Option
from instruments.platinum import temperature_at
from instruments.reading import Reading

# The exponent comes last, so requiring it exposes a cut reply. A Keithley may add a unit and more fields.
_READING = re.compile(r" *([-+]?[0-9]\.[0-9]+[Ee][-+]?[0-9]{2,3}) ?([A-Z][A-Z0-9]*)? *(?:,(.*))?")
_FUNCTION = re.compile(r' *"([A-Z:]+)" *')
_USUAL_QUERY = "MEAS:FRES? DEF,DEF"
_SIGNALS = {"voltage": "MEAS:VOLT:DC?", "current": "MEAS:CURR:DC?"}
_KEITHLEY_UNITS = {"temperature": "OHM", "voltage": "VDC", "current": "ADC"}


class ScpiDmm(Driver):
    title = "SCPI multimeter or scanner: platinum thermometers, volts, amperes"
    evidence = "manuals (34401A, 34420A, 2700), open-source drivers (34970A)"
    options = (
        Option("r0", float, 100.0, "The probe's ohms at 0 °C.", limits=(0.1, 1e5)),
        Option(
            "query",
            str,
            _USUAL_QUERY,
            "MEAS:FRES? or MEAS:RES? with any arguments, or READ? for a meter set to ohms at its panel.",
            pattern=r"(?i):?(MEAS(URE)?:F?RES(ISTANCE)?\?[ \w.,()@+-]*|READ\?)",
        ),
        Option("quantity", str, "temperature", "What it measures.", choices=tuple(_KEITHLEY_UNITS)),
        Option(
            "inputs",
            list,
            None,
            'A scanner\'s channels, as ["101", "102:voltage", "121:current"].',
            pattern=r"[1-9][0-9]{2,3}(:(temperature|voltage|current))?",
        ),
        NEEDLESS_UNIT,
    )
    link_defaults: ClassVar = {"stopbits": 2, "timeout": 3.0}
    ending = "\n"
    identity_query = ("*IDN?", IDN_REPLY)
    hint = (
        "On RS-232 these meters need a null-modem cable, and the interface chosen at the panel. "
        "A Keithley may be at 4800 baud."
    )

    def configure(self) -> None:
        entries = [entry.partition(":") for entry in self.settings["inputs"] or [""]]
        self._inputs = {name: quantity or self.settings["quantity"] for name, _, quantity in entries}
        if len(self._inputs) < len(entries):
            raise SettingsError("inputs names a channel twice. Each channel measures one thing.")
        query = self.settings["query"].upper()
        if self.settings["inputs"] and ("@" in query or "READ" in query):
            raise SettingsError("with inputs, query must be MEAS:FRES? or MEAS:RES?, without a channel.")
        if query != _USUAL_QUERY and "temperature" not in self._inputs.values():
            raise SettingsError("query is only for thermometers. Remove it.")
        self._undo: list[str] = []

    @property
    def outputs(self) -> list[tuple[str, str]]:
        return [
            (given, name)
            for name, quantity in self._inputs.items()
            for given in ((quantity, "resistance") if quantity == "temperature" else (quantity,))
        ]

    def prepare(self) -> None:
        if self.link.port and not self.link.port.whole_messages:  # a socket may lead to an RS-232 adapter
            self._change("SYST:REM", undo="SYST:LOC")
        self._arguments_due = self.settings["query"].upper().partition("?")[2].strip() not in ("", "DEF,DEF")
        self._keithley_runs = True
        self._last_function: str | None = None

    def _change(self, command: str, undo: str) -> None:
        self.link.send(command)
        if undo not in self._undo:
            self._undo.append(undo)

    def leave(self) -> None:
        while self._undo:
            self.link.send(self._undo.pop())

    def read(self) -> list[Reading]:
        readings = []
        for name, quantity in self._inputs.items():
            number = None
            try:
                number = self._number(name, quantity)
                value = temperature_at(number, self.settings["r0"]) if quantity == "temperature" else number
                first = Reading(quantity, value, input=name)
            except NoValue as error:
                first = Reading(quantity, None, str(error), name)
            readings.append(first)
            if quantity == "temperature":
                readings.append(Reading("resistance", number, first.error if number is None else None, name))
        return readings

    def _number(self, name: str, quantity: str) -> float:
        query = _SIGNALS.get(quantity, self.settings["query"])
        if name:
            command, _, arguments = query.partition("?")
            arguments = "" if arguments.strip().upper() in ("", "DEF,DEF") else arguments.strip() + ","
            query = f"{command}? {arguments}(@{name})"
        reply = self.link.ask(query, _READING) if "@" in query else self._with_settings_kept(query)
        number, unit, more = reply.groups()
        value = measured(number)
        if unit and not unit.startswith(_KEITHLEY_UNITS[quantity]):
            raise NoValue(
                f"unit changed: the meter shows {unit}, not {_KEITHLEY_UNITS[quantity]}. Set it back."
            )
        if more and "@" in query and _READING.fullmatch(more):
            raise NoValue("the meter sent several readings. Name one channel in query, or several in inputs.")
        channels = [
            field for field in map(str.strip, (more or "").split(",")) if re.fullmatch(r"\d{3}", field)
        ]
        if name and channels and name not in channels:
            raise NoValue(
                f"the meter read channel {channels[0]}, not {name}. Check its card and the INPUTS switch."
            )
        return value

    def _with_settings_kept(self, query: str) -> re.Match[str]:
        """MEAS? undoes the range, integration and null set at the panel, so it is sent only when needed."""
        asked = re.search(r"FRES|RES|VOLT|CURR", query.upper())
        wanted = (asked[0],) if asked else ("FRES", "RES")
        function, self._last_function = self._last_function or self._function(), None
        if asked and (function not in wanted or self._arguments_due):
            self._arguments_due = False
            return self.link.ask(query, _READING)
        if self._keithley_runs and "KEITHLEY" in (self.identity or "").upper():
            self._change(":INIT:CONT OFF", undo=":INIT:CONT ON")  # it refuses READ? while it runs by itself
            self._keithley_runs = False
        reply = self.link.ask("READ?" if asked else query, _READING)
        self._last_function = self._function()
        for found in (function, self._last_function):
            if found not in (None, *wanted):
                raise NoValue(f"unit changed: the meter measures {found}, not {wanted[0]}. Leave it on that.")
        return reply

    def _function(self) -> str | None:
        found = self.ask_if_supported("FUNC?", _FUNCTION)
        return found[1].removesuffix(":DC") if found else None
