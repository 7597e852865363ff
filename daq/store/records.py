"""The experiment as it is stored: runs, marks, samples, points and calibrations, in SI."""

import math
from typing import Any, ClassVar, Literal, Self

from pydantic import BaseModel, Field, Json

from analysis.errors import InputError
from analysis.points import VARIABLES
from daq.bench.schema import Bench, bench_model
from daq.store.database import Store, as_json
from daq.store.documents import Document, Flag, NoticeColumn, Upgrades, upgraded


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


class Record(BaseModel):
    table: ClassVar[str]
    id: int
    time: float

    @classmethod
    def where(cls, store: Store, **equal: Any) -> list[Self]:
        """Those whose columns have these values, oldest first. A tuple stands for any of its values."""
        return cls.select(store, *cls._condition(equal))

    @classmethod
    def last(cls, store: Store, **equal: Any) -> Self | None:
        return cls.select_last(store, *cls._condition(equal))

    @classmethod
    def get(cls, store: Store, row_id: int) -> Self:
        if (found := cls.last(store, id=row_id)) is None:
            raise InputError(
                "store.no-such-record", path=store.path, what=cls.__name__.lower(), number=row_id
            )
        return found

    @classmethod
    def select(cls, store: Store, condition: str, *parameters: Any) -> list[Self]:
        return store.records(cls, f"SELECT * FROM {cls.table} WHERE {condition} ORDER BY id", *parameters)

    @classmethod
    def select_last(cls, store: Store, condition: str, *parameters: Any) -> Self | None:
        sql = f"SELECT * FROM {cls.table} WHERE {condition} ORDER BY id DESC LIMIT 1"
        return next(iter(store.records(cls, sql, *parameters)), None)

    @classmethod
    def insert(cls, store: Store, **values: Any) -> int:
        return store.insert(cls.table, **cls._columns(values))

    @classmethod
    def add(cls, store: Store, **values: Any) -> Self:
        return cls.get(store, cls.insert(store, **values))

    def change(self, store: Store, **values: Any) -> Self:
        store.update(self.table, self.id, **self._columns(values))
        return self.get(store, self.id)

    @classmethod
    def _columns(cls, values: dict[str, Any]) -> dict[str, Any]:
        return {
            name: as_json(v) if Json() in cls.model_fields[name].metadata else v for name, v in values.items()
        }

    @classmethod
    def _condition(cls, equal: dict[str, Any]) -> list[Any]:
        choices = {name: v if isinstance(v, tuple) else (v,) for name, v in cls._columns(equal).items()}
        tests = [f"({' OR '.join([f'{name} IS ?'] * len(values))})" for name, values in choices.items()]
        return [" AND ".join(tests) or "1", *(value for values in choices.values() for value in values)]


class Setup(Record):
    """The bench file as it stood at one start of the service."""

    table = "setups"
    upgrades: ClassVar[Upgrades] = ()  # of `document`
    version: str
    simulated: bool
    document: Json[dict[str, Any]]
    constants: Json[dict[str, Any]]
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
    constants: Json[dict[str, Any]]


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
    verdict: Json[dict[str, Any]]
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
    curve: Json[dict[str, Any]]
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
