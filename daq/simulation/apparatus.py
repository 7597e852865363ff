"""What every simulated rig has."""

import math
import random
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any, ClassVar

from analysis.json_object import JsonObject
from daq.procedures.fluids import reference_density
from daq.procedures.workbench import Workbench
from daq.store.demo_panel import Control, Setting
from daq.store.records import Sample

Source = Callable[[str], float]


def lagged(value: float, target: float, elapsed: float, time_constant: float) -> float:
    return target + (value - target) * math.exp(-elapsed / time_constant)


def merged(document: JsonObject, **more: Any) -> JsonObject:
    """A bench file with further keys, at any depth."""
    return document | {
        key: merged(document.get(key, {}), **value) if isinstance(value, dict) else value
        for key, value in more.items()
    }


class SimulatedRig(ABC):
    document: ClassVar[JsonObject]  # the bench file, less the ports
    components: ClassVar[tuple[str, ...]]
    controls: ClassVar[tuple[Control, ...]] = ()

    def __init__(self, seed: int) -> None:
        self.noise = random.Random(seed)
        self.settings: dict[str, Setting] = {}
        self.devices: dict[str, Any] = {}  # the emulators, of which a bath's has `set_point` and `running`
        self.drawn: dict[int, tuple[float, float]] = {}
        self._tube = {"temperature": 293.15, "density": 1.2}

    @abstractmethod
    def sources(self) -> dict[str, Source]:
        """What each instrument senses, by its name in the bench file."""

    def advance(self, elapsed: float) -> None:  # noqa: B027
        """Lets time pass. A rig with nothing to settle need not."""

    def follow(self, workbench: Workbench) -> None:  # noqa: B027
        """Does to the rig what the database says was done to it, such as a new loading."""

    def appearance(self) -> str:
        return ""

    def fill(self, sample: Sample) -> None:
        """Puts a sample into the densitometer's tube."""
        is_check = sample.role in ("water", "air")
        density = (
            reference_density(sample.role, sample.temperature, sample.conditions)
            if is_check
            else self.density_of(sample)
        )
        self._tube = {"temperature": sample.temperature, "density": density + self.noise.gauss(0, 0.004)}

    def density_of(self, sample: Sample) -> float:
        raise NotImplementedError("this rig has no densitometer")

    def tube(self, quantity: str) -> float:
        return self._tube[quantity]
