"""The instruments and calibrations behind points, as tables to show."""

from collections.abc import Iterator, Sequence

from analysis.points import Points
from analysis.report.document import Appendix
from analysis.units import DisplayUnits
from daq.display.equations import equation_of
from daq.display.status import local_time
from daq.procedures.calibrations import curve_of
from daq.store import queries
from daq.store.database import Store
from daq.store.records import Calibration, Point, Setup


def provenance(store: Store, sets: Sequence[Points], units: DisplayUnits) -> list[Appendix]:
    points = [Point.get(store, origin.id) for one in sets for origin in one.origins if origin.id is not None]
    used = sorted({number for point in points for number in point.calibrations.values()})
    setups = [queries.setup_at(store, point.time) for point in points if point.evidence is not None]
    rows = [
        row for setup in {s.id: s for s in setups if s}.values() for row in _instrument_rows(setup, units)
    ]
    return [
        ("Instruments", list({tuple(row.values()): row for row in rows}.values())),
        ("Calibrations", [calibration_row(Calibration.get(store, number), units) for number in used]),
    ]


def _instrument_rows(setup: Setup, units: DisplayUnits) -> Iterator[dict[str, object]]:
    bench = setup.bench
    for name, channel in bench.channels.items():
        driver = "manual" if bench.is_manual(name) else bench.instruments[channel.instrument].driver
        yield {
            "Channel": name,
            "Driver": f"{driver} (simulated)" if setup.simulated else driver,
            "Identity": setup.identities.get(channel.instrument, ""),
            "Standard uncertainty": units.difference(channel.uncertainty, channel.quantity)
            if channel.uncertainty
            else "",
            "Tolerance": units.difference(channel.tolerance, channel.quantity) if channel.tolerance else "",
            "Tieline": setup.version,
        }


def calibration_row(calibration: Calibration, units: DisplayUnits) -> dict[str, object]:
    return {
        "Calibration": calibration.label,
        "Kind": calibration.kind,
        "Made": local_time(calibration.time),
        "Due": local_time(calibration.due)[:10] if calibration.due else "",
        "Standards": len(calibration.basis.given),
        "Curve": equation_of(curve_of(calibration), calibration.basis, units),
        "Note": calibration.note,
    }
