"""What a mixing rule provides."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from typing import ClassVar, NamedTuple

from analysis.components import Component
from analysis.fitting.model import Columns, Unknown
from analysis.models.eos.cubics import Cubic
from analysis.points import Array


class Mixed(NamedTuple):
    """A phase's b and θ = a/(bRT), and the partial molar values of each."""

    b: Array
    theta: Array
    partial_b: tuple[Array, Array]
    partial_theta: tuple[Array, Array]


class MixingRule(ABC):
    unknowns: ClassVar[Sequence[Unknown]]
    starts: ClassVar[Sequence[Mapping[str, float]]] = ()  # these three as in `analysis.fitting.model.Model`
    second_starts: ClassVar[Sequence[Mapping[str, float]]] = ()
    searches: ClassVar[int] = 1
    dew_starts: ClassVar[Sequence[Mapping[str, float]]] = ()  # added to `starts` where there are dew points
    constants: ClassVar[tuple[str, ...]] = ()  # needed of each component, besides Tc, Pc and omega

    def __init__(self, cubic: Cubic, components: tuple[Component, Component]) -> None:
        self.cubic, self.components = cubic, components

    def prepare(self, state: Columns) -> dict[str, Array]:
        """What `mix` needs that does not depend on composition. It joins `state`, and is worked out once."""
        return {}

    @abstractmethod
    def mix(self, z1: Array, state: Columns) -> Mixed:
        """`state` holds T, b1, b2, theta1, theta2 and the parameters.

        `z1` may be complex, which is how the solver takes exact derivatives: use no abs, max or comparison.
        """
