"""The experiment as it is stored: runs, marks, samples, points and calibrations, in SI."""

from typing import Any, ClassVar, Literal

from pydantic import Json

from analysis.json_object import JsonObject
from analysis.points import VARIABLES
from daq.bench.schema import Bench, bench_model
from daq.store.database import Store
from daq.store.documents import Document, Flag, NoticeColumn, Upgrades, upgraded
from daq.store.evidence import Charge, Evidence
from daq.store.evidence import Observation as Observation
from daq.store.rows import Record


class Setup(Record):
    """The bench file as it stood at one start of the service."""

    table = "setups"
    upgrades: ClassVar[Upgrades] = ()  # of `document`
    version: str
    simulated: bool
    document: Json[JsonObject]
    constants: Json[JsonObject]
    identities: Json[dict[str, str]]

    @property
    def bench(self) -> Bench:
        return bench_model().model_validate(upgraded(self.document, self.upgrades))

    @classmethod
    def insert(cls, store: Store, **values: Any) -> int:
        return super().insert(
            store, **values | {"document": values["document"] | {"version": len(cls.upgrades) + 1}}
        )


class Run(Record):
    """One loading of the cell, one series on the still or the densitometer, or one imported set."""

    table = "runs"
    kind: str
    components: Json[list[str]]
    identifiers: Json[list[str]]  # CAS numbers, where the components have them
    simulated: bool
    own: bool  # the lab's own data, fitted together; otherwise shown beside them
    composition: Json[Observation | None]  # x1, of a loading of two components with molar masses
    charge: Json[Charge | None]  # None in release 0.1.0's loadings too
    note: str
    source: str  # the file it was imported from
    citation: str

    @property
    def system(self) -> str:
        return " + ".join(self.components) or "unnamed components"

    @property
    def is_loading(self) -> bool:
        return self.charge is not None or self.composition is not None


class RunChange(Record):
    table = "run_history"
    run: int
    text: str
    notice: NoticeColumn


class Substance(Record):
    """A table of constants that was entered on the dashboard. The latest of each name counts."""

    table = "substances"
    name: str
    constants: Json[JsonObject]


class Mark(Record):
    """A moment on the bench: a transition seen in the cell, or a draw of samples."""

    table = "marks"
    run: int
    setup: int
    temperature: Json[Observation]
    pressure: Json[Observation]
    kink: Json[Observation | None]  # stands in for the pressure once the user has chosen it
    kind: str  # what was seen, on a view cell
    ready: bool
    vouched: bool  # the operator says that it was at equilibrium, whatever `ready` says
    verdict: Json[JsonObject]
    point: int | None
    discarded: str


Role = Literal["liquid", "condensate", "standard", "mixture", "cell", "water", "air"]


class Sample(Record):
    """Something that goes into the densitometer."""

    table = "samples"
    run: int | None
    mark: int | None
    role: Role
    number: int | None  # among those of its role; None for a draw's, and in release 0.1.0, which used the id
    temperature: float  # at which it is to be measured
    composition: Json[Observation | None]  # weighed or typed
    readings: Json[list[Observation]]  # every one is kept; the last counts
    conditions: Json[dict[str, float]]  # of the air in an air check
    point: int | None
    discarded: str

    @property
    def reading(self) -> Observation | None:
        return self.readings[-1] if self.readings else None

    @property
    def label(self) -> str:
        return f"{self.role} of draw {self.mark}" if self.mark else f"{self.role} {self.number or self.id}"


class Point(Record):
    table = "point_records"
    run: int
    kind: str
    T: float | None
    P: float | None
    x1: float | None
    y1: float | None
    rho: float | None
    VE: float | None
    u_T: float | None
    u_P: float | None
    u_x1: float | None
    u_y1: float | None
    u_rho: float | None
    u_VE: float | None
    shares: Json[dict[str, float]]  # z1…zN and w1…wN, with their u_ twins
    budget: Json[dict[str, dict[str, float]]]
    shared: Json[dict[str, dict[str, float]] | None]  # as `Origin.shared`; None in release 0.1.0's points
    flags: Json[list[Flag]]
    evidence: Json[Evidence | None]  # None for an imported point
    calibrations: Json[dict[str, int]]  # by target
    excluded: bool
    reason: str
    note: str

    @property
    def values(self) -> dict[str, float]:
        """All that it has, by the names of the columns of `Points`."""
        own = {name: getattr(self, name) for variable in VARIABLES for name in (variable, f"u_{variable}")}
        return {name: value for name, value in own.items() if value is not None} | self.shares


class PointChange(Record):
    table = "point_history"
    point: int
    text: str
    notice: NoticeColumn


class Basis(Document):
    """What a calibration was made from, and the conditions under which it holds."""

    given: list[float]  # the reference values, or the standards' mole fractions
    read: list[float]
    quantity: str  # of `read`
    reference_uncertainty: float = 0.0
    temperature: float | None = None
    nominal_r0: float = 100.0  # that the thermometer's read-out assumes
    tube: int | None = None  # the tube calibration behind the standards' densities
    title: str = ""
    gauge: bool = False  # both columns are gauge pressures


class Calibration(Record):
    table = "calibrations"
    kind: Literal["composition", "pressure", "rtd", "tube"]
    target: str  # a channel's name, or a system's identifiers
    version: int
    curve: Json[JsonObject]
    basis: Json[Basis]
    due: float | None
    note: str
    withdrawn: float | None

    @property
    def label(self) -> str:
        return f"{self.basis.title or self.target} calibration v{self.version}"


Sensor = dict[str, str]  # what is known of one: its label, its instrument's identity, its input and so on


class SensorAnswer(Record):
    """What a person said of a sensor that Tieline did not know."""

    table = "sensor_answers"
    channel: str
    sensor: Json[Sensor]
    same_as: Json[Sensor | None]  # None if it is a new one
    undone: float | None


class Recalibration(Record):
    table = "recalibrations"
    calibration: int
    previous: Json[dict[int, int | None]]  # each point's calibration before
    undone: float | None
