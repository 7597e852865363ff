"""Measured points of a pure fluid or a mixture, in SI: what readers give and fits take."""

import re
from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import dataclass, field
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
# The kinds of point that a view cell shows. One series may run through several, so they are kept together.
TRANSITIONS = ("bubble", "dew", "critical", "cloud", "solid")
NOT_FITTED = ("critical", "cloud", "solid")
_serials = count()


def is_share(name: str) -> bool:
    """Whether this is a component's overall mole fraction (z1, z2, …) or mass fraction (w1, w2, …)."""
    return re.fullmatch(r"[zw][1-9]\d?", name) is not None


def quantity_of(name: str) -> str:
    """Of a column or its uncertainty, as `analysis.units` names it; empty if `Points` has no such column."""
    name = name.removeprefix("u_")
    return VARIABLES.get(name) or ("fraction" if is_share(name) else "")


def in_order(names: Iterable[str]) -> list[str]:
    """The variables among these names, as tables list them."""
    names = set(names)
    shares = sorted(filter(is_share, names), key=lambda name: (name[0] == "w", int(name[1:])))
    return [name for name in ("T", "P", "x1", "y1", *shares, "rho", "VE") if name in names]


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
    # The errors that it shares with other points, by variable and source: what one standard deviation of
    # the source adds to the variable, with its sign. They are part of the uncertainty. None if not known.
    shared: Mapping[str, Mapping[str, float]] | None = None
    serial: int = field(default_factory=_serials.__next__, compare=False, repr=False)

    @property
    def key(self) -> tuple[bool, int]:
        """What a fit knows this point by, however its set is sorted, split or turned round."""
        return (False, self.serial) if self.id is None else (True, self.id)


@dataclass(frozen=True)
class Points:
    """`points["T"]` is a column and `points["u_T"]` its standard uncertainty; NaN stands for not measured.

    Besides `VARIABLES`, there may be overall mole fractions z1…zN, of three or more components, and mass
    fractions w1…wN. A binary dew point's mole fraction is its y1; any other transition's is its x1.
    """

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
    limits: Mapping[str, tuple[float, float]] = field(default_factory=dict)  # of the rig's T and P, if known

    def __post_init__(self) -> None:
        columns = {name: np.asarray(values, dtype=float) for name, values in self.columns.items()}
        sizes = {len(values) for values in columns.values()} | ({len(self.origins)} - {0})
        if len(sizes) > 1:
            raise InputError("points.column-lengths")
        for name in columns:
            if not quantity_of(name):
                raise InputError("points.unknown-variable", name=name, variables=[*VARIABLES, "z1…", "w1…"])
        object.__setattr__(self, "columns", columns)
        if not self.origins:
            labels = (f"point {i + 1}" for i in range(max(sizes, default=0)))
            object.__setattr__(self, "origins", tuple(Origin(label) for label in labels))

    def __len__(self) -> int:
        return len(self.origins)

    def __getitem__(self, name: str) -> Array:
        if not quantity_of(name):
            raise KeyError(name)
        return self.columns[name] if name in self.columns else np.full(len(self), np.nan)

    def has(self, name: str) -> bool:
        """Whether any point has this variable."""
        return bool(np.isfinite(self[name]).any())

    @property
    def variables(self) -> list[str]:
        """Those that any point has, as tables list them."""
        return [name for name in in_order(self.columns) if self.has(name)]

    @property
    def component_count(self) -> int:
        """As far as the names and the fractions tell."""
        return max([len(self.components), *(int(name[1:]) for name in self.variables if is_share(name))])

    def of_kind(self, *kinds: str) -> NDArray[np.bool_]:
        """A mask of the points that are of one of these kinds."""
        return np.array([origin.kind in kinds for origin in self.origins], dtype=bool)

    def overall(self, prefix: str = "") -> Array:
        """A binary's x1, but a dew point's y1; with the prefix "u_", their uncertainties."""
        return np.where(self.of_kind("dew"), self[f"{prefix}y1"], self[f"{prefix}x1"])

    def take(self, rows: Iterable[Any]) -> "Points":
        """The points at these positions, or where this mask is true."""
        index = positions(rows)
        taken = copy(self)  # `replace` would check the columns all over again
        vars(taken).update(
            columns={name: values[index] for name, values in self.columns.items()},
            origins=tuple([self.origins[i] for i in index.tolist()]),
        )
        return taken

    def included(self) -> "Points":
        return self.take([not origin.excluded for origin in self.origins])


def positions(rows: Iterable[Any]) -> NDArray[np.intp]:
    """Of a mask's true entries, or the positions given."""
    chosen = np.asarray(rows if isinstance(rows, np.ndarray) else list(rows))
    return np.flatnonzero(chosen) if chosen.dtype == bool else chosen.astype(np.intp)
