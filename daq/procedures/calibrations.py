"""Making calibrations. Each is a dated version; raw readings never change."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from analysis.calibration import PlatinumCurve, PolynomialCurve, TubeCurve
from analysis.errors import InputError
from analysis.json_object import JsonObject
from analysis.notices import Amount, Notice
from daq.procedures import samples, sensors
from daq.procedures.curves import SAME_SAMPLE_TEMPERATURE, through_tube
from daq.procedures.derivation import Reader, in_force, system_target
from daq.procedures.runs import AlreadyRecorded
from daq.procedures.workbench import Workbench
from daq.store.records import Basis, Calibration, Run, Sample

_FLUIDS_DIFFER_BY = 10.0  # kg/m³, as the DMA's manual asks
_DENSEST_FLUID = 3000.0  # kg/m³
_SAME_SCALE = 1.2  # the spans of a gauge and its reference differ by less; mbar and Torr differ by 1.33
_ONE_ATMOSPHERE = (9e4, 1.1e5)  # Pa


@dataclass(frozen=True)
class Draft:
    """A fitted curve that is not yet in force."""

    kind: str
    target: str
    curve: PolynomialCurve | PlatinumCurve | TubeCurve
    basis: Basis


def standards(workbench: Workbench, run: Run) -> list[Sample]:
    return Sample.where(workbench.store, run=run.id, role="standard", discarded="")


def measured_standards(workbench: Workbench, run: Run) -> Basis:
    pairs = [
        (s.composition.value, s.reading) for s in standards(workbench, run) if s.composition and s.reading
    ]
    if not pairs:
        raise InputError("procedures.no-standards", run=run.id)
    temperatures = [reading.temperature or 0.0 for _, reading in pairs]
    temperature = statistics.median(temperatures)
    if max(abs(T - temperature) for T in temperatures) > SAME_SAMPLE_TEMPERATURE + 1e-9:
        raise InputError(
            "procedures.standards-temperatures",
            temperature=Amount(min(temperatures), "temperature", up_to=max(temperatures)),
        )
    now = pairs[0][1].model_copy(update={"standing": sensors.standing_now(workbench.store, "density")})
    tube = Reader(workbench.store, {}).tube_for(now)
    read = [through_tube(reading, tube) for _, reading in pairs]
    if len({reading.quantity for reading in read}) > 1:
        raise InputError("procedures.standards-mixed")
    return Basis(
        given=[x1 for x1, _ in pairs],
        read=[reading.value for reading in read],
        quantity=read[0].quantity,
        temperature=round(temperature, 2),
        tube=tube.id if tube else None,
        title=run.system,
    )


def draft_composition(workbench: Workbench, run: Run, degree: int) -> Draft:
    basis = measured_standards(workbench, run)
    for one in standards(workbench, run):  # a curve belongs to the sensor that is there when it is saved
        if one.reading and sensors.was_replaced_since(
            workbench.store, "density", sensors.time_of(one.reading)
        ):
            raise InputError("sensors.old-standard", label=one.label)
    return Draft(
        "composition", system_target(run), PolynomialCurve.fit(basis.given, basis.read, degree), basis
    )


def draft_pressure(
    channel: str,
    read: Sequence[float],
    reference: Sequence[float],
    degree: int,
    reference_uncertainty: float,
    *,
    gauge: bool = False,
) -> Draft:
    """Both columns are absolute pressures, or with `gauge` both are gauge pressures."""
    basis = Basis(
        given=list(reference),
        read=list(read),
        quantity="pressure",
        gauge=gauge,
        reference_uncertainty=reference_uncertainty,
    )
    return Draft("pressure", channel, PolynomialCurve.fit(read, reference, degree), basis)


def draft_rtd(
    workbench: Workbench,
    channel: str,
    read: Sequence[float],
    reference: Sequence[float],
    reference_uncertainty: float,
    *,
    in_ohms: bool,
) -> Draft:
    """`read` holds resistances, or the temperatures that the channel showed by IEC 60751."""
    entry = workbench.bench.instruments.get(workbench.bench.channels[channel].instrument)
    r0 = float(entry.options.get("r0", 100.0)) if entry else 100.0
    ohms = list(read) if in_ohms else [PlatinumCurve.standard(r0).resistance(T) for T in read]
    basis = Basis(
        given=list(reference),
        read=ohms,
        quantity="resistance",
        reference_uncertainty=reference_uncertainty,
        nominal_r0=r0,
    )
    curve = PlatinumCurve.fit(reference, ohms)
    if abs(curve.coefficients["R0"] / r0 - 1) > 0.05:
        raise InputError("procedures.r0-implausible", coefficients=curve.coefficients["R0"], r0=r0)
    return Draft("rtd", channel, curve, basis)


def draft_tube(
    workbench: Workbench,
    periods: Sequence[float],
    densities: Sequence[float],
    temperature: float,
    reference_uncertainty: float,
) -> Draft:
    curve = TubeCurve.fit(periods, densities)
    if max(densities) > _DENSEST_FLUID:
        raise InputError("procedures.implausible-reading", quantity="density")
    if max(densities) - min(densities) < _FLUIDS_DIFFER_BY:
        raise InputError("procedures.fluids-too-alike", density=Amount(_FLUIDS_DIFFER_BY, "density"))
    earlier = Calibration.where(workbench.store, kind="tube")
    same = (
        c.target for c in earlier if abs((c.basis.temperature or 0) - temperature) <= SAME_SAMPLE_TEMPERATURE
    )
    basis = Basis(
        given=list(densities),
        read=list(periods),
        quantity="period",
        temperature=temperature,
        reference_uncertainty=reference_uncertainty,
    )
    return Draft("tube", next(same, f"tube at {temperature:.2f} K"), curve, basis)


def cautions(draft: Draft) -> list[Notice]:
    curve, found = draft.curve, []
    if np.all(np.abs(curve.residuals) < 1e-12 * np.abs(draft.basis.given + draft.basis.read).max()):
        found.append(Notice("procedures.exact-curve"))
    if isinstance(curve, PolynomialCurve) and curve.turning_points:
        is_read_backwards = draft.kind == "composition"
        found.append(
            Notice(
                "procedures.turning-composition-curve" if is_read_backwards else "procedures.turning-curve"
            )
        )
    return found + (_column_cautions(draft.basis) if draft.kind == "pressure" else [])


def _column_cautions(basis: Basis) -> list[Notice]:
    """A line fits columns in two units, or a gauge column and an absolute one, perfectly well."""
    read, given = np.array(basis.read), np.array(basis.given)
    if np.ptp(read) and not 1 / _SAME_SCALE < (ratio := float(np.ptp(given) / np.ptp(read))) < _SAME_SCALE:
        return [Notice("sensors.two-units", ratio=ratio)]
    apart = np.abs(given - read)
    is_offset = _ONE_ATMOSPHERE[0] < apart.min() and apart.max() < _ONE_ATMOSPHERE[1]
    return [Notice("sensors.two-zeros")] if is_offset else []


def bench_cautions(workbench: Workbench, draft: Draft) -> list[Notice]:
    """What the curve will not do on this bench."""
    channels, found = workbench.bench.channels, []
    if draft.kind == "pressure" and channels[draft.target].barometer and not draft.basis.gauge:
        found.append(Notice("sensors.absolute-curve"))
    for name, number in in_force(workbench.store).items():
        if name in channels and channels[name].barometer == draft.target:
            own = Calibration.get(workbench.store, number)
            found += [] if own.basis.gauge else [Notice("sensors.hidden-barometer", label=own.label)]
    return found


def curve_of(calibration: Calibration) -> PolynomialCurve | PlatinumCurve | TubeCurve:
    if calibration.kind == "rtd":
        return PlatinumCurve.from_dict(calibration.curve)
    return (TubeCurve if calibration.kind == "tube" else PolynomialCurve).from_dict(calibration.curve)


def save(workbench: Workbench, draft: Draft, due: float | None = None, note: str = "") -> Calibration:
    """Puts a curve in force for new points. Old points keep theirs until it is applied to them."""
    store = workbench.store
    with store.transaction():
        if draft.basis.gauge and not workbench.bench.channels[draft.target].gauge:
            raise InputError("sensors.not-a-gauge", channel=draft.target)
        last = Calibration.last(store, target=draft.target)
        curve: JsonObject = draft.curve.to_dict()
        if (
            last
            and last.withdrawn is None
            and sensors.holds(store, last)
            and (last.curve, last.basis, last.due) == (curve, draft.basis, due)
        ):
            raise AlreadyRecorded("procedures.curve-in-force", label=last.label)
        calibration = Calibration.add(
            store,
            time=workbench.now(),
            kind=draft.kind,
            target=draft.target,
            version=last.version + 1 if last else 1,
            curve=curve,
            basis=draft.basis,
            due=due,
            note=note,
        )
        samples.complete_waiting(workbench)
        return calibration


def withdraw(workbench: Workbench, calibration_id: int) -> None:
    """The version before it comes back into force. Points that used it keep it until another is applied."""
    Calibration.get(workbench.store, calibration_id).change(workbench.store, withdrawn=workbench.now())


def overdue(workbench: Workbench) -> list[Calibration]:
    now = workbench.now()
    current = (Calibration.get(workbench.store, number) for number in in_force(workbench.store).values())
    return [calibration for calibration in current if calibration.due is not None and calibration.due < now]
