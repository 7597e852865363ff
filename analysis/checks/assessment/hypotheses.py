"""The odds on each thing that may be wrong with bubble points: one value, or an error that all share."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from analysis.checks.assessment.evidence import Evidence, median
from analysis.checks.assessment.surface import Surface, Tangent
from analysis.points import Array, Origin

_LEAST = {"x1": 0.01, "y1": 0.01, "P": 0.01, "T": 0.25}  # a wrong value is off by about this, or more
# ln of the odds against there being one in a series, and more in a dense fluid, whose curves may surprise.
_AGAINST_A_POINT, _AGAINST_IN_DENSE = 0.8, 1.2
_WILD = 0.04
_MOST_COMPRESSION = 0.15  # beyond it, P says too little about y1 to blame the sampling


class _Shared(NamedTuple):
    usual: float  # its size
    against: float  # ln of the odds against it
    harmless: float  # the size up to which it is allowed for, but not named


_SHARED = {
    "gauge": _Shared(0.04, 1.5, 0.02),  # a share of P
    "offset": _Shared(0.04, 4.0, 0.02),  # the same pascals at each point, as a share of the median P
    "thermometer": _Shared(1.0, 3.0, 0.4),  # K
    "first": _Shared(0.1, 4.0, 0.06),  # a share of its vapour pressure
    "second": _Shared(0.1, 4.0, 0.06),
    "carry-over": _Shared(0.1, 3.5, 0.04),  # the share of liquid in the vapour sample
    "response": _Shared(0.1, 3.5, 0.06),  # a share of y1/y2
}


@dataclass(frozen=True)
class Fault:
    name: str  # a variable of `origin`, or its "row"; a key of `_SHARED`; "order", "columns" or "scatter"
    odds: float  # their logarithm, for this fault against none
    size: float = 0.0  # measured less true; of a pressure, in ln P; NaN if beyond measure
    origin: Origin | None = None
    rival: str = ""  # a variable that would explain the point as well
    matters: bool = True

    @property
    def is_slight(self) -> bool:
        """Whether it is one value, too little wrong to spoil a model's fit."""
        return self.name in _LEAST and abs(self.size) < 100 * _LEAST[self.name] * _WILD


class Hypotheses:
    """The odds on one more fault, when the shared faults named in `allowed` are taken as given."""

    def __init__(self, surface: Surface, tangent: Tangent, allowed: Sequence[str] = ()) -> None:
        self.surface, self.tangent, self.allowed = surface, tangent, tuple(allowed)
        y1, zero = tangent.fitted[1], np.zeros(len(surface.x1))
        mixed = y1 * (1 - y1)
        directions = {
            "gauge": [zero + 1, zero],
            "offset": [median(surface.P) * np.exp(-tangent.fitted[0]), zero],
            "thermometer": -tangent.by_T,
            "first": [y1, mixed],
            "second": [1 - y1, -mixed],
            "carry-over": [zero, surface.x1 - y1],
            "response": [zero, mixed],
        }
        self._directions = np.array([directions[name] for name in _SHARED])[:, tangent.measured].T
        given, wide = [name in allowed for name in _SHARED], [10 * one.usual for one in _SHARED.values()]
        self.evidence = Evidence(tangent.linear.with_terms(self._directions[:, given], np.array(wide)[given]))

    def shared(self) -> list[Fault]:
        """The likeliest first. None can be told without a vapour pressure."""
        if not any(pure.known for pure in self.surface.pures):
            return []
        weighed = self.evidence.weigh(
            self._directions, np.array([shared.usual for shared in _SHARED.values()])
        )
        idle = set(self.allowed)
        if self.surface.form.compression > _MOST_COMPRESSION:
            idle |= {"carry-over", "response"}
        if not self.surface.feels_an_end:
            idle |= {"gauge", "thermometer", "first", "second"}
        if np.ptp(self.surface.observed[0]) < 0.1:  # at one pressure, an offset is a share
            idle.add("offset")
        faults = [
            Fault(name, gain - shared.against, size, matters=abs(size) > shared.harmless)
            for (name, shared), gain, size in zip(
                _SHARED.items(), weighed.gain, weighed.size.tolist(), strict=True
            )
            if name not in idle
        ]
        return sorted(faults, key=lambda fault: -fault.odds)

    def point(self, varied: str) -> Fault:
        """The point that is likeliest to be wrong, and which of its values. `varied` is "P" or "T"."""
        surface, tangent = self.surface, self.tangent
        odds, sizes = self._values(varied)
        index = int(np.logaddexp.reduce(odds).argmax())
        odds, sizes = odds[:, index], sizes[:, index]
        if odds.max() > -1.5 and (np.abs(sizes[:3]) / [1, 1, 100 * _LEAST[varied]]).max() > _WILD:
            odds, sizes, tangent = self._wild(index, varied)
        has_P, has_y1 = tangent.measured[:, index]
        # With one measured value beside it, nothing tells x1 from that value.
        best = int(odds.argmax()) if has_P and has_y1 else 2 if has_P else 1
        name, size = ("x1", "y1", varied, "row")[best], float(sizes[best])
        rivals = [
            n for n, o in zip(("x1", "y1", varied), odds, strict=False) if n != name and o > odds[best] - 2
        ]
        rival = rivals[0] if rivals and has_P and has_y1 else "" if has_P and has_y1 else "x1"
        matters = name == "row" or abs(size) > max(0.4 * _LEAST[name], 2 * self._stated(name, index, tangent))
        if name == varied:
            name, size = self._held_or_varied(index, varied, size, tangent.by_T[0, index])
        return Fault(
            name, float(np.logaddexp.reduce(odds)), size, surface.points.origins[index], rival, matters
        )

    def _values(self, varied: str) -> tuple[Array, Array]:
        """For x1, y1, `varied` and the whole row, at each point: ln of the odds on an error, and its size."""
        tangent, count = self.tangent, len(self.surface.x1)
        rows, owners = np.nonzero(tangent.measured)
        own = np.eye(count)[owners]
        of_P, of_y1 = own * (1 - rows[:, None]), own * rows[:, None]
        of_x1, of_T = (own * -slopes[rows, owners, None] for slopes in (tangent.by_x1, tangent.by_T))
        directions = np.hstack([of_x1, of_y1, of_P if varied == "P" else of_T])
        weighed = self.evidence.weigh(directions, np.repeat([_LEAST[v] for v in ("x1", "y1", varied)], count))
        row = self.evidence.weigh_both(of_P, of_y1, 0.02) - 2
        against = _AGAINST_IN_DENSE if self.surface.form.compression > _MOST_COMPRESSION else _AGAINST_A_POINT
        odds = np.append(weighed.gain, row).reshape(4, count) - against - np.log(3 * count)
        return odds, np.append(weighed.size, 0 * row).reshape(4, count)

    def _wild(self, index: int, varied: str) -> tuple[Array, Array, Tangent]:
        """A wild value bends the fit, and a wild x1 belongs on another part of the curve: so fit again."""
        surface, x1 = self.surface, self.surface.x1.copy()
        here = Hypotheses(surface, surface.tangent([index]), self.allowed)
        x1[index] = surface.best_x1(index, here.tangent.coefficients)
        there = Hypotheses(surface, surface.tangent([index], x1), self.allowed)
        odds, sizes = (table[:, index] for table in here._values(varied))
        odds[0], sizes[0] = (table[0, index] for table in there._values(varied))
        odds[0] += there.evidence.total - here.evidence.total
        return odds - max(0.0, self.evidence.total - here.evidence.total), sizes, here.tangent

    def _stated(self, name: str, index: int, tangent: Tangent) -> float:
        """The uncertainty that the point's owner gives this value, with what that of x1 adds."""
        own, of_x1 = (np.nan_to_num(self.surface.points[f"u_{variable}"][index]) for variable in (name, "x1"))
        slope_P, slope_y1 = tangent.by_x1[:, index]
        slope = {"x1": 0.0, "y1": slope_y1, "P": slope_P, "T": slope_P / tangent.by_T[0, index]}[name]
        return float(np.hypot(own / self.surface.P[index] if name == "P" else own, slope * of_x1))

    def _held_or_varied(self, index: int, varied: str, size: float, by_T: float) -> tuple[str, float]:
        """A wrong T looks like a wrong P. The held one is blamed if it differs from the rest by that much."""
        held, values = ("T", self.surface.T) if varied == "P" else ("P", self.surface.observed[0])
        needed, off = -size / by_T if held == "T" else -size * by_T, values - median(values)
        alone = abs(off[index]) > 3 * median(np.abs(off))
        return (
            (held, float(off[index]))
            if alone and abs(off[index] - needed) < abs(needed) / 2
            else (varied, size)
        )
