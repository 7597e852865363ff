"""A paper's paragraph on how the points were measured. It states only what the database holds."""

from collections import Counter
from collections.abc import Iterator, Sequence

from analysis.notices import Amount, Notice
from analysis.points import Points
from daq.bench.rigs import RIGS
from daq.display.status import local_time
from daq.procedures import sensors
from daq.procedures.rig import rig_of
from daq.store import queries
from daq.store.database import Store
from daq.store.evidence import Evidence, Observation
from daq.store.records import Calibration, Point, Setup

_UNSETTLED = {"flags.outside-equilibrium": "methods.unsettled", "flags.vouched": "methods.vouched"}


def methods_of(store: Store, sets: Sequence[Points]) -> list[str]:
    """A paragraph for each way that the bench was set up. Imported points have no record, and get none."""
    numbers = [origin.id for points in sets for origin in points.included().origins if origin.id is not None]
    by_setup: dict[int, tuple[Setup, list[Point]]] = {}
    for point in (Point.get(store, number) for number in numbers):
        if point.evidence is not None and (setup := queries.setup_at(store, point.time)):
            by_setup.setdefault(setup.id, (setup, []))[1].append(point)
    # Starting the service again, or changing a port or an alarm, changes no method.
    by_method: dict[str, tuple[Setup, list[Point]]] = {}
    for setup, points in by_setup.values():
        channels = setup.bench.channels
        said = [setup.bench.rig, setup.simulated, *_criteria(setup)]
        said += [(_instrument(store, setup, name), channels[name].uncertainty) for name in channels]
        by_method.setdefault(repr(said), (setup, []))[1].extend(points)
    return [
        Notice("general.sentences", sentences=list(_sentences(store, setup, points)))
        for setup, points in by_method.values()
    ]


def _sentences(store: Store, setup: Setup, points: list[Point]) -> Iterator[Notice]:
    bench, evidence = setup.bench, [point.evidence for point in points if point.evidence]
    days = sorted({local_time(point.time)[:10] for point in points})
    yield Notice(
        "methods.simulated" if setup.simulated else "methods.measured",
        count=len(points),
        rig=RIGS[bench.rig].title.lower(),
        days=list(dict.fromkeys([days[0], days[-1]])),
    )
    observations = [one for own in evidence for repeats in own.repeats.values() for one in repeats]
    direct = {
        one.channel for own in evidence for name in ("T", "P", "rho") for one in own.repeats.get(name, ())
    }
    used = Counter(number for point in points for number in point.calibrations.values())
    calibrations = [Calibration.get(store, number) for number in sorted(used)]
    # A calibration's own uncertainty takes the place of the bench file's.
    replaced = {"density" if own.kind == "tube" else own.target for own in calibrations}
    for name, channel in bench.channels.items():
        if own := [one for one in observations if one.channel == name]:
            yield from _reading(store, setup, name, own)
            if channel.uncertainty and name in direct - replaced:
                yield Notice("methods.stated-uncertainty", size=_size(channel.uncertainty, channel.quantity))
            yield from _ambient(own)
    yield from _compositions(evidence)
    for calibration in calibrations:
        yield _calibration(calibration)
        if used[calibration.id] < len(points):
            yield Notice("methods.used-for-some", count=used[calibration.id], total=len(points))
    # Only a point with a mark has been held against the criteria. A densitometer's sample has not.
    if any(one.channel in bench.must_settle for one in observations):
        yield from _criteria(setup)
        flags = Counter(flag.code for point in points for flag in point.flags)
        yield from (Notice(code, count=flags[flag]) for flag, code in _UNSETTLED.items() if flags[flag])
    yield from _repeats(evidence)


def _instrument(store: Store, setup: Setup, name: str) -> Notice:
    sensor = sensors.sensor_at(store, name, setup.time)
    label = Notice("methods.labelled", label=sensor["label"]) if "label" in sensor else ""
    if setup.bench.is_manual(name):
        return Notice("methods.by-eye", label=label)
    code = "methods.identified" if "identity" in sensor else "methods.by-driver"
    return Notice(code, identity=sensor.get("identity", "").strip(), driver=sensor["driver"], label=label)


def _reading(store: Store, setup: Setup, name: str, observations: list[Observation]) -> Iterator[Notice]:
    quantity, typed = observations[0].quantity, sum(one.typed for one in observations)
    how = _instrument(store, setup, name)
    if typed == len(observations) and how.code != "methods.by-eye":
        how = Notice("methods.by-eye", label="")
    yield Notice("methods.read", quantity=quantity.replace("_", " "), how=how)
    if typed and how.code != "methods.by-eye":
        yield Notice("methods.some-typed", count=typed, total=len(observations))


def _ambient(observations: list[Observation]) -> Iterator[Notice]:
    """As the points have it, since it may have been corrected after the bench file gave it."""
    ambients = [one.ambient for one in observations if one.ambient]
    if any(one.channel for one in ambients):
        yield Notice("methods.barometer")
    if fixed := [one.value for one in ambients if not one.channel]:
        yield Notice("methods.ambient", pressure=Amount(min(fixed), "pressure", max(fixed)))


def _compositions(evidence: list[Evidence]) -> Iterator[Notice]:
    fractions = [
        one
        for own in evidence
        for name, repeats in own.repeats.items()
        if name[0] in "xyzw"
        for one in repeats
    ]
    mixtures = (one for one in fractions if one.value not in (0, 1))
    if any(weighed := [bool(one.weighings or one.vessels or "weighing" in one.parts) for one in mixtures]):
        yield Notice("methods.weighed" if all(weighed) else "methods.some-weighed")
    for quantity in dict.fromkeys(one.quantity for one in fractions if one.quantity != "fraction"):
        found = [one.temperature for one in fractions if one.quantity == quantity and one.temperature]
        at = Notice("methods.at", temperature=Amount(min(found), "temperature", max(found))) if found else ""
        yield Notice("methods.analysed", quantity=quantity.replace("_", " "), at=at)


def _calibration(calibration: Calibration) -> Notice:
    basis = calibration.basis
    quantity = {"pressure": "pressure", "rtd": "temperature", "tube": "density"}.get(calibration.kind)
    count, day = len(basis.given), local_time(calibration.time)[:10]
    if quantity is None:
        return Notice("methods.composition-calibrated", count=count, day=day)
    reference: str = ""
    if basis.reference_uncertainty:
        reference = Notice("methods.reference", size=_size(basis.reference_uncertainty, quantity))
    return Notice(
        "methods.calibrated",
        name=sensors.channel_of(calibration).replace("_", " "),
        gauge=" (gauge)" if basis.gauge else "",
        count=count,
        day=day,
        span=Amount(min(basis.given), quantity, max(basis.given)),
        reference=reference,
    )


def _criteria(setup: Setup) -> Iterator[Notice]:
    bench = setup.bench
    steady = [
        Notice(
            "methods.steady",
            name=name.replace("_", " "),
            size=_size(channel.tolerance or 0.0, channel.quantity),
            window=_exact_time(channel.window),
        )
        for name in bench.must_settle
        for channel in [bench.channels[name]]
    ]
    if steady:
        hold = (
            Notice("methods.hold", time=_exact_time(bench.equilibrium.hold)) if bench.equilibrium.hold else ""
        )
        yield Notice("methods.equilibrium", steady=steady, hold=hold)
    yield from rig_of(bench).criteria()


def _repeats(evidence: list[Evidence]) -> Iterator[Notice]:
    pressures = [[one.value for one in own.repeats.get("P", ())] for own in evidence]
    if any(len(own) > 1 for own in pressures):
        counts = sorted({len(own) for own in pressures if own})
        yield Notice(
            "methods.repeats",
            counts=list(dict.fromkeys([counts[0], counts[-1]])),
            spread=_size(max(max(own) - min(own) for own in pressures if own), "pressure"),
        )


def _size(value: float, quantity: str) -> Amount:
    return Amount(value, quantity, difference=True)


def _exact_time(seconds: float) -> str:
    return f"{seconds / 60:g} min" if seconds % 60 == 0 else f"{seconds:g} s"
