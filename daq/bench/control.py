"""What a bench file lets Tieline set, within which limits, and the series that it proposes."""

from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, field_validator, model_validator

from analysis.errors import InputError
from analysis.quantities import parse_quantity
from daq.bench.sections import Kelvins, Pascals, Seconds, Section, in_si

Temperature = Annotated[float, in_si("temperature", difference=False), Field(gt=0)]


class Settable(Section):
    quantity: ClassVar[str]
    instrument: str
    lowest: float = Field(gt=0)
    highest: float
    safe: float | None  # None is "off"
    watchdog: Annotated[Seconds, Field(ge=0)] = 60.0

    @field_validator("lowest", "highest", "safe", mode="before")
    @classmethod
    def _in_own_quantity(cls, text: Any) -> float | None:
        return None if str(text).strip().lower() == "off" else parse_quantity(text, cls.quantity)

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        if self.lowest >= self.highest:
            raise InputError("control.limits-order")
        if self.safe is not None and not self.allows(self.safe):
            raise InputError("control.safe-outside")
        return self

    def allows(self, value: float) -> bool:
        return self.lowest - 1e-9 <= value <= self.highest + 1e-9


class Bath(Settable):
    quantity = "temperature"


class Manostat(Settable):
    quantity = "pressure"


class Control(Section):
    temperature: Bath | None = None
    pressure: Manostat | None = None
    # Per kelvin. Water gains 0.6 MPa near room temperature, and most organic liquids 0.7 to 1.5 MPa.
    full_cell_rise: Annotated[float, in_si("pressure"), Field(ge=0)] = 1e6

    @property
    def tables(self) -> dict[str, Settable]:
        return {table.quantity: table for table in (self.temperature, self.pressure) if table}


class SeriesSettings(Section):
    temperatures: tuple[Temperature, ...] = ()
    pressures: tuple[Pascals, ...] = ()
    trim: bool = False
    temperature_offset: Annotated[Kelvins, Field(gt=0)] = 2.0
    pressure_offset: Pascals = 1e3
    deadline: Annotated[Seconds, Field(gt=0)] = 4 * 3600.0
    time_per_kelvin: Annotated[Seconds, Field(ge=0)] = 60.0

    def offset(self, quantity: str) -> float:
        """How far the bench's own sensor may settle from the set point."""
        return self.temperature_offset if quantity == "temperature" else self.pressure_offset
