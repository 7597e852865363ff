"""What the tables of a bench file are made of. Values with units are held in SI."""

from typing import Annotated

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field

from analysis.quantities import parse_quantity


def in_si(quantity: str, *, difference: bool = True) -> BeforeValidator:
    return BeforeValidator(lambda text: parse_quantity(text, quantity, difference=difference))


Seconds = Annotated[float, in_si("time")]
Pascals = Annotated[float, in_si("pressure"), Field(gt=0)]
Kelvins = Annotated[float, in_si("temperature")]


class Section(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Densitometer(Section):
    temperature: Annotated[float, in_si("temperature", difference=False), Field(gt=0)] = 293.15
    temperature_uncertainty: Annotated[Kelvins, Field(ge=0)] | None = None
    check_tolerance: Annotated[float, in_si("density"), Field(gt=0)] = 0.05


class Weighing(Section):
    uncertainty: Annotated[float, in_si("mass"), Field(gt=0)] = 1e-7
    air_density: Annotated[float, in_si("density"), Field(gt=0.5, lt=1.5)] | None = None  # for buoyancy
    left_in_line: dict[str, Annotated[float, in_si("mass"), Field(ge=0)]] = Field(default_factory=dict)
    line_uncertainty: Annotated[float, in_si("mass"), Field(ge=0)] = 0.0
