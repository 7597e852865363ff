"""A densitometer measuring MTBE + isooctane, after Kim & Bae (2005)."""

from typing import Any, ClassVar

from daq.simulation.rigs.base import SimulatedRig, Source
from daq.simulation.truth import PublishedTable
from daq.store.records import Sample


class DensitometerRig(SimulatedRig):
    components = ("MTBE", "isooctane")
    document: ClassVar[dict[str, Any]] = {
        "rig": "density",
        "name": "Densitometer",
        "instruments": {"densitometer": {"driver": "anton-paar-dma-m", "interval": "2 s"}},
        "channels": {"density": {"instrument": "densitometer", "uncertainty": "0.00002 g/cm3"}},
        "densitometer": {"temperature": "25 °C", "temperature_uncertainty": "0.01 K"},
    }

    def __init__(self, seed: int) -> None:
        super().__init__(seed)
        self.table = PublishedTable("mtbe_isooctane_density.csv", "T")

    def density_of(self, sample: Sample) -> float:
        return self.table.at(
            "rho", sample.composition.value if sample.composition else 0.0, sample.temperature
        )

    def sources(self) -> dict[str, Source]:
        return {"densitometer": self.tube}
