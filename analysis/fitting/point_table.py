"""Points together with what a fit made of each."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from analysis.json_object import JsonObject
from analysis.points import Array, Origin, Points, in_order, positions


class Outcome(NamedTuple):
    origin: Origin
    unsolved: str | None = None  # the reason
    outlier: bool = False


@dataclass(frozen=True)
class PointTable:
    """`table["P"]` is what was measured and `table["P_calc"]` the model's value; NaN stands for none."""

    outcomes: Sequence[Outcome] = ()
    columns: Mapping[str, Array] = field(default_factory=dict)

    @classmethod
    def of(cls, points: Points) -> "PointTable":
        measured = {name: column for name, column in points.columns.items() if points.has(name)}
        return cls([Outcome(origin) for origin in points.origins], measured)

    @classmethod
    def stacked(cls, tables: Sequence["PointTable"]) -> "PointTable":
        names = dict.fromkeys(name for table in tables for name in table.columns)
        columns = {name: np.concatenate([table[name] for table in tables]) for name in names}
        return cls([outcome for table in tables for outcome in table.outcomes], columns)

    def __len__(self) -> int:
        return len(self.outcomes)

    def __getitem__(self, name: str) -> Array:
        return self.columns[name] if name in self.columns else np.broadcast_to(np.nan, len(self))

    @property
    def unsolved(self) -> np.ndarray:
        return np.array([outcome.unsolved is not None for outcome in self.outcomes], dtype=bool)

    def take(self, rows: Iterable[Any]) -> "PointTable":
        index = positions(rows)
        columns = {name: column[index] for name, column in self.columns.items()}
        return PointTable([self.outcomes[i] for i in index], columns)

    def adding(self, columns: Mapping[str, Array]) -> "PointTable":
        return replace(self, columns={**self.columns, **columns})

    def to_points(self) -> Points:
        measured = {name: self.columns[name] for name in in_order(self.columns)}
        return Points(measured, tuple(outcome.origin for outcome in self.outcomes))

    def to_rows(self) -> list[JsonObject]:
        lists = {name: column.tolist() for name, column in self.columns.items()}
        return [
            {name: values[i] if math.isfinite(values[i]) else None for name, values in lists.items()}
            | {"label": origin.label, "id": origin.id, "kind": origin.kind or None}
            | {"unsolved": unsolved, "outlier": outlier}
            for i, (origin, unsolved, outlier) in enumerate(self.outcomes)
        ]
