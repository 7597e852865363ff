"""What instruments hand over, in SI."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Reading:
    """A value, or a gap (`value` is None) whose cause is in `error`."""

    quantity: str
    value: float | None
    error: str | None = None
    input: str = ""


@dataclass(frozen=True, slots=True)
class DensityResult:
    """One finished measurement. `raw` is the instrument's own line."""

    density: float
    temperature: float
    period: float | None
    raw: str
