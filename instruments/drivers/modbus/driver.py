"""The `modbus` driver: one number and one set point, by a profile or by their registers."""

import math
import time
from contextlib import suppress

from instruments.drivers.base import INVALID, measured
from instruments.drivers.modbus.profiles import SET_POINTS, SetPoint
from instruments.drivers.modbus.registers import TYPES, NoSuchRegister, Registers
from instruments.drivers.settable import Dial, Settable, Status
from instruments.errors import NoReply, NotSent, NoValue, Refused, SettingsError, UnitMissing
from instruments.options import Option
from instruments.units import UNITS

_OF_A_REGISTER = ("register", "set_register", "type", "scale", "function", "invalid")
_SILENCE_BETWEEN_FRAMES = 3.5 * 11  # bits
_FLOAT_STEP = 0.001  # a float has no step of its own; a float32 holds this one up to 8000
# The sizes that a true value has. With its words swapped, 25.0 is 2e-41, which would pass for 0 °C.
_USUAL_TEMPERATURE, _USUAL_SIZE = (1e-6, 1e5), (1e-12, 1e12)
_CODES = {"int16": 1 << 16, "int32": 1 << 32}  # manuals write -1 as 65535 or 0xFFFF
_EUROTHERM_FLOATS = 0x8000
_WATLOW_UNITS, _WATLOW_SOUND = {15: "°C", 30: "°F"}, 61
_WATLOW_FAULTS = {65: "open", 127: "shorted"}
_AUTONICS_UNITS = {0: "°C", 1: "°F"}


class _BrokenSensor(NoValue):
    pass


class Modbus(Settable):
    title = "Modbus RTU or TCP: any register, or a temperature controller"
    evidence = "pymodbus; profiles from manuals and open-source drivers"
    options = (
        Option("address", int, 1, "The instrument's address, or unit identifier.", limits=(0, 255)),
        Option("framing", str, "rtu", "rtu also on a serial device server.", choices=("rtu", "tcp")),
        Option(
            "profile",
            str,
            None,
            "A controller whose registers are known.",
            choices=("eurotherm", "watlow", "omega", "autonics"),
        ),
        Option("decimals", int, None, "For eurotherm: the decimal places it shows.", limits=(0, 4)),
        Option("register", int, None, "Its address as sent, counted from 0.", limits=(0, 65535)),
        Option("set_register", int, None, "The set point's register, if it is set.", limits=(0, 65535)),
        Option("type", str, None, "How the number is stored.", choices=tuple(TYPES)),
        Option("scale", float, None, "What the number is multiplied by. By default 1.", limits=(-1e30, 1e30)),
        Option("function", int, None, "3 (the default) for holding, 4 for input registers.", choices=(3, 4)),
        Option(
            "word_order",
            str,
            None,
            "Of a number in several registers. By default high-first, but low-first for watlow.",
            choices=("high-first", "low-first"),
        ),
        Option("quantity", str, None, "What it measures. For a profile, temperature.", choices=tuple(UNITS)),
        Option("unit", str, None, "The unit of the scaled number. Required, except for watlow and autonics."),
        INVALID,
    )
    signs_replies = wears_memory = True
    hint = (
        "Check address and framing, and that the RS-485 wires A and B are not swapped. Many use parity E. "
        "Modbus TCP is usually at socket://HOST:502."
    )

    def configure(self) -> None:
        settings, profile = self.settings, self.settings["profile"]
        self._check_keys()
        self.quantity = settings["quantity"] or "temperature"
        says_unit = profile in ("watlow", "autonics")
        if self.quantity == "refractive_index" and settings["unit"] is None:
            self.unit = UNITS[self.quantity][0]
        elif settings["unit"] is None and not says_unit:
            raise UnitMissing(self.unit_needed())
        if settings["framing"] == "rtu":
            if not 1 <= settings["address"] <= 250:
                raise SettingsError("address must be from 1 to 250 with rtu framing.")
            self.link.pause = max(self.link.pause, _SILENCE_BETWEEN_FRAMES / settings["baudrate"])
        self._registers = Registers(self.link, settings["address"], settings["framing"])
        self._function = settings["function"] or 3
        self._word_order = settings["word_order"] or ("low-first" if profile == "watlow" else "high-first")
        self.station = f"{settings['address']} {profile or (self._function, settings['register'])}"
        self._set_point = SET_POINTS.get(profile)
        if (register := settings["set_register"]) is not None:
            self._set_point = SetPoint(register, register, settings["type"])
        self.can_stop = bool(self._set_point and self._set_point.switch)
        self._scale = settings["scale"] or 10.0 ** -(settings["decimals"] or 0)
        self._written_at = -math.inf

    def _check_keys(self) -> None:
        given = {key for key, value in self.settings.items() if value is not None}
        profile = self.settings["profile"]
        if profile and (extra := [key for key in _OF_A_REGISTER if key in given]):
            raise SettingsError(f"a profile settles {' and '.join(extra)}. Use either profile or register.")
        if not profile and (missing := [key for key in ("register", "type", "quantity") if key not in given]):
            raise SettingsError(
                f"{missing[0]} is missing. Give profile, or register, type, quantity and unit."
            )
        if profile == "eurotherm" and "decimals" not in given:
            raise SettingsError(
                "decimals is missing, and a Eurotherm does not send it. Count those on its display."
            )
        if profile != "eurotherm" and "decimals" in given:
            raise SettingsError("decimals is only for the eurotherm profile. For a register, use scale.")
        if self.settings["scale"] == 0:
            raise SettingsError("scale cannot be 0.")

    def value(self, name: str) -> float:
        read = {
            None: self._any_register,
            "eurotherm": self._eurotherm,
            "watlow": self._watlow,
            "omega": self._omega,
            "autonics": self._autonics,
        }
        return read[self.settings["profile"]]()

    def _number(self, register: int, kind: str, *, is_set_point: bool = False) -> float:
        function = 3 if is_set_point else self._function
        number, swapped = self._registers.both_ways(register, kind, function, self._word_order)
        if not is_set_point:
            self._check_codes(number, kind)
        least, most = _USUAL_TEMPERATURE if self.quantity == "temperature" else _USUAL_SIZE
        size, other = (abs(each * self._scale) for each in (number, swapped))
        if least < other < most and not least < size < most:
            order = "low-first" if self._word_order == "high-first" else "high-first"
            raise NoValue(
                f"register {register} reads {number:g}, but {swapped:g} with its words swapped. "
                f'Check type, and try word_order = "{order}".'
            )
        return measured(repr(number))

    def _check_codes(self, number: float, kind: str) -> None:
        # A float32 holds a code such as -999.9 only to seven digits.
        slack = 1e-7 * abs(number) if kind == "float32" else 0.0
        span = _CODES.get(kind.removeprefix("u"))
        for code in map(float, self.settings["invalid"] or ()):
            if abs(number - code) in (0, span) or abs(number - code) < slack:
                raise NoValue(f"overload or error: the instrument sent its code {code:g}.")

    def _any_register(self) -> float:
        number = self._number(self.settings["register"], self.settings["type"])
        return self.in_configured_unit(number * (self.settings["scale"] or 1.0))

    def _eurotherm(self) -> float:
        number = self._number(1, "int16")
        self._check_sensor()
        return self.in_configured_unit(number / 10 ** self.settings["decimals"])

    def _watlow(self) -> float:
        def number() -> float:
            found = self._number(360, "float32")  # keeps its last value when the sensor breaks
            self._check_sensor()
            return found

        return self.between_unit_checks(number, self._watlow_unit)

    def _watlow_unit(self) -> str:
        """The unit on the wire is a setting of its own, apart from the display's."""
        code = self._registers.words(2490, 1)[0]
        return _WATLOW_UNITS.get(code, f"code {code}")

    def _check_sensor(self) -> None:
        profile = self.settings["profile"]
        if profile == "eurotherm":
            with suppress(NoSuchRegister):  # the status word is documented for the 2000 series only
                if self._registers.words(75, 1)[0] & 1 << 5:
                    raise _BrokenSensor(
                        "the controller reports a broken sensor. Check the sensor and its wires."
                    )
        elif profile == "watlow" and (state := self._registers.words(362, 1)[0]) != _WATLOW_SOUND:
            fault = _WATLOW_FAULTS.get(state, f"error {state}")
            raise _BrokenSensor(f"the controller reports a broken sensor ({fault}). Check it and its wires.")

    def _omega(self) -> float:
        return self.in_configured_unit(self._number(0x0210, "float32"))

    def _autonics(self) -> float:
        word, decimals, code = self._registers.words(0x03E8, 3, function=4)
        digits = word - 0x10000 if word & 0x8000 else word
        if abs(digits) > 9999:
            raise NoValue(f"overload or broken sensor: {digits} does not fit the controller's four digits.")
        number = digits / 10**decimals
        return float(self.reported_unit(_AUTONICS_UNITS.get(code, f"code {code}")).to_si(number))

    def check_settable(self) -> None:
        if self._set_point is None and self.settings["profile"]:
            raise SettingsError(
                f"the {self.settings['profile']} profile only reads. "
                "To set it, give register and set_register from its manual."
            )
        if self._set_point is None:
            raise SettingsError("set_register is missing. Give the register that holds the set point.")

    def dial(self) -> Dial:
        assert self._set_point
        kind = self._set_point.type
        unit = self.reported_unit(self._watlow_unit()) if self.settings["profile"] == "watlow" else self.unit
        assert unit
        number = self._number(self._set_point.read, kind, is_set_point=True)
        if kind == "float32":
            number = float(f"{number:.7g}")  # its further digits are noise
        step = abs(self._scale) * (_FLOAT_STEP if kind.startswith("float") else 1)
        return Dial(number * self._scale, step, unit)

    def turn_to(self, dial: Dial) -> None:
        assert self._set_point
        if self.settings["profile"] == "eurotherm":
            self._check_decimals()
        kind, number = self._set_point.type, dial.number / self._scale
        self._write(self._set_point.write, number if kind.startswith("float") else round(number), kind)

    def _check_decimals(self) -> None:
        """One decimal too many would write 400 °C for 40 °C, and read it back as 40 °C."""
        given = self.settings["decimals"]
        for register in (2, 1):  # the set point may be zero, which shows nothing
            try:
                true = self._registers.number(_EUROTHERM_FLOATS + 2 * register, "float32")
            except (Refused, NoReply):  # the copies as floats are documented for the 2000 series only
                return
            digits = self._registers.number(register, "int16")
            for decimals in range(5):
                if digits and decimals != given and math.isclose(digits / 10**decimals, true, rel_tol=0.05):
                    raise NotSent(
                        f"the controller uses decimals = {decimals}, not {given}. Nothing was written."
                    )

    def switch(self, on: bool) -> None:
        assert self._set_point and self._set_point.switch
        switch = self._set_point.switch
        self._write(switch.register, switch.on if on else switch.off, "uint16")

    def _write(self, register: int, number: float, kind: str) -> None:
        assert self._set_point
        time.sleep(max(0.0, self._written_at + self._set_point.rest - time.monotonic()))
        try:
            self._registers.write(register, number, kind, self._word_order)
        finally:
            self._written_at = time.monotonic()

    def status(self) -> Status:
        running = None
        if switch := self._set_point and self._set_point.switch:
            running = {switch.on: True, switch.off: False}.get(self._registers.words(switch.register, 1)[0])
        try:
            self._check_sensor()
        except _BrokenSensor as error:
            return Status(running, str(error))
        return Status(running)
