"""Where a controller keeps its set point and its switch. Registers are as sent, counted from 0."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Switch:
    register: int
    on: int
    off: int


@dataclass(frozen=True)
class SetPoint:
    read: int
    write: int
    type: str
    switch: Switch | None = None
    rest: float = 0.0  # seconds to leave between writes


SET_POINTS = {
    "eurotherm": SetPoint(2, 2, "int16"),
    "watlow": SetPoint(2160, 2160, "float32", Switch(1880, on=10, off=62)),
    # Its 0x0220 ignores writes in absolute mode.
    "omega": SetPoint(0x0220, 0x02E2, "float32", Switch(0x0240, on=6, off=8), rest=0.5),
}
