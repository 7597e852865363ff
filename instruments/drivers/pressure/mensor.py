"""Mensor and WIKA CPT transducers, in either command set."""

import re
from typing import ClassVar

from instruments.drivers.base import IDN_REPLY, NUMBER, SIGNED_OR_DECIMAL, Driver, measured
from instruments.errors import Garbled, NoReply, NoValue, SettingsError
from instruments.links.link import ANYTHING, shown
from instruments.options import Option

_UNIT, _ERROR = 1, 32
_WANTED = _UNIT + _ERROR
_FIELDS = (_UNIT, 2, 4, 8, 16, _ERROR, 64)  # in the order they follow the pressure
_WHOLE_NUMBER = re.compile(r" *\+?([0-9]{1,3}) *")
_PRESSURE = re.compile(rf" *({SIGNED_OR_DECIMAL}) *((?:,[ -~]*)?)")
_TYPE = re.compile(r"(?i) *(a|abs|absolute|g|gau?ge) *")  # the exact words are unconfirmed
_ERRORS = {
    1: "overload: over pressure",
    2: "overload: under pressure",
    3: "over temperature",
    4: "under temperature",
    7: "UART overflow",
    8: "error queue full",
    9: "out of calibration",
}


class MensorCpt(Driver):
    title = "Mensor, WIKA CPT9000, CPT6020, CPT61xx, CPT6010"
    evidence = "manuals; the CPT6100's link settings are unknown"
    quantity = "pressure"
    options = (
        Option("unit", str, None, "The transducer's unit. Required with the legacy set, which does not say."),
        Option(
            "command_set",
            str,
            "auto",
            "CPT61xx and CPT6010 are legacy.",
            choices=("auto", "default", "legacy"),
        ),
        Option("address", str, None, "On RS-485: one of 0-9 and A-Z, or * for any.", pattern=r"[0-9A-Z*]"),
    )
    link_defaults: ClassVar = {"baudrate": 57600}
    hint = "On RS-485, set address. A CPT6100's baud rate has to be given."

    def configure(self) -> None:
        self._set: str = self.settings["command_set"]
        address = self.settings["address"]
        self._prefix, self._legacy_prefix = f"#{address} " if address else "", f"#{address or '*'}"
        sender = "[0-9A-Z]" if address in (None, "*") else address
        self._legacy_pressure = re.compile(rf" *{sender} +({NUMBER}) *")
        self._legacy_identity = re.compile(rf" *{sender} +ID +([ -~]+)")
        self.station = None if address == "*" else address
        self._mask: int | None = None
        self._type: re.Match[str] | None = None
        if self._set == "legacy" and self.settings["unit"] is None:
            raise SettingsError(self.unit_needed())

    def prepare(self) -> None:
        if self._set == "auto":
            try:
                self._speak("default")
                self.link.ask(self._prefix + "PRESS?", _PRESSURE, ANYTHING)
                self._set = "default"
            except NoReply:
                self._speak("legacy")
                self.link.ask(self._legacy_prefix + "?", self._legacy_pressure, ANYTHING)
                self._set = "legacy"
            # What answered may have been a late reply, with the true one behind it.
            self.link.await_quiet(min(self.link.timeout, 0.05))
        self._speak(self._set)
        if self._set == "default":
            self._choose_fields()
            self._type = self.ask_if_supported(self._prefix + "TYPE?", _TYPE)

    def _speak(self, command_set: str) -> None:
        if command_set == "legacy":
            self.link.ending, self.identity_query = "\r", (self._legacy_prefix + "ID?", self._legacy_identity)
        else:
            self.link.ending, self.identity_query = "\r\n", (self._prefix + "*IDN?", IDN_REPLY)

    def _choose_fields(self) -> None:
        """Over-pressure is not in the number. The reply to a setting is unknown, so the mask is read back."""
        self.link.send(f"{self._prefix}OUTPUT_MASK {_WANTED}")
        mask = self.ask_if_supported(self._prefix + "OUTPUT_MASK?", _WHOLE_NUMBER)
        self._mask = int(mask[1]) if mask else None

    def value(self, name: str) -> float:
        if self._set == "legacy":
            reply = self.link.ask(self._legacy_prefix + "?", self._legacy_pressure)
            return self.in_configured_unit(measured(reply[1]))
        reply = self.link.ask(self._prefix + "PRESS?", _PRESSURE)
        fields = self._fields(reply)
        if self._type:
            self.reported_gauge(self._type[1][0] in "gG")
        self._check_errors(fields.get(_ERROR))
        if _UNIT in fields:
            return self.reported_unit(fields[_UNIT]).to_si(measured(reply[1]))
        return self.in_configured_unit(measured(reply[1]))

    def _fields(self, reply: re.Match[str]) -> dict[int, str]:
        texts = [text.strip() for text in reply[2].split(",")[1:]]
        mask = self._mask if self._mask is not None else _WANTED if texts else 0
        bits = [bit for bit in _FIELDS if mask & bit]
        if len(texts) != len(bits):  # a power cut resets the mask
            raise Garbled(f"garbled reply to PRESS?: {shown(reply[0])} does not fit OUTPUT_MASK {mask}")
        return dict(zip(bits, texts, strict=True))

    def _check_errors(self, flag: str | None) -> None:
        if flag == "0":
            return
        newest = self.ask_if_supported(self._prefix + "ERR?", _WHOLE_NUMBER)
        code = int(newest[1]) if newest else 0
        if code or flag is not None:
            raise NoValue(f"{_ERRORS.get(code, 'the error flag is set')} (the transducer's error {code}).")
