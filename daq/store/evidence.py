"""What was read and weighed, before any calibration: all that a point is computed from."""

import math
from typing import Self

from pydantic import Field

from daq.store.documents import Document, Flag


class Vessel(Document):
    """One component's two readings of a balance, and the mass that they came to. Masses are in kg."""

    before: float = 0.0
    after: float = 0.0
    uncertainty: float | None = None  # of one reading, if its balance is not the bench's usual one
    step: float = 0.0  # the last digit that was typed
    density: float | None = None  # for air buoyancy; None for a gas in a rigid cylinder
    left_in_line: float = 0.0
    mass: float = 0.0
    u_mass: float = 0.0

    @classmethod
    def plain(cls, before: float, after: float, uncertainty: float) -> Self:
        """As release 0.1.0 took a pair of readings."""
        mass = abs(after - before)
        return cls(before=before, after=after, mass=mass, u_mass=math.sqrt(2) * uncertainty if mass else 0.0)


class Observation(Document):
    """One value as it was read, before any calibration, with where it came from."""

    quantity: str
    value: float
    parts: dict[str, float] = {}  # standard uncertainties by cause
    channel: str = ""
    start: float | None = None  # of the readings behind it
    end: float | None = None
    count: int = 1
    typed: bool = False
    temperature: float | None = None  # of a sample in the densitometer
    period: float | None = None
    root: float | None = None  # the composition the user chose, where the curve gave two
    raw: str = ""  # the instrument's line
    weighings: list[tuple[float, float]] = []  # each component's two readings of the balance
    vessels: list[Vessel] = []  # the same in full, for a sample
    ambient: "Observation | None" = None  # the barometer's reading or the fixed pressure that is in `value`
    standing: list[int] | None = None  # its channel's calibrations at that moment; None in release 0.1.0
    shared: dict[str, float] = Field(default={}, exclude=True)  # once calibrated; see `Origin.shared`

    @property
    def uncertainty(self) -> float:
        return math.hypot(*self.parts.values())


class Charge(Document):
    """What was weighed into a cell for one loading."""

    vessels: list[Vessel]  # one for each component
    added_to: int | None = None  # the loading that was in the cell already
    by_mass: bool = False  # it is shown in mass fractions
    shares: dict[str, Observation] = {}  # of all that is in the cell: w1…wN, and z1…zN of three or more


class Evidence(Document):
    """All that a point is computed from, besides its calibrations."""

    repeats: dict[str, list[Observation]]  # by variable: "T", "P", "x1", "y1", "rho", "z1", "w1" and so on
    flags: list[Flag] = []
