"""From raw observations and calibrations to a point's values. New and recomputed points alike."""

import math
import statistics
from dataclasses import dataclass, field

from analysis.calibration import OutOfRange, PlatinumCurve, PolynomialCurve, Root, TubeCurve
from analysis.errors import InputError
from analysis.notices import Amount, Notice
from analysis.points import is_share
from daq.store.database import Store
from daq.store.records import Basis, Calibration, Evidence, Observation, Run

SAME_SAMPLE_TEMPERATURE = 0.05  # K; about 0.05 kg/m³ in an organic liquid


class TwoRoots(InputError):
    """The curve is not monotonic and gives several compositions. The user chooses."""

    def __init__(self, roots: list[Root]) -> None:
        self.roots = roots
        super().__init__("procedures.two-roots", roots=[f"{root.x:.4f}" for root in roots])


def system_target(run: Run) -> str:
    return " + ".join(run.identifiers)


def in_force(store: Store) -> dict[str, int]:
    return {calibration.target: calibration.id for calibration in Calibration.where(store, withdrawn=None)}


@dataclass
class Reader:
    """Reads observations through a set of calibrations, noting which it used and what it could not do."""

    store: Store
    calibrations: dict[str, int]
    run: Run | None = None
    at: float | None = None  # when the observations were made, to notice an overdue calibration
    used: dict[str, int] = field(default_factory=dict)
    flags: list[Notice] = field(default_factory=list)

    def _calibration(self, target: str) -> Calibration | None:
        return Calibration.get(self.store, self.calibrations[target]) if target in self.calibrations else None

    def _use(self, calibration: Calibration) -> None:
        self.used[calibration.target] = calibration.id
        if calibration.due is not None and self.at is not None and self.at > calibration.due:
            self.flags.append(Notice("flags.overdue", label=calibration.label))

    def sensor(self, raw: Observation) -> Observation:
        """A pressure or a temperature. Outside its calibration the raw value is kept, and flagged."""
        calibration = self._calibration(raw.channel)
        if calibration is None or calibration.kind not in ("pressure", "rtd"):
            return raw
        try:
            if calibration.kind == "pressure":
                value, uncertainty = PolynomialCurve.from_dict(calibration.curve).predict(raw.value)
            else:
                ohms = PlatinumCurve.standard(calibration.basis.nominal_r0).resistance(raw.value)
                value, uncertainty = PlatinumCurve.from_dict(calibration.curve).temperature(ohms)
        except OutOfRange:
            self.used[calibration.target] = calibration.id
            self.flags.append(Notice("flags.uncalibrated", channel=raw.channel, label=calibration.label))
            return raw
        self._use(calibration)
        return _corrected(raw, value, raw.parts, calibration, uncertainty)

    def tube_for(self, raw: Observation) -> Calibration | None:
        if raw.quantity != "period" and raw.period is None:
            return None
        known = (self._calibration(target) for target in self.calibrations)
        return next((c for c in known if c and c.kind == "tube" and _same_temperature(c, raw)), None)

    def density(self, raw: Observation) -> Observation:
        """A densitometer's reading, through the tube's calibration at that temperature if there is one."""
        tube = self.tube_for(raw)
        if tube is not None:
            self._use(tube)
        return through_tube(raw, tube)

    def composition(self, raw: Observation) -> Observation:
        if raw.quantity == "fraction":
            return raw
        calibration = self._calibration(system_target(self.run)) if self.run else None
        if calibration is None:
            raise InputError("procedures.no-composition-calibration")
        basis = calibration.basis
        if not _same_temperature(calibration, raw):
            raise InputError(
                "procedures.other-temperature",
                measured=_temperature_of(raw),
                label=calibration.label,
                held=_temperature_of(basis),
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
        parts = {}
        if root.uncertainty is None:
            self.flags.append(Notice("flags.no-uncertainty", label=calibration.label))
        else:
            of_curve = curve.invert(float(curve.polynomial(root.x)), 0.0)
            shared = min(of_curve, key=lambda other: abs(other.x - root.x)).uncertainty or 0.0
            parts = {
                "calibration": shared,
                "repeatability": math.sqrt(max(root.uncertainty**2 - shared**2, 0.0)),
            }
        return Observation(quantity="fraction", value=root.x, parts=parts)


def through_tube(raw: Observation, tube: Calibration | None) -> Observation:
    period = raw.value if raw.quantity == "period" else raw.period
    if tube is None or period is None:
        if raw.quantity == "period":
            raise InputError("procedures.no-tube-calibration", measured=_temperature_of(raw))
        return raw
    curve = TubeCurve.from_dict(tube.curve)
    value, uncertainty = curve.density(period)
    slope = 2 * curve.coefficients["A"] * period if raw.quantity == "period" else 1.0
    parts = {cause: part * slope for cause, part in raw.parts.items()}
    return _corrected(raw, value, parts, tube, uncertainty).model_copy(update={"quantity": "density"})


def _temperature_of(measured: Observation | Basis) -> Amount | Notice:
    if measured.temperature is None:
        return Notice("procedures.no-temperature")
    return Amount(measured.temperature, "temperature")


def _same_temperature(calibration: Calibration, raw: Observation) -> bool:
    held, measured = calibration.basis.temperature, raw.temperature
    return (
        held is not None and measured is not None and abs(held - measured) <= SAME_SAMPLE_TEMPERATURE + 1e-9
    )


def _corrected(
    raw: Observation, value: float, parts: dict[str, float], calibration: Calibration, of_curve: float | None
) -> Observation:
    """The curve's uncertainty replaces the bench file's, which stands only if the curve has none."""
    own = parts.get("calibration", 0.0) if of_curve is None else of_curve
    total = math.hypot(own, calibration.basis.reference_uncertainty)
    return raw.model_copy(update={"value": value, "parts": parts | {"calibration": total}})


def combine(repeats: list[Observation]) -> tuple[float, dict[str, float]]:
    """The mean and its budget. Only the random part shrinks with the number of repeats."""
    values = [repeat.value for repeat in repeats]
    causes = dict.fromkeys(cause for repeat in repeats for cause in repeat.parts)
    parts = {cause: statistics.fmean(repeat.parts.get(cause, 0.0) for repeat in repeats) for cause in causes}
    if len(values) > 1:
        # Two repeats can agree by luck, so each reading's own scatter is the floor.
        scatter = max(statistics.stdev(values), parts.get("repeatability", 0.0))
        parts["repeatability"] = scatter / math.sqrt(len(values))
    return statistics.fmean(values), parts


def derive(reader: Reader, evidence: Evidence) -> dict[str, object]:
    """A point's stored columns."""
    through = {"x1": reader.composition, "y1": reader.composition, "rho": reader.density}
    values: dict[str, float | None] = dict.fromkeys(("x1", "y1", "u_x1", "u_y1"))  # a correction may end one
    budget = {}
    for variable, repeats in evidence.repeats.items():
        read = reader.composition if is_share(variable) else through.get(variable, reader.sensor)
        values[variable], budget[variable] = combine([read(repeat) for repeat in repeats])
        # Without the instrument's own uncertainty, the scatter alone would pass for the whole.
        known = read == reader.composition or "calibration" in budget[variable]
        values[f"u_{variable}"] = (
            math.hypot(*budget[variable].values()) if known and budget[variable] else None
        )
    shares = {name: value for name, value in values.items() if is_share(name.removeprefix("u_"))}
    columns: dict[str, object] = {name: v for name, v in values.items() if name not in shares} | {
        "shares": shares
    }
    flags = [flag.to_dict() for flag in dict.fromkeys(evidence.flags + reader.flags)]
    return columns | {"budget": budget, "flags": flags, "evidence": evidence, "calibrations": reader.used}
