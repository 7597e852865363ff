"""The keys of one channel in a bench file. Values with units are held in SI."""

from typing import Annotated, Any, Self

from pydantic import (
    BeforeValidator,
    Field,
    ValidationInfo,
    field_validator,
    model_validator,
)

from analysis.errors import InputError, suggest
from analysis.notices import Amount
from daq.bench.analogue import Signal, parse_signal, parse_value, two_ends
from daq.bench.rigs import QUANTITIES
from daq.bench.sections import Pascals, Seconds, Section

_LEVELS = ("alarm_above", "alarm_below", "guard_above", "guard_below")
_ANY_ROOM = (5e4, 1.15e5)  # Pa
Finite = Annotated[float, Field(allow_inf_nan=False)]
# The validation context of a bench file. A stored setup has none: it must open, even if it was wrong.
ABOUT_TO_RUN = "about to run"


def check_room_pressure(pascals: float) -> None:
    if not _ANY_ROOM[0] <= pascals <= _ANY_ROOM[1]:
        raise InputError("sensors.implausible-ambient", value=Amount(pascals, "pressure"))


class Channel(Section):
    quantity: str
    instrument: str
    input: Annotated[str, BeforeValidator(str)] = ""
    sensor: Annotated[str, BeforeValidator(str)] = ""  # the user's label; calibrations belong to it
    tolerance: Annotated[float | None, Field(gt=0)] = None
    window: Annotated[Seconds, Field(gt=0)] = 300.0
    hold: Annotated[Seconds, Field(ge=0)] = 0.0
    uncertainty: Annotated[float | None, Field(ge=0)] = None
    resolution: Annotated[float | None, Field(gt=0)] = None
    gauge: bool = False
    ambient: Pascals | None = None
    ambient_uncertainty: Annotated[Pascals, Field(ge=0)] | None = None
    barometer: str | None = None
    alarm_above: float | None = None
    alarm_below: float | None = None
    guard_above: float | None = None
    guard_below: float | None = None
    signal: Annotated[Signal, BeforeValidator(parse_signal)] | None = None
    range: tuple[Finite, Finite] | None = None

    @field_validator("quantity")
    @classmethod
    def _known_quantity(cls, quantity: str) -> str:
        if quantity not in QUANTITIES:
            raise InputError(
                "bench.unknown-quantity", quantity=quantity, suggestion=suggest(quantity, QUANTITIES)
            )
        return quantity

    @field_validator("tolerance", "uncertainty", "resolution", *_LEVELS, mode="before")
    @classmethod
    def _in_own_quantity(cls, text: Any, info: ValidationInfo) -> Any:
        quantity = info.data.get("quantity")
        return parse_value(text, quantity, difference=info.field_name not in _LEVELS)

    @field_validator("range", mode="before")
    @classmethod
    def _ends_in_own_quantity(cls, ends: Any, info: ValidationInfo) -> Any:
        return [parse_value(end, info.data.get("quantity")) for end in two_ends(ends)]

    @field_validator("ambient")
    @classmethod
    def _of_a_room(cls, ambient: float | None, info: ValidationInfo) -> float | None:
        if ambient is not None and info.context == ABOUT_TO_RUN:
            check_room_pressure(ambient)
        return ambient

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        offsets = (self.ambient is not None) + (self.barometer is not None)
        if self.gauge and self.quantity != "pressure":
            raise InputError("bench.gauge-not-pressure")
        if self.gauge and offsets != 1:
            raise InputError("bench.gauge-needs-ambient")
        if offsets and not self.gauge:
            raise InputError("bench.ambient-needs-gauge")
        if self.ambient_uncertainty is not None and self.ambient is None:
            raise InputError("sensors.uncertainty-needs-ambient")
        if _crossed(self.alarm_above, self.alarm_below):
            raise InputError("bench.alarm-order")
        if _crossed(self.guard_above, self.guard_below):
            raise InputError("control.guard-order")
        if (self.signal is None) != (self.range is None):
            raise InputError("bench.signal-needs-range")
        if self.range and self.range[0] == self.range[1]:
            raise InputError("bench.two-ends")
        return self

    @property
    def is_guarded(self) -> bool:
        return self.guard_above is not None or self.guard_below is not None


def _crossed(above: float | None, below: float | None) -> bool:
    return above is not None and below is not None and above <= below
