"""Samples on their way through the densitometer: from the still, standards, mixtures, and water and air."""

import math

from analysis.errors import InputError
from analysis.notices import Amount, Notice
from analysis.units import STANDARD_ATMOSPHERE
from daq.procedures import points, sensors
from daq.procedures.derivation import Reader, in_force
from daq.procedures.fluids import reference_density
from daq.procedures.rig import update_point
from daq.procedures.runs import AlreadyRecorded, composition_repeats, required_run, typed_fraction, weighed
from daq.procedures.weighings import Weighings
from daq.procedures.workbench import Workbench
from daq.store.evidence import Evidence, Observation
from daq.store.records import Mark, Point, Role, Run, Sample

# Wide enough for any liquid or gas; narrow enough to catch a value typed in the wrong unit.
_PLAUSIBLE = {"density": (0.05, 3000.0), "refractive_index": (1.0, 2.5), "period": (0.0, math.inf)}
_LIGHTEST_LIQUID = 300.0  # kg/m³


def add_weighed(
    workbench: Workbench, role: Role, weighings: Weighings, temperature: float | None = None
) -> Sample:
    """A calibration standard, or a mixture of a density series."""
    run = required_run(workbench)
    return _add(workbench, role, temperature, run.id, weighed(workbench, run.components, weighings))


def add_known(
    workbench: Workbench,
    role: Role,
    x1: float,
    uncertainty: float | None = None,
    temperature: float | None = None,
) -> Sample:
    """The same, where the composition is known without weighing, as for a pure component."""
    composition = typed_fraction(x1, uncertainty)
    if x1 in (0, 1):
        composition.parts = {"weighing": 0.0}
    return _add(workbench, role, temperature, required_run(workbench).id, composition)


def add_again(workbench: Workbench, sample_id: int, temperature: float) -> Sample:
    """The same mixture at another temperature."""
    sample = Sample.get(workbench.store, sample_id)
    return _add(workbench, sample.role, temperature, sample.run, sample.composition)


def add_cell_contents(workbench: Workbench) -> Sample:
    """The view cell's own mixture, at the cell's temperature and present pressure."""
    run, now = required_run(workbench), workbench.now()
    live = workbench.live_at(now)
    workbench.settled("pressure", now, live)  # refuses now, not after the measurement, if there is none
    return _add(
        workbench,
        "cell",
        round(workbench.settled("temperature", now, live).value, 2),
        run.id,
        run.composition,
    )


def add_check(
    workbench: Workbench,
    fluid: Role,
    temperature: float | None = None,
    pressure: float = STANDARD_ATMOSPHERE,
    humidity: float = 0.0,
) -> Sample:
    conditions = {"pressure": pressure, "humidity": humidity}
    reference_density(fluid, temperature or workbench.bench.densitometer.temperature, conditions)
    return _add(workbench, fluid, temperature, None, None, conditions)


def _add(
    workbench: Workbench,
    role: Role,
    temperature: float | None,
    run_id: int | None,
    composition: Observation | None,
    conditions: dict[str, float] | None = None,
) -> Sample:
    store = workbench.store
    temperature = workbench.bench.densitometer.temperature if temperature is None else temperature
    _check_temperature(temperature)
    with store.transaction():
        for other in Sample.where(store, role=role, readings=[], discarded=""):
            if (other.run, other.temperature, other.composition) == (run_id, temperature, composition):
                raise AlreadyRecorded("procedures.sample-twice", label=other.label)
        last = Sample.last(store, role=role)
        return Sample.add(
            store,
            number=(last.number or last.id) + 1 if last else 1,
            run=run_id,
            time=workbench.now(),
            role=role,
            temperature=temperature,
            composition=composition,
            conditions=conditions or {},
        )


def _check_temperature(temperature: float) -> None:
    if not 150 <= temperature <= 700:
        raise InputError(
            "procedures.densitometer-temperature", temperature=Amount(temperature, "temperature")
        )


def measured_quantity(workbench: Workbench) -> str:
    channel = workbench.bench.channels.get("density")
    return channel.quantity if channel else "density"


def type_reading(workbench: Workbench, sample_id: int, value: float, temperature: float) -> Sample:
    quantity = measured_quantity(workbench)
    low, high = _PLAUSIBLE[quantity]
    if quantity == "density" and Sample.get(workbench.store, sample_id).role not in ("air", "cell"):
        low = _LIGHTEST_LIQUID
    if not low < value < high:
        raise InputError("procedures.implausible-reading", quantity=quantity.replace("_", " "))
    _check_temperature(temperature)
    with workbench.store.transaction():
        now = workbench.now()
        if "density" in workbench.bench.channels and workbench.bench.is_manual("density"):
            workbench.type_readings({"density": value}, now)
        return record_reading(workbench, sample_id, value, temperature, at=now, typed=True)


def record_reading(
    workbench: Workbench,
    sample_id: int,
    value: float,
    temperature: float,
    *,
    at: float,
    period: float | None = None,
    raw: str = "",
    typed: bool = False,
) -> Sample:
    """Always keeps the reading; `problem_with` says if nothing can be made of it yet."""
    if "density" in workbench.bench.channels:
        reading = workbench.observation("density", value, at, at, typed=typed)
    else:
        standing = sensors.standing_now(workbench.store, "density")
        reading = Observation(
            quantity="density", value=value, start=at, end=at, typed=typed, standing=standing
        )
    reading = reading.model_copy(update={"temperature": temperature, "period": period, "raw": raw})
    with workbench.store.transaction():
        sample = Sample.get(workbench.store, sample_id)
        # A draw's sample takes whichever came last, a reading or a typed composition.
        composition = None if sample.mark else sample.composition
        return _revise(
            workbench,
            sample,
            Notice("procedures.measured-again"),
            readings=[*sample.readings, reading],
            composition=composition,
        )


def type_composition(
    workbench: Workbench, sample_id: int, x1: float, uncertainty: float | None = None
) -> Sample:
    with workbench.store.transaction():
        sample = Sample.get(workbench.store, sample_id)
        return _revise(
            workbench, sample, Notice("procedures.given", x1=x1), composition=typed_fraction(x1, uncertainty)
        )


def choose_root(workbench: Workbench, sample_id: int, x1: float) -> Sample:
    with workbench.store.transaction():
        sample = Sample.get(workbench.store, sample_id)
        chosen = [*sample.readings[:-1], *(r.model_copy(update={"root": x1}) for r in sample.readings[-1:])]
        return _revise(workbench, sample, Notice("procedures.read-as", x1=x1), readings=chosen)


def discard(workbench: Workbench, sample_id: int, reason: str) -> None:
    """Without its liquid a draw is worth nothing, so its condensate goes too."""
    store = workbench.store
    if not reason.strip():
        raise InputError("procedures.sample-needs-reason")
    with store.transaction():
        sample = Sample.get(store, sample_id)
        if sample.point is not None:
            raise InputError("procedures.sample-in-point", point=sample.point)
        if sample.role == "liquid" and sample.mark is not None:
            Mark.get(store, sample.mark).change(store, discarded=reason)
            for partner in Sample.where(store, mark=sample.mark):
                partner.change(store, discarded=reason)
        _revise(workbench, sample, Notice("procedures.set-aside"), discarded=reason)


def _revise(workbench: Workbench, sample: Sample, why: Notice, **columns: object) -> Sample:
    sample = sample.change(workbench.store, **columns)
    why = Notice("general.sentences", sentences=[sample.label, why])
    if sample.mark is not None:
        update_point(workbench, sample.mark, why)
    elif sample.role in ("mixture", "cell") and not sample.discarded:
        _density_point(workbench, sample, why)
    return Sample.get(workbench.store, sample.id)


def _density_point(workbench: Workbench, sample: Sample, why: Notice) -> None:
    reading, store = sample.reading, workbench.store
    if reading is None or sample.run is None or problem_with(workbench, sample):
        return
    run = Run.get(store, sample.run)
    own = {"x1": [sample.composition]} if sample.composition else {}
    if not (composition := composition_repeats(run, "density") if sample.role == "cell" else own):
        return
    u_T = workbench.bench.densitometer.temperature_uncertainty
    parts = {"calibration": u_T} if u_T else {}
    T = Observation(quantity="temperature", value=reading.temperature or sample.temperature, parts=parts)
    evidence = Evidence(repeats={"T": [T], **composition, "rho": [reading]})
    at = reading.end or sample.time
    if sample.role == "cell":
        try:
            evidence.repeats["P"] = [workbench.at_instant("pressure", at)]
        except InputError:
            evidence.flags.append(Notice("flags.no-cell-pressure"))
    point = points.record(workbench, run, "density", at, evidence, sample.point, why)
    sample.change(store, point=point.id)


def complete_waiting(workbench: Workbench) -> None:
    """A new calibration may be what a measured sample was waiting for."""
    why, waiting = Notice("procedures.completed"), Sample.where(workbench.store, point=None, discarded="")
    for mark_id in dict.fromkeys(sample.mark for sample in waiting if sample.mark):
        update_point(workbench, mark_id, why)
    for sample in waiting:
        if sample.role in ("mixture", "cell"):
            _density_point(workbench, sample, why)


def composition_of(workbench: Workbench, sample: Sample) -> Observation | None:
    """Of a drawn sample; None until it is measured. Raises InputError if the calibration cannot give it."""
    raw = sample.composition or sample.reading
    if raw is None or sample.run is None:
        return None
    store = workbench.store
    kept = Point.get(store, sample.point).calibrations if sample.point else {}
    return Reader(store, in_force(store) | kept, Run.get(store, sample.run)).composition(raw)


def problem_with(workbench: Workbench, sample: Sample) -> InputError | None:
    try:
        if sample.mark is not None:
            composition_of(workbench, sample)
        elif sample.reading is not None and sample.role in ("mixture", "cell"):
            if sample.reading.quantity == "refractive_index":
                raise InputError("procedures.needs-densities")
            Reader(workbench.store, {}).density(sample.reading)
    except InputError as error:
        return error
    return None
