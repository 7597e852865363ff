"""From raw observations and calibrations to a point's values. New and recomputed points alike."""

import math
import statistics
from collections.abc import Collection
from dataclasses import dataclass, field
from typing import NamedTuple

from analysis.calibration import OutOfRange, PolynomialCurve, Root, TubeCurve
from analysis.errors import InputError
from analysis.notices import Notice
from analysis.points import is_share
from daq.procedures import sensors
from daq.procedures.curves import (
    period_of,
    same_temperature,
    temperature_of,
    through_curve,
    through_tube,
    with_curves_errors,
)
from daq.procedures.workbench import Workbench
from daq.store.database import Store
from daq.store.evidence import Evidence, Observation
from daq.store.records import Calibration, Run


class TwoRoots(InputError):
    """The curve is not monotonic and gives several compositions. The user chooses."""

    def __init__(self, roots: list[Root]) -> None:
        self.roots = roots
        super().__init__("procedures.two-roots", roots=[f"{root.x:.4f}" for root in roots])


def system_target(run: Run) -> str:
    return " + ".join(run.identifiers)


def in_force(store: Store) -> dict[str, int]:
    """By target, the calibrations that a reading made now would take."""
    found = sensors.holding(store, Calibration.where(store, withdrawn=None))
    return {target: calibration.id for target, calibration in reversed(found.items())}


@dataclass
class Reader:
    """Reads observations through calibrations, noting which it used and what it could not do.

    A sensor's reading takes what was in force for that sensor at that moment, unless someone has applied
    another. `calibrations` are the point's so far. They give compositions, and hold for all that release
    0.1.0 observed.
    """

    store: Store
    calibrations: dict[str, int]
    run: Run | None = None
    at: float | None = None  # when the observations were made, to notice an overdue calibration
    applied: Collection[int] = ()  # those of `calibrations` that someone asked for
    used: dict[str, int] = field(default_factory=dict)
    flags: list[Notice] = field(default_factory=list)

    def _calibration(self, target: str) -> Calibration | None:
        return Calibration.get(self.store, self.calibrations[target]) if target in self.calibrations else None

    def _for(self, raw: Observation) -> list[Calibration]:
        time = sensors.time_of(raw)
        found = sensors.holding(self.store, sensors.standing_for(self.store, raw), time)
        for target, number in self.calibrations.items():
            if number in self.applied:
                if sensors.holds(self.store, chosen := Calibration.get(self.store, number), time):
                    found[target] = chosen
            elif raw.standing is None:
                found[target] = Calibration.get(self.store, number)
        return list(found.values())

    def _use(self, calibration: Calibration) -> None:
        self.used[calibration.target] = calibration.id
        if calibration.due is not None and self.at is not None and self.at > calibration.due:
            self.flags.append(Notice("flags.overdue", label=calibration.label))

    def _uncalibrated(self, raw: Observation) -> Observation:
        """Flagged while nobody has said whether its sensor was replaced."""
        standing = [one for one in sensors.standing_for(self.store, raw) if one.kind != "composition"]
        for asked in sensors.questions(self.store, standing, sensors.time_of(raw)):
            self.flags.append(
                Notice("sensors.unconfirmed", channel=raw.channel, label=asked.calibration.label)
            )
        return raw

    def note_swap(self, repeats: list[Observation]) -> None:
        """Release 0.1.0 did not tell sensors apart, and its points keep their flags."""
        channel, times = (
            repeats[0].channel,
            [sensors.time_of(raw) for raw in repeats if raw.standing is not None],
        )
        if channel and len(times) > 1 and not sensors.is_one_sensor(self.store, channel, *times):
            self.flags.append(Notice("sensors.mixed", channel=channel))

    def _as_stated(self, raw: Observation) -> Observation:
        """The bench file's uncertainty is one error in all that this sensor reads."""
        if "calibration" not in raw.parts:
            return raw
        source = (
            sensors.key_at(self.store, raw.channel, sensors.time_of(raw)) if raw.channel else raw.quantity
        )
        return raw.model_copy(update={"shared": {source: raw.parts["calibration"]}})

    def sensor(self, raw: Observation) -> Observation:
        """A pressure or a temperature. Outside its calibration the raw value is kept, and flagged."""
        raw = self._as_stated(raw)
        calibration = next((one for one in self._for(raw) if one.target == raw.channel), None)
        # A point of release 0.1.0 gets its ambient pressure only for a calibration that needs it.
        ambient = Workbench(self.store).ambient_in(raw) if self.applied else None
        if ambient and (ambient.channel in self.calibrations or (calibration and calibration.basis.gauge)):
            raw = raw.model_copy(update={"ambient": ambient})
        if calibration is None:
            return self._with_ambient(self._uncalibrated(raw))
        try:
            corrected = through_curve(raw, calibration)
        except OutOfRange:
            self.used[calibration.target] = calibration.id
            self.flags.append(Notice("flags.uncalibrated", channel=raw.channel, label=calibration.label))
            return self._with_ambient(raw)
        self._use(calibration)
        # A curve between absolute pressures has corrected the gauge and its barometer together.
        return self._with_ambient(with_curves_errors(raw, calibration, corrected), calibration.basis.gauge)

    def _with_ambient(self, read: Observation, to_correct: bool = True) -> Observation:
        if read.ambient is None:
            return read
        ambient = self.sensor(read.ambient) if to_correct else self._as_stated(read.ambient)
        part = {"barometer" if ambient.channel else "ambient": ambient.uncertainty} if ambient.parts else {}
        return read.model_copy(
            update={
                "value": read.value + (ambient.value - read.ambient.value),
                "parts": read.parts | part,
                "shared": read.shared | ambient.shared,
            }
        )

    def tube_for(self, raw: Observation) -> Calibration | None:
        """A bare period says nothing by itself, so it may take the first calibration that came after it."""
        if raw.quantity != "period" and raw.period is None:
            return None
        tubes = [one for one in self._for(raw) if one.kind == "tube" and same_temperature(one, raw)]
        if tubes or raw.quantity != "period":
            return next(iter(tubes), None)
        kept = filter(None, map(self._calibration, self.calibrations))
        known = [*kept, *Calibration.where(self.store, kind="tube", withdrawn=None)]
        fitting = (one for one in known if one.kind == "tube" and same_temperature(one, raw))
        return next((one for one in fitting if sensors.holds(self.store, one, sensors.time_of(raw))), None)

    def density(self, raw: Observation) -> Observation:
        """A densitometer's reading, through the tube's calibration at that temperature if there is one."""
        raw = self._as_stated(raw)
        if (tube := self.tube_for(raw)) is None:
            return through_tube(raw if raw.period is None else self._uncalibrated(raw), None)
        self._use(tube)
        if TubeCurve.from_dict(tube.curve).correct(period_of(raw) or 0.0).leverage > 1:
            self.flags.append(Notice("sensors.extrapolated", label=tube.label))
        return through_tube(raw, tube)

    def composition(self, raw: Observation) -> Observation:
        if raw.quantity == "fraction":
            # One weighed mixture is measured at several temperatures.
            source = f"weighing {raw.value:.9g} in run {self.run and self.run.id}"
            weighing = raw.parts.get("weighing")
            return raw.model_copy(update={"shared": {source: weighing}}) if weighing else raw
        calibration = self._calibration(system_target(self.run)) if self.run else None
        if calibration is None:
            raise InputError("procedures.no-composition-calibration")
        if raw.standing is not None and not sensors.holds(self.store, calibration, sensors.time_of(raw)):
            raise InputError("sensors.other-densitometer", label=calibration.label)
        basis = calibration.basis
        if not same_temperature(calibration, raw):
            raise InputError(
                "procedures.other-temperature",
                measured=temperature_of(raw),
                label=calibration.label,
                held=temperature_of(basis),
            )
        # The sample is compared with the standards, so it takes the tube calibration that they took.
        read = through_tube(raw, Calibration.get(self.store, basis.tube) if basis.tube else None)
        if read.quantity != basis.quantity:
            raise InputError(
                "procedures.other-quantity",
                label=calibration.label,
                quantity=basis.quantity,
                quantity2=read.quantity,
            )
        curve = PolynomialCurve.from_dict(calibration.curve)
        roots = curve.invert(read.value, quantity=read.quantity)
        if len(roots) > 1 and raw.root is None:
            raise TwoRoots(roots)
        root = min(roots, key=lambda root: abs(root.x - (raw.root or 0.0)))
        self._use(calibration)
        parts, errors = {}, {}
        if root.uncertainty is None:
            self.flags.append(Notice("flags.no-uncertainty", label=calibration.label))
        else:
            of_curve = curve.invert(float(curve.polynomial(root.x)), 0.0)
            shared = min(of_curve, key=lambda other: abs(other.x - root.x)).uncertainty or 0.0
            parts = {
                "calibration": shared,
                "repeatability": math.sqrt(max(root.uncertainty**2 - shared**2, 0.0)),
            }
            moves = curve.regression.errors(curve.basis(root.x))
            scale = -math.copysign(shared, curve.polynomial.deriv()(root.x)) / math.hypot(*moves)
            errors = {
                f"calibration {calibration.id}: {term}": scale * float(m) for term, m in enumerate(moves)
            }
        return Observation(quantity="fraction", value=root.x, parts=parts, shared=errors)


def _mean_of(tables: list[dict[str, float]]) -> dict[str, float]:
    names = dict.fromkeys(name for table in tables for name in table)
    return {name: statistics.fmean(table.get(name, 0.0) for table in tables) for name in names}


def combine(repeats: list[Observation]) -> tuple[float, dict[str, float]]:
    """The mean and its budget. Only the random part shrinks with the number of repeats."""
    values = [repeat.value for repeat in repeats]
    parts = _mean_of([repeat.parts for repeat in repeats])
    if len(values) > 1:
        # Two repeats can agree by luck, so each reading's own scatter is the floor.
        scatter = max(statistics.stdev(values), parts.get("repeatability", 0.0))
        parts["repeatability"] = scatter / math.sqrt(len(values))
    return statistics.fmean(values), parts


class Derived(NamedTuple):
    """The fields of a `Point` that follow from its evidence."""

    values: dict[str, float | None]  # "T", "u_T" and so on
    shares: dict[str, float | None]
    shared: dict[str, dict[str, float]]
    budget: dict[str, dict[str, float]]
    flags: list[Notice]
    evidence: Evidence
    calibrations: dict[str, int]

    def columns(self) -> dict[str, object]:
        others = {name: value for name, value in self._asdict().items() if name != "values"}
        return {**self.values, **others, "flags": [flag.to_dict() for flag in self.flags]}


def derive(reader: Reader, evidence: Evidence) -> Derived:
    through = {"x1": reader.composition, "y1": reader.composition, "rho": reader.density}
    values: dict[str, float | None] = dict.fromkeys(("x1", "y1", "u_x1", "u_y1"))  # a correction may end one
    budget, shared = {}, {}
    for variable, repeats in evidence.repeats.items():
        read = reader.composition if is_share(variable) else through.get(variable, reader.sensor)
        calibrated = [read(repeat) for repeat in repeats]
        reader.note_swap(repeats)
        values[variable], budget[variable] = combine(calibrated)
        shared[variable] = _mean_of([repeat.shared for repeat in calibrated])
        # Without the instrument's own uncertainty, the scatter alone would pass for the whole.
        known = read == reader.composition or "calibration" in budget[variable]
        values[f"u_{variable}"] = (
            math.hypot(*budget[variable].values()) if known and budget[variable] else None
        )
    shares = {name: value for name, value in values.items() if is_share(name.removeprefix("u_"))}
    return Derived(
        values={name: value for name, value in values.items() if name not in shares},
        shares=shares,
        shared={name: errors for name, errors in shared.items() if errors and name not in shares},
        budget=budget,
        flags=list(dict.fromkeys(evidence.flags + reader.flags)),
        evidence=evidence,
        calibrations=reader.used,
    )
