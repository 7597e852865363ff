"""Measured points of a pure fluid or a binary mixture, in SI: what readers give and fits take."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError

Array = NDArray[np.float64]

# Each variable's quantity, as `analysis.units` names it.
VARIABLES = {
    "T": "temperature",
    "P": "pressure",
    "x1": "fraction",
    "y1": "fraction",
    "rho": "density",
    "VE": "molar_volume",
}
_serials = count()


@dataclass(frozen=True)
class Origin:
    """What is known about one point besides its numbers."""

    label: str = ""  # for messages: "row 12" or "point 7"
    id: int | None = None  # in a Tieline database
    kind: str = ""  # a key of `analysis.kinds.POINT_KINDS`, where the source says
    excluded: bool = False
    reason: str = ""  # why it is excluded
    note: str = ""
    flags: tuple[str, ...] = ()
    # Standard uncertainties by variable and cause, in SI: {"P": {"repeatability": 8e3, "calibration": 5e4}}.
    budget: Mapping[str, Mapping[str, float]] = field(default_factory=dict)
    series: int = 0  # points of one series were made from the same batches of the pure liquids
    serial: int = field(default_factory=_serials.__next__, compare=False, repr=False)

    @property
    def key(self) -> tuple[bool, int]:
        """What a fit knows this point by, however its set is sorted, split or turned round."""
        return (False, self.serial) if self.id is None else (True, self.id)


@dataclass(frozen=True)
class Points:
    """`points["T"]` is a column and `points["u_T"]` its standard uncertainty; NaN stands for not measured."""

    columns: Mapping[str, Array]
    origins: tuple[Origin, ...] = ()
    components: tuple[str, ...] = ()  # names, component 1 first; empty where the source does not say
    source: str = ""
    citation: str = ""
    simulated: bool = False
    notes: tuple[str, ...] = ()  # what the reader assumed or passed over; always shown to the user
    counted: str = ""  # the substance that x1 counts, where the source names that one alone
    kinds_inferred: bool = False  # from the columns of a table that does not name them
    constants: Mapping[str, Any] | None = None  # the bench's own, which fits use unless given others

    def __post_init__(self) -> None:
        columns = {name: np.asarray(values, dtype=float) for name, values in self.columns.items()}
        sizes = {len(values) for values in columns.values()} | ({len(self.origins)} - {0})
        if len(sizes) > 1:
            raise InputError("points.column-lengths")
        for name in columns:
            if name.removeprefix("u_") not in VARIABLES:
                raise InputError("points.unknown-variable", name=name, variables=list(VARIABLES))
        object.__setattr__(self, "columns", columns)
        if not self.origins:
            labels = (f"point {i + 1}" for i in range(max(sizes, default=0)))
            object.__setattr__(self, "origins", tuple(Origin(label) for label in labels))

    def __len__(self) -> int:
        return len(self.origins)

    def __getitem__(self, name: str) -> Array:
        if name.removeprefix("u_") not in VARIABLES:
            raise KeyError(name)
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def has(self, name: str) -> bool:
        """Whether any point has this variable."""
        return bool(np.isfinite(self[name]).any())

    def take(self, rows: Iterable[Any]) -> "Points":
        """The points at these positions, or where this mask is true."""
        index = positions(rows)
        return replace(
            self,
            columns={name: values[index] for name, values in self.columns.items()},
            origins=tuple(self.origins[i] for i in index),
        )

    def included(self) -> "Points":
        return self.take([not origin.excluded for origin in self.origins])


def positions(rows: Iterable[Any]) -> NDArray[np.intp]:
    """Of a mask's true entries, or the positions given."""
    chosen = np.asarray(rows if isinstance(rows, np.ndarray) else list(rows))
    return np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.intp)
